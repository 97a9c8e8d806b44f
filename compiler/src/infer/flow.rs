//! Interprets the forms of one function over facts.

use std::collections::{BTreeSet, HashMap};

use semblance_runtime::__private::ir::{
    Each, Elements, Expr, FunctionId, Home, LabelId, Node, Program, Try, Usage, VarId,
};
use semblance_runtime::__private::value::Types;

use super::assumptions::Assumptions;
use super::store::SlotId;
use super::{ExprId, Fact, Facts, Range};

/// How many calls deep a callee is analysed at once, rather than left for later.
const MAX_EAGER_DEPTH: usize = 200;

pub struct Inference<'p> {
    pub program: &'p Program,
    pub usage: &'p Usage,
    pub facts: Facts<'p>,
    /// The functions being analysed, each called by the one before.
    active: BTreeSet<FunctionId>,
    pub frame: Frame,
    /// All the instances that inference follows.
    pub every_instance: SlotId,
}

/// The state within one function.
#[derive(Default)]
pub struct Frame {
    pub assumed: Assumptions,
    pub in_loop: bool,
    /// What the exits to each enclosing block have carried so far.
    exits: HashMap<LabelId, (Fact, Assumptions)>,
}

impl<'p> Inference<'p> {
    pub fn new(program: &'p Program, usage: &'p Usage, mut facts: Facts<'p>) -> Self {
        let every_instance = facts.store.add_slot();
        Self { program, usage, facts, active: BTreeSet::new(), frame: Frame::default(), every_instance }
    }

