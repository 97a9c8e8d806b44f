//! Whole-program inference: the types of every value, the ranges of integers, what collections hold, and which
//! functions each call may reach.
//!
//! Each function is interpreted over [`Fact`]s until no summary grows any more. There is one summary for each
//! variable, whoever the caller is; within a function, tests and assignments sharpen it (see [`assumptions`]).

mod arithmetic;
mod assumptions;
mod builtins;
mod calls;
mod classes;
mod collections;
mod fact;
mod flow;
mod layouts;
mod overloads;
mod range;
mod store;

use std::collections::{BTreeMap, BTreeSet, HashMap};

pub use arithmetic::Arithmetic;
pub use assumptions::{Comparison, type_test};
pub use calls::{Argument, match_arguments, resizes};
use classes::Classes;
pub use classes::Target;
pub use collections::literal_keyword;
pub use fact::{Fact, SEQUENCES, TRACKED};
pub use layouts::{Element, is_operation};
use overloads::Overloads;
pub use range::Range;
use semblance_runtime::__private::ir::{Expr, FunctionId, Home, Program, Usage, VarId};
use semblance_runtime::__private::value::Types;
use store::Store;

/// Names an expression of a program that is no longer being rewritten.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ExprId(usize);

impl ExprId {
    pub fn of(expr: &Expr) -> Self {
        Self(std::ptr::from_ref(expr).addr())
    }
}

/// The result of inference. About code that never runs it knows nothing.
pub struct Facts<'p> {
    store: Store<'p>,
    expressions: HashMap<ExprId, Fact>,
    origins: HashMap<ExprId, u32>,
    /// The functions that each function calls.
    callees: BTreeMap<FunctionId, BTreeSet<FunctionId>>,
    /// The functions that are called inside a loop, or once for each item of a collection.
    called_in_loops: BTreeSet<FunctionId>,
    /// The origins of the collections that unknown code or another thread may reach.
    exposed: BTreeSet<u32>,
    classes: Classes,
    pub overloads: Overloads,
}

static UNKNOWN: Fact = Fact::ANY;

impl<'p> Facts<'p> {
    pub fn infer(program: &'p Program, usage: &'p Usage, is_hosted: bool, is_threaded: bool) -> Self {
        let (expressions, origins, callees, called_in_loops, exposed, classes) = Default::default();
        let (store, overloads) = (Store::new(program), Overloads::of(program, usage, is_hosted));
        let facts = Self { store, expressions, origins, callees, called_in_loops, exposed, classes, overloads };
        let facts = flow::Inference::new(program, usage, facts).run();
        let variables = (0..program.variables.len() as u32).map(VarId);
        let is_global = |&it: &VarId| program.variable(it).home == Home::TopLevel && usage.variable(it).captured;
        let shared = variables.filter(is_global).filter(|_| is_threaded);
        Self { exposed: facts.store.reachable(shared, usage), ..facts }
    }

    pub fn of(&self, expr: &Expr) -> &Fact {
        self.expressions.get(&ExprId::of(expr)).unwrap_or(&UNKNOWN)
    }

    pub fn variable(&self, variable: VarId) -> &Fact {
        self.store.peek(self.store.variable(variable))
    }

    pub fn result(&self, function: FunctionId) -> &Fact {
        self.store.peek(self.store.result(function))
    }

    /// The one function that a value is, if it can be nothing else.
    pub fn function(&self, fact: &Fact) -> Option<FunctionId> {
        match fact.origins[..] {
            [origin] if fact.is(Types::FUNCTION) && fact.untracked == Types::NONE => Some(FunctionId(origin.id)),
            _ => None,
        }
    }

    /// The functions that may run more often than the program's text shows: those called in a loop, by recursion or
    /// from somewhere unknown, and all that they call.
    pub fn hot_functions(&self) -> BTreeSet<FunctionId> {
        let escaped = self.store.called.iter().filter(|&&function| self.store.has_escaped(function));
        let mut pending: Vec<FunctionId> = escaped.chain(&self.called_in_loops).copied().collect();
        pending.extend(self.reached_from_cycles());
        let mut hot = BTreeSet::new();
        while let Some(function) = pending.pop() {
            if hot.insert(function) {
                pending.extend(self.callees.get(&function).into_iter().flatten());
            }
        }
        hot
    }

    /// What is left of the call graph once functions that nothing calls have been peeled away, again and again.
    fn reached_from_cycles(&self) -> impl Iterator<Item = FunctionId> {
        let mut callers = BTreeMap::<FunctionId, usize>::new();
        self.callees.values().flatten().for_each(|&callee| *callers.entry(callee).or_default() += 1);
        let mut peeled: Vec<_> = self.callees.keys().filter(|function| !callers.contains_key(function)).collect();
        while let Some(function) = peeled.pop() {
            for callee in self.callees.get(function).into_iter().flatten() {
                let count = callers.entry(*callee).or_insert(1);
                *count -= 1;
                peeled.extend((*count == 0).then_some(callee));
            }
        }
        callers.into_iter().filter(|&(_, count)| count > 0).map(|(function, _)| function)
    }
}
