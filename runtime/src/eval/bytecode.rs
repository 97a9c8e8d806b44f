//! The instructions, and the routine that holds those of one function.

use std::ops::Range;
use std::sync::Arc;

use crate::fault::Fault;
use crate::library::Run;
use crate::ops::Signature;
use crate::sandbox::Sandbox;
use crate::source::{Source, SourceHandle, Span};
use crate::value::{Object, Shared};

/// An index into the values of one call. The parameters come first.
pub type Register = u32;
/// An index into a routine's instructions. While it is being compiled, an index into its labels.
pub type Address = u32;
/// An index into what a call keeps that is not a value: its walks, faults and activations.
pub type Slot = u32;
/// A constant that is not counted.
pub type Immediate = Shared;

/// As a destination, it drops the value.
pub const NOWHERE: Register = Register::MAX;

/// The bytecode of one function. It is the first capture of each of that function's closures.
pub struct Routine {
    pub name: String,
    pub doc: String,
    /// Of its definition.
    pub span: Span,
    pub signature: Signature,
    /// The number of parameters, if all are required.
    pub plain_arity: Option<u32>,
    pub registers: usize,
    pub code: Box<[Op]>,
    /// One for each instruction.
    pub sites: Box<[Site]>,
    pub sources: Arc<[Arc<Source>]>,
    /// That of the engine that it was made in. It runs there, whoever calls it.
    pub(crate) sandbox: Option<Arc<Sandbox>>,
}

impl Object for Routine {
    fn type_name(&self) -> &'static str {
        "routine"
    }

    fn extra_bytes(&self) -> usize {
        size_of_val(&*self.code) + size_of_val(&*self.sites) + self.name.len() + self.doc.len()
    }
}

impl Routine {
    /// Notes the place of the instruction that a fault came out of.
    pub fn locate(&self, fault: Fault, site: &Site) -> Fault {
        match site.place.and_then(|place| Some((place, self.sources.get(place.source as usize)?))) {
            Some((place, source)) => fault.at(SourceHandle::Loaded(source.clone()), place.line, place.column),
            None => fault,
        }
    }
}

/// What an instruction needs only when it leaves its fast path.
#[derive(Clone, Copy, Default)]
pub struct Site {
    /// `None` where a fault only passes through.
    pub place: Option<Place>,
    pub handler: Option<Handler>,
    /// The built-in or keyword operation that the instruction stands for.
    pub builtin: Option<Run>,
}

#[derive(Clone, Copy)]
pub struct Place {
    pub source: u32,
    pub line: u32,
    pub column: u32,
}

/// Where a fault is kept, and the code that deals with it.
#[derive(Clone, Copy)]
pub struct Handler {
    pub slot: Slot,
    pub target: Address,
}

/// A register that an instruction reads.
#[derive(Clone, Copy)]
pub struct Input {
    pub register: Register,
    /// Nothing reads the value afterwards. It is moved or released, so that its other owner may change it in place.
    pub last: bool,
}

/// Neighbouring registers, all of which the instruction uses up.
#[derive(Clone, Copy)]
pub struct Window {
    pub start: Register,
    pub count: u32,
}

impl Window {
    #[inline(always)]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.start as usize + self.count as usize
    }
}

/// Where a running function finds a value, which is often a cell.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Location {
    Register(Register),
    Capture(u32),
}

#[derive(Clone, Copy)]
pub struct Unary {
    pub to: Register,
    pub from: Input,
}

#[derive(Clone)]
pub struct Binary<Right = Input> {
    pub to: Register,
    pub left: Input,
    pub right: Right,
}

#[derive(Clone, Copy)]
pub struct Ternary {
    pub to: Register,
    pub receiver: Input,
    pub key: Input,
    pub value: Input,
}

/// Jumps if a test gives `when`.
#[derive(Clone)]
pub struct Branch<Right = Input> {
    pub left: Input,
    pub right: Right,
    pub when: bool,
    pub target: Address,
}

/// An instruction that takes its operands from a window.
#[derive(Clone, Copy)]
pub struct Gather {
    pub to: Register,
    pub from: Window,
}

/// An assignment whose new value is made from the old one, which is the first in the window.
#[derive(Clone, Copy)]
pub struct Update {
    /// Of the variable itself or, with `in_cell`, of its cell.
    pub location: Location,
    pub in_cell: bool,
    pub kind: UpdateKind,
    pub operands: Window,
}

/// As in [`crate::ops::Change`], except that `Add` takes any number of operands.
#[derive(Clone, Copy)]
pub enum UpdateKind {
    Add,
    Subtract,
    Multiply,
    Append,
    With,
}