    pub fn run(mut self) -> Facts<'p> {
        let store = &mut self.facts.store;
        for (index, variable) in self.program.variables.iter().enumerate() {
            let id = VarId(index as u32);
            if self.usage.variable(id).exposed || matches!(variable.home, Home::External(_)) {
                store.expose(store.variable(id));
                store.grow(store.variable(id), &Fact::ANY);
            }
        }
        for &param in &self.program.function(self.program.main).params {
            store.grow(store.variable(param), &Fact::ANY);
        }
        store.expose(store.result(self.program.main));
        store.reach(self.program.main);
        // The top level is usually the longest function, so it waits until the others have settled.
        let main = self.program.main;
        while let Some(&next) =
            self.facts.store.pending.iter().find(|&&id| id != main).or(self.facts.store.pending.first())
        {
            self.settle(next);
        }
        self.facts
    }

    /// Analyses a function for as long as it is pending, unless that is under way.
    pub fn settle(&mut self, id: FunctionId) {
        if self.active.len() > MAX_EAGER_DEPTH || !self.facts.store.pending.contains(&id) || !self.active.insert(id) {
            return;
        }
        let outer = (std::mem::take(&mut self.frame), std::mem::replace(&mut self.facts.store.reader, id));
        while self.facts.store.pending.remove(&id) {
            self.frame = Frame::default();
            let result = self.expr(&self.program.function(id).body);
            self.facts.store.grow(self.facts.store.result(id), &result);
        }
        (self.frame, self.facts.store.reader) = outer;
        self.active.remove(&id);
    }

    pub fn expr(&mut self, expr: &'p Expr) -> Fact {
        let fact = self.node(expr);
        self.facts.expressions.insert(ExprId::of(expr), fact.clone());
        fact
    }

    pub fn all(&mut self, exprs: &'p [Expr]) -> Vec<Fact> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn node(&mut self, expr: &'p Expr) -> Fact {
        match &expr.node {
            // Only a boxed variable can be unbound.
            Node::Const(value) if !value.is_bound() => Fact::ANY,
            Node::Const(value) => self.constant(expr, value),
            Node::Builtin(_) => Fact::of(Types::FUNCTION),
            Node::Get(variable) => self.get(*variable),
            Node::IsBound(_) => Fact::BOOL,
            Node::CellOf(_) => Fact::of(Types::INTERNAL),
            Node::Let(variable, value) | Node::Set(variable, value) => {
                let fact = self.definition(value);
                self.bind(*variable, &fact);
                fact
            }
            Node::Seq(items) => items.iter().fold(Fact::NEVER, |_, item| self.expr(item)),
            Node::If(test, then, otherwise) => self.branch(test, then, otherwise),
            Node::Block(label, body) => {
                let fact = self.expr(body);
                let Some((exited, assumed)) = self.frame.exits.remove(label) else { return fact };
                self.frame.assumed.merge(assumed);
                fact.join(&exited)
            }
            Node::Exit(label, value) => {
                let fact = self.expr(value);
                let assumed = std::mem::replace(&mut self.frame.assumed, Assumptions::UNREACHABLE);
                let exits = self.frame.exits.entry(*label).or_insert((Fact::NEVER, Assumptions::UNREACHABLE));
                exits.0 = fact.join(&exits.0);
                exits.1.merge(assumed);
                Fact::NEVER
            }
            Node::Loop(body) => {
                self.repeat(body, |_| ());
                self.frame.assumed = Assumptions::UNREACHABLE;
                Fact::NEVER
            }
            Node::Each(each) => self.each(each),
            Node::Recur(args) => {
                let function = self.facts.store.reader;
                let facts: Vec<Fact> = args.iter().map(|arg| self.definition(arg)).collect();
                for (fact, &param) in facts.iter().zip(&self.program.function(function).params) {
                    self.facts.store.grow(self.facts.store.variable(param), fact);
                }
                self.facts.called_in_loops.insert(function);
                self.frame.assumed = Assumptions::UNREACHABLE;
                Fact::NEVER
            }
            Node::Call(head, args) => self.call(expr, head, args),
            Node::CallBuiltin(builtin, args) => self.builtin(expr, builtin, args),
            Node::Vector(items) => {
                let items = Fact::union(&self.all(items));
                self.make(expr, Types::VECTOR, &items)
            }
            Node::Map(entries) => self.map_literal(expr, entries),
            Node::Lambda(function) => Fact::made_at(function.0, Types::FUNCTION),
            Node::CurrentFunction => Fact::made_at(self.facts.store.reader.0, Types::FUNCTION),
            Node::Try(attempt) => self.attempt(attempt),
            Node::Landing(landing) => {
                let before = self.frame.assumed.clone().without_assigned_in(&landing.body);
                landing.token.into_iter().for_each(|token| self.bind(token, &Fact::ANY));
                let fact = self.expr(&landing.body);
                self.frame.assumed = before;
                fact.join(&Fact::ANY)
            }
        }
    }

    /// What is assigned to a variable. Nothing ever reads the unbound marker from one.
    fn definition(&mut self, value: &'p Expr) -> Fact {
        if matches!(&value.node, Node::Const(value) if !value.is_bound()) { Fact::NEVER } else { self.expr(value) }
    }

    pub fn get(&mut self, variable: VarId) -> Fact {
        match self.frame.assumed.about(variable) {
            Some(fact) => fact.clone(),
            None => self.facts.store.read(self.facts.store.variable(variable)),
        }
    }

    fn bind(&mut self, variable: VarId, fact: &Fact) {
        self.facts.store.grow(self.facts.store.variable(variable), fact);
        self.assume(variable, fact.clone());
    }

    /// Sharpens a variable from here on, unless other code could assign it meanwhile.
    pub fn assume(&mut self, variable: VarId, fact: Fact) {
        if !self.usage.variable(variable).needs_cell() {
            self.frame.assumed.set(variable, fact);
        }
    }

    fn branch(&mut self, test: &'p Expr, then: &'p Expr, otherwise: &'p Expr) -> Fact {
        let outcomes = self.test(test);
        let mut after = Assumptions::UNREACHABLE;
        let mut fact = Fact::NEVER;
        for (assumed, branch) in [(outcomes.passed, then), (outcomes.failed, otherwise)] {
            if let Some(assumed) = assumed {
                self.frame.assumed = assumed;
                fact = fact.join(&self.expr(branch));
                after.merge(std::mem::take(&mut self.frame.assumed));
            }
        }
        self.frame.assumed = after;
        fact
    }

    /// One pass stands for every round, because nothing is assumed about what the body assigns.
    fn repeat(&mut self, body: &'p Expr, start_round: impl FnOnce(&mut Self)) {
        let invariant = std::mem::take(&mut self.frame.assumed).without_assigned_in(body);
        self.frame.assumed = invariant.clone();
        let outer = std::mem::replace(&mut self.frame.in_loop, true);
        start_round(self);
        self.expr(body);
        (self.frame.in_loop, self.frame.assumed) = (outer, invariant);
    }

    fn each(&mut self, each: &'p Each) -> Fact {
        let element = match &each.elements {
            Elements::Times(limit) => {
                let limit = self.expr(limit).ints().unwrap_or(Range::ANY);
                Fact::int(Range::COUNTER.at_most(limit, -1))
            }
            Elements::Range(args, _) => range_items(&self.all(args)),
            Elements::Items(sequence) => {
                let sequence = self.expr(sequence);
                self.walked_items(&sequence)
            }
        };
        self.repeat(&each.body, |inference| inference.bind(each.variable, &element));
        Fact::NIL
    }

    fn attempt(&mut self, attempt: &'p Try) -> Fact {
        let mut before = self.frame.assumed.clone().without_assigned_in(&attempt.body);
        let mut fact = self.expr(&attempt.body);
        if let Some((error, handler)) = &attempt.catch {
            self.frame.assumed = before.clone();
            self.bind(*error, &Fact::of(Types::OBJECT));
            fact = fact.join(&self.expr(handler));
            before = before.without_assigned_in(handler);
        }
        self.frame.assumed = before;
        attempt.finally.iter().for_each(|cleanup| drop(self.expr(cleanup)));
        fact
    }
}

/// The numbers of a `range` with these arguments.
pub fn range_items(args: &[Fact]) -> Fact {
    let ranges: Vec<Range> = args.iter().map(|arg| arg.only(Types::INT).range).collect();
    let (zero, one) = (Range::new(0, 0), Range::new(1, 1));
    let (from, end, step) = match ranges[..] {
        _ if args.iter().any(|arg| !arg.may_be(Types::INT)) => return Fact::NEVER,
        [from, end, step] => (from, end, step),
        [from, end] => (from, end, one),
        _ => (zero, ranges.first().copied().unwrap_or(zero), one),
    };
    let travelled = if step.is_within(-16, 16) { Range::COUNTER } else { Range::ANY.at_least(zero, 0) };
    let rising = Fact::int(from.add(travelled).at_most(end, -1));
    let falling = Fact::int(from.subtract(travelled).at_least(end, 1));
    Fact::union(
        [(step.high() > 0, &rising), (step.low() < 0, &falling)].into_iter().filter(|way| way.0).map(|way| way.1),
    )
}
