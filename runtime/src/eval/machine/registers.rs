//! Reading and writing the registers of a call.

use crate::eval::bytecode::{Immediate, Input, Location, Register};
use crate::value::{Cell, Val};

/// A register or a constant.
pub trait Operand {
    fn peek<'a>(&'a self, registers: &'a [Val]) -> &'a Val;

    /// Moves the value if this is its last read.
    fn owned(&self, registers: &mut [Val]) -> Val;

    /// Ends a read that only peeked.
    fn release(&self, registers: &mut [Val]);
}

impl Operand for Input {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn peek<'a>(&'a self, registers: &'a [Val]) -> &'a Val {
        &registers[self.register as usize]
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn owned(&self, registers: &mut [Val]) -> Val {
        let value = &mut registers[self.register as usize];
        if value.is_counted() && self.last { value.take() } else { value.clone() }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn release(&self, registers: &mut [Val]) {
        if self.last {
            drop(registers[self.register as usize].take());
        }
    }
}

impl Operand for Immediate {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn peek<'a>(&'a self, _: &'a [Val]) -> &'a Val {
        self
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn owned(&self, _: &mut [Val]) -> Val {
        Val::clone(self)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn release(&self, _: &mut [Val]) {}
}

/// The bounds check is also the test for [`crate::eval::bytecode::NOWHERE`].
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn store(registers: &mut [Val], to: Register, value: Val) {
    if let Some(register) = registers.get_mut(to as usize) {
        drop(std::mem::replace(register, value));
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn clear(registers: &mut [Val]) {
    for register in registers {
        if register.is_counted() {
            drop(register.take());
        }
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn find<'a>(location: Location, registers: &'a [Val], captures: &'a [Val]) -> &'a Val {
    match location {
        Location::Register(register) => &registers[register as usize],
        Location::Capture(index) => &captures[index as usize],
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn cell<'a>(location: Location, registers: &'a [Val], captures: &'a [Val]) -> &'a Cell {
    find(location, registers, captures).as_cell().expect("a shared variable lives in a cell")
}
