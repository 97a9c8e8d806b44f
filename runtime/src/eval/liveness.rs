//! Finds the last read of each variable, so that its value can be moved instead of copied.

use super::bytecode::{Binary, Branch, Gather, Input, Location, NOWHERE, Op, Register, Site, Step, Window};

/// A set of registers. Those past its width are never moved from, which keeps the analysis linear in size.
type Registers = u128;

fn only(register: Register) -> Registers {
    Registers::checked_shl(1, register).unwrap_or(0)
}

fn all_of(window: Window) -> Registers {
    window.range().take(Registers::BITS as usize).fold(0, |set, register| set | only(register as Register))
}

fn holder(location: Location) -> Registers {
    match location {
        Location::Register(register) => only(register),
        Location::Capture(_) => 0,
    }
}

/// What an instruction does with registers.
struct Access<'a> {
    inputs: [Option<&'a mut Input>; 3],
    /// Read, other than as an input.
    reads: Registers,
    writes: Register,
}

impl<'a> Access<'a> {
    fn new<const N: usize>(writes: Register, inputs: [&'a mut Input; N]) -> Self {
        let mut inputs = inputs.into_iter();
        Self { inputs: std::array::from_fn(|_| inputs.next()), reads: 0, writes }
    }

    fn reading(mut self, registers: Registers) -> Self {
        self.reads |= registers;
        self
    }

    fn gather(gather: Gather) -> Self {
        Self::new(gather.to, []).reading(all_of(gather.from))
    }

    fn of(op: &'a mut Op) -> Self {
        use Op::*;
        match op {
            Release(_) | Jump(_) | Repeat(_) | Raise(_) | Deactivate(_) => Self::new(NOWHERE, []),
            Load(to, _) | LoadCapture(to, _) | LoadSelf(to) | Catch(to, _) | Activate(to, _) => Self::new(*to, []),
            Move(unary)
            | NewCell(unary)
            | Increment(unary, _)
            | Head(unary)
            | Tail(unary)
            | Length(unary)
            | UnaryBuiltin(unary, _) => Self::new(unary.to, [&mut unary.from]),
            GetCell(to, cell) => Self::new(*to, []).reading(holder(*cell)),
            SetCell(cell, from) => Self::new(NOWHERE, [from]).reading(holder(*cell)),
            Update(update) => Self::new(NOWHERE, []).reading(all_of(update.operands) | holder(update.location)),
            Closure(to, captures) => captures.iter().copied().map(holder).fold(Self::new(*to, []), Self::reading),
            CallCell(gather, cell) => Self::gather(*gather).reading(holder(*cell)),
            Vector(gather)
            | Map(gather)
            | Operate(gather, _)
            | Call(gather)
            | CallSelf(gather)
            | Builtin(gather, _)
            | Land(gather, _) => Self::gather(*gather),
            Add(binary)
            | Subtract(binary)
            | Multiply(binary)
            | Divide(binary)
            | Quotient(binary)
            | Remainder(binary)
            | Modulo(binary)
            | Cons(binary)
            | Index(binary)
            | Append(binary)
            | BinaryBuiltin(binary) => Self::new(binary.to, [&mut binary.left, &mut binary.right]),
            AddFixed(binary)
            | SubtractFixed(binary)
            | MultiplyFixed(binary)
            | DivideFixed(binary)
            | QuotientFixed(binary)
            | RemainderFixed(binary)
            | ModuloFixed(binary)
            | IndexFixed(binary)
            | Field(binary) => {
                let Binary { to, left, .. } = binary;
                Self::new(*to, [left])
            }
            With(ternary) | SetItem(ternary) | Put(ternary) => {
                Self::new(ternary.to, [&mut ternary.receiver, &mut ternary.key, &mut ternary.value])
            }
            Return(left) | IfTrue(Branch { left, .. }) | IfNil(Branch { left, .. }) => Self::new(NOWHERE, [left]),
            IfEqual(branch) | IfLess(branch) | IfAtMost(branch) | IfGreater(branch) | IfAtLeast(branch) => {
                Self::new(NOWHERE, [&mut branch.left, &mut branch.right])
            }
            IfSame(branch)
            | IfEqualFixed(branch)
            | IfLessFixed(branch)
            | IfAtMostFixed(branch)
            | IfGreaterFixed(branch)
            | IfAtLeastFixed(branch) => Self::new(NOWHERE, [&mut branch.left]),
            Begin(_, operands, _) => Self::new(NOWHERE, []).reading(all_of(*operands)),
            // The element is in scope only after a jump, which writes it.
            NextNumber(step) | NextItem(step) => {
                Self::new(step.element, []).reading(all_of(Window { start: step.state, count: Step::STATE }))
            }
        }
    }
}

/// The registers whose present values may be read after an instruction, given those live before each.
fn surviving(op: &mut Op, site: &Site, address: usize, live: &[Registers]) -> Registers {
    let next = if op.falls_through() { live[address + 1] } else { 0 };
    let jumped = op.target_mut().map_or(0, |target| live[*target as usize]);
    let failed = site.handler.map_or(0, |handler| live[handler.target as usize]);
    (next | jumped) & !only(Access::of(op).writes) | failed
}

pub fn mark_last_reads(code: &mut [Op], sites: &[Site]) {
    let mut live = vec![0; code.len() + 1];
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (address, op) in code.iter_mut().enumerate().rev() {
            let after = surviving(op, &sites[address], address, &live);
            let access = Access::of(op);
            let before = access.inputs.iter().flatten().fold(after | access.reads, |set, at| set | only(at.register));
            changed |= std::mem::replace(&mut live[address], before) != before;
        }
    }
    for (address, op) in code.iter_mut().enumerate() {
        let after = surviving(op, &sites[address], address, &live);
        let access = if let Op::Release(input) = op { Access::new(NOWHERE, [input]) } else { Access::of(op) };
        // A register that is read twice is left alone, so that the order of the reads does not matter.
        let (mut seen, mut needed) = (0, after | access.reads);
        for input in access.inputs.iter().flatten() {
            needed |= seen & only(input.register);
            seen |= only(input.register);
        }
        for input in access.inputs.into_iter().flatten() {
            input.last |= only(input.register) & !needed != 0;
        }
    }
}