/// One round of a loop. Its state is in [`Step::STATE`] registers, and it jumps back while there are elements.
#[derive(Clone, Copy)]
pub struct Step {
    pub element: Register,
    pub state: Register,
    /// For a walk that the registers cannot describe.
    pub slot: Slot,
    pub body: Address,
}

impl Step {
    pub const STATE: u32 = 3;
}

/// What a loop walks, as in [`crate::ir::Elements`].
#[derive(Clone, Copy)]
pub enum Course {
    Times,
    Range,
    Items,
}

/// A name that ends in `Fixed` takes a constant as its right operand.
#[derive(Clone)]
#[repr(u8)]
pub enum Op {
    Move(Unary),
    Load(Register, Immediate),
    LoadCapture(Register, u32),
    LoadSelf(Register),
    /// Drops a value early, if it turns out that nothing reads it.
    Release(Input),
    NewCell(Unary),
    GetCell(Register, Location),
    SetCell(Location, Input),
    Update(Update),
    Closure(Register, Box<[Location]>),
    Vector(Gather),
    Map(Gather),

    Add(Binary),
    AddFixed(Binary<Immediate>),
    Subtract(Binary),
    SubtractFixed(Binary<Immediate>),
    Multiply(Binary),
    MultiplyFixed(Binary<Immediate>),
    Divide(Binary),
    DivideFixed(Binary<Immediate>),
    Quotient(Binary),
    QuotientFixed(Binary<Immediate>),
    Remainder(Binary),
    RemainderFixed(Binary<Immediate>),
    Modulo(Binary),
    ModuloFixed(Binary<Immediate>),
    /// `1+` or `1-`.
    Increment(Unary, i8),
    Cons(Binary),

    Jump(Address),
    /// A jump that starts another round, and spends fuel.
    Repeat(Address),
    IfTrue(Branch<()>),
    IfNil(Branch<()>),
    IfSame(Branch<Immediate>),
    IfEqual(Branch),
    IfEqualFixed(Branch<Immediate>),
    IfLess(Branch),
    IfLessFixed(Branch<Immediate>),
    IfAtMost(Branch),
    IfAtMostFixed(Branch<Immediate>),
    IfGreater(Branch),
    IfGreaterFixed(Branch<Immediate>),
    IfAtLeast(Branch),
    IfAtLeastFixed(Branch<Immediate>),
    /// Turns the operands of a loop into its state, in the same registers.
    Begin(Course, Window, Slot),
    NextNumber(Step),
    NextItem(Step),

    /// Calls any value with one argument, and expects a collection.
    Index(Binary),
    IndexFixed(Binary<Immediate>),
    /// Calls any value with a keyword, and expects a map.
    Field(Binary<Immediate>),
    /// Each of these calls any value with the keyword of its name.
    Head(Unary),
    Tail(Unary),
    Length(Unary),
    Append(Binary),
    With(Ternary),
    SetItem(Ternary),
    /// Calls any value with two arguments, and expects a map.
    Put(Ternary),
    /// Calls any value with the keyword of an operation, and expects a sequence.
    Operate(Gather, Run),
    /// The window starts with the head.
    Call(Gather),
    /// Calls the running closure, with an argument for each parameter.
    CallSelf(Gather),
    /// Calls what a cell holds. The first register of the window is left free for it.
    CallCell(Gather, Location),
    Builtin(Gather, Run),
    UnaryBuiltin(Unary, Run),
    BinaryBuiltin(Binary),
    Return(Input),

    /// Binds the fault in a slot as an error value, or raises it again.
    Catch(Register, Slot),
    Raise(Slot),
    /// Starts an activation, and gives its token.
    Activate(Register, Slot),
    Deactivate(Slot),
    /// Gives the value of the fault in a slot if it is an exit to a target in the window, or raises it again.
    Land(Gather, Slot),
}

impl Op {
    /// Where it may jump to.
    pub fn target_mut(&mut self) -> Option<&mut Address> {
        use Op::*;
        match self {
            Jump(target) | Repeat(target) => Some(target),
            NextNumber(step) | NextItem(step) => Some(&mut step.body),
            IfTrue(branch) | IfNil(branch) => Some(&mut branch.target),
            IfEqual(branch) | IfLess(branch) | IfAtMost(branch) | IfGreater(branch) | IfAtLeast(branch) => {
                Some(&mut branch.target)
            }
            IfSame(branch)
            | IfEqualFixed(branch)
            | IfLessFixed(branch)
            | IfAtMostFixed(branch)
            | IfGreaterFixed(branch)
            | IfAtLeastFixed(branch) => Some(&mut branch.target),
            _ => None,
        }
    }

    /// Whether the next instruction may run after it.
    pub fn falls_through(&self) -> bool {
        !matches!(self, Self::Jump(_) | Self::Repeat(_) | Self::Return(_) | Self::Raise(_))
    }
}
