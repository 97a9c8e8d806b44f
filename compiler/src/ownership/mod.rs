//! Where each variable lives, who owns its value, and which reads may move it.

mod borrowing;
mod liveness;

use std::collections::{HashMap, HashSet};

pub use borrowing::{is_immediate_scalar, projected, walks_in_place};
pub use liveness::Moves;
use semblance_runtime::__private::ir::{Expr, FunctionId, Home, Node, Program, Usage, VarId};
use semblance_runtime::__private::value::{Types, Val};

use crate::infer::{Fact, Facts};

/// The Rust type that holds a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Repr {
    /// `i64`
    Int,
    /// `i128`
    Wide,
    /// `f64`
    Double,
    /// `bool`
    Bool,
    /// `Val`
    Owned,
    /// `Ref`
    Borrowed,
}

impl Repr {
    /// Unboxed if the fact allows it.
    pub fn of(fact: &Fact) -> Self {
        match fact.types {
            Types::INT if fact.range.fits_i64() => Self::Int,
            Types::INT if fact.range.is_bounded() => Self::Wide,
            Types::DOUBLE => Self::Double,
            Types::BOOL => Self::Bool,
            _ => Self::Owned,
        }
    }

    pub fn is_scalar(self) -> bool {
        !matches!(self, Self::Owned | Self::Borrowed)
    }
}

#[derive(Clone, Debug)]
pub enum Storage {
    /// A Rust local. A closure holds a copy.
    Local(Repr),
    /// A Rust local that holds a cell, which closures share.
    Cell,
    /// A static. A borrowed one is written once and never freed.
    Global(Repr),
    /// A static that holds a cell, which code made at run time shares.
    GlobalCell,
    /// Always this function, which captures nothing.
    Function(FunctionId),
    /// Always this number, or this value that fits in a word.
    Constant(Val),
}

pub struct Ownership<'p> {
    program: &'p Program,
    usage: &'p Usage,
    facts: &'p Facts<'p>,
    storage: Vec<Storage>,
    /// Borrowed from the sequence that a loop walks, so for less time than its function runs.
    walked: HashSet<VarId>,
    static_functions: HashSet<FunctionId>,
}

impl<'p> Ownership<'p> {
    pub fn decide(program: &'p Program, usage: &'p Usage, facts: &'p Facts<'p>, is_threaded: bool) -> Self {
        let mut definitions = HashMap::new();
        for &function in &usage.reachable {
            program.function(function).body.walk(&mut |expr| {
                if let Node::Let(variable, value) = &expr.node {
                    definitions.insert(*variable, &**value);
                }
            });
        }
        let (walked, static_functions) = Default::default();
        let mut ownership = Self { program, usage, facts, storage: Vec::new(), walked, static_functions };
        for variable in (0..program.variables.len() as u32).map(VarId) {
            let storage = ownership.first_choice(variable, definitions.get(&variable).copied(), is_threaded);
            if let Storage::Function(function) = storage {
                ownership.static_functions.insert(function);
            }
            ownership.storage.push(storage);
        }
        ownership.settle_borrows();
        ownership
    }

    /// Boxed locals start out borrowed, until [`Self::settle_borrows`] finds a reason to own them.
    fn first_choice(&self, variable: VarId, definition: Option<&Expr>, is_threaded: bool) -> Storage {
        let usage = self.usage.variable(variable);
        let repr = if usage.tested { Repr::Owned } else { Repr::of(self.facts.variable(variable)) };
        let is_fixed = usage.assignments == 0 && !usage.tested;
        let top_level = self.program.variable(variable).home == Home::TopLevel;
        match definition.map(|definition| &definition.node) {
            _ if usage.exposed && top_level => Storage::GlobalCell,
            _ if usage.needs_cell() && !top_level => Storage::Cell,
            Some(&Node::Lambda(function)) if top_level && is_fixed && self.usage.captures(function).is_empty() => {
                Storage::Function(function)
            }
            Some(Node::Const(value)) if top_level && is_fixed && (repr.is_scalar() || !value.is_counted()) => {
                Storage::Constant(value.clone())
            }
            _ if top_level && usage.captured && is_fixed && !repr.is_scalar() => Storage::Global(Repr::Borrowed),
            // No atomic is that wide.
            _ if top_level && usage.captured && repr == Repr::Wide && is_threaded => Storage::Global(Repr::Owned),
            _ if top_level && usage.captured => Storage::Global(repr),
            _ => Storage::Local(if repr.is_scalar() { repr } else { Repr::Borrowed }),
        }
    }

    /// As a function sees it: a closure borrows what it has captured.
    pub fn storage(&self, variable: VarId, function: FunctionId) -> &Storage {
        match &self.storage[variable.0 as usize] {
            Storage::Local(Repr::Owned) if self.is_captured_by(variable, function) => &Storage::Local(Repr::Borrowed),
            storage => storage,
        }
    }

    pub fn is_captured_by(&self, variable: VarId, function: FunctionId) -> bool {
        self.usage.variable(variable).owner != Some(function)
    }

    /// How a parameter is passed.
    pub fn parameter(&self, variable: VarId) -> Repr {
        if let Storage::Local(repr) = self.storage[variable.0 as usize] { repr } else { Repr::Owned }
    }

    /// Whether there is only ever one of this function, so that it needs no closure.
    pub fn is_static(&self, function: FunctionId) -> bool {
        self.static_functions.contains(&function)
    }
}
