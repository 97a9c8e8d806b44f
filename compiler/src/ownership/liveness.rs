//! Finds the reads after which a variable is never read again, and which may therefore move its value.
//!
//! A variable that is itself an operand is read when the operation runs, after the other operands, unless one of
//! those assigns it. That is what lets `(v :append (v 0))` update `v` in place.

use std::collections::{BTreeSet, HashMap, HashSet};

use semblance_runtime::__private::ir::{Elements, Expr, FunctionId, LabelId, Node, VarId};

use super::{Ownership, Repr, Storage};
use crate::infer::ExprId;

type Live = BTreeSet<VarId>;

/// The last reads in one function.
#[derive(Default)]
pub struct Moves(HashSet<ExprId>);

impl Moves {
    pub fn find(ownership: &Ownership, function: FunctionId) -> Self {
        let (moves, live, labels, guarded) = Default::default();
        let mut search = Search { ownership, function, moves, live, labels, guarded };
        search.visit(&ownership.program.function(function).body);
        search.moves
    }

    pub fn contains(&self, read: &Expr) -> bool {
        self.0.contains(&ExprId::of(read))
    }
}

/// Walks a function backwards.
struct Search<'a> {
    ownership: &'a Ownership<'a>,
    function: FunctionId,
    moves: Moves,
    live: Live,
    /// What is live after each enclosing block.
    labels: HashMap<LabelId, Live>,
    /// What is read after an error, and so is live at every point of the enclosing `try`.
    guarded: Live,
}

impl Search<'_> {
    fn is_owned(&self, variable: VarId) -> bool {
        matches!(self.ownership.storage(variable, self.function), Storage::Local(Repr::Owned))
    }

    fn keep(&mut self, variable: VarId) -> bool {
        self.is_owned(variable) && self.live.insert(variable) && !self.guarded.contains(&variable)
    }

    fn visit(&mut self, expr: &Expr) {
        match &expr.node {
            Node::Get(variable) => {
                if self.keep(*variable) {
                    self.moves.0.insert(ExprId::of(expr));
                }
            }
            Node::IsBound(variable) => _ = self.keep(*variable),
            Node::Lambda(inner) => self.ownership.usage.captures(*inner).iter().for_each(|&it| _ = self.keep(it)),
            Node::Let(variable, value) | Node::Set(variable, value) => {
                self.live.remove(variable);
                self.visit(value);
            }
            Node::Seq(items) => items.iter().rev().for_each(|item| self.visit(item)),
            Node::If(test, then, otherwise) => {
                let after = self.live.clone();
                self.visit(then);
                let mut before_then = std::mem::replace(&mut self.live, after);
                self.visit(otherwise);
                self.live.append(&mut before_then);
                self.visit(test);
            }
            Node::Block(label, body) => {
                self.labels.insert(*label, self.live.clone());
                self.visit(body);
                self.labels.remove(label);
            }
            Node::Exit(label, value) => {
                self.live = self.labels.get(label).cloned().unwrap_or_default();
                self.visit(value);
            }
            Node::Loop(body) => self.repeat(expr, body),
            Node::Each(each) => {
                self.repeat(expr, &each.body);
                self.live.remove(&each.variable);
                match &each.elements {
                    Elements::Times(operand) | Elements::Items(operand) => self.visit(operand),
                    Elements::Range(args, _) => self.operands(&args.iter().collect::<Vec<_>>()),
                }
            }
            Node::Try(attempt) => {
                attempt.finally.iter().for_each(|cleanup| self.visit(cleanup));
                let after = self.live.clone();
                let outer = self.guarded.clone();
                self.guarded.extend(attempt.finally.iter().flat_map(|_| &after));
                if let Some((error, handler)) = &attempt.catch {
                    self.visit(handler);
                    self.live.remove(error);
                }
                // Rust does not see that an error always leads to the handler, which may assign a variable or exit.
                let on_error = &self.live | &after;
                self.live = after;
                self.guard(&attempt.body, on_error);
                self.guarded = outer;
            }
            Node::Landing(landing) => {
                self.guard(&landing.body, self.live.clone());
                landing.token.iter().for_each(|token| _ = self.live.remove(token));
            }
            node => {
                if matches!(node, Node::Recur(_)) {
                    self.live.clear();
                }
                let mut operands = Vec::new();
                expr.for_each_child(|operand| operands.push(operand));
                self.operands(&operands);
            }
        }
    }

    fn guard(&mut self, body: &Expr, mut on_error: Live) {
        let outer = self.guarded.clone();
        self.guarded.extend(&on_error);
        self.visit(body);
        self.guarded = outer;
        self.live.append(&mut on_error);
    }

    /// The next round may read any outer variable that the body reads, or leave to wherever the body may.
    fn repeat(&mut self, whole: &Expr, body: &Expr) {
        let (mut read, mut declared) = (Vec::new(), HashSet::new());
        declared.extend(whole.declares());
        body.walk(&mut |expr| {
            declared.extend(expr.declares());
            match &expr.node {
                Node::Get(variable) | Node::IsBound(variable) => read.push(*variable),
                Node::Lambda(inner) => read.extend(self.ownership.usage.captures(*inner)),
                Node::Exit(label, _) => read.extend(self.labels.get(label).into_iter().flatten()),
                _ => {}
            }
        });
        read.into_iter().filter(|variable| !declared.contains(variable)).for_each(|variable| _ = self.keep(variable));
        let mut next_round = self.live.clone();
        self.visit(body);
        self.live.append(&mut next_round);
    }

    fn operands(&mut self, operands: &[&Expr]) {
        let mut direct = HashMap::<VarId, usize>::new();
        for operand in operands {
            if let Node::Get(variable) = operand.node
                && self.is_owned(variable)
            {
                *direct.entry(variable).or_default() += 1;
            }
        }
        let mut assigned_later = HashSet::new();
        let (mut in_order, mut read_late) = (Vec::new(), Live::new());
        for &operand in operands.iter().rev() {
            match operand.node {
                Node::Get(variable) if direct.contains_key(&variable) && !assigned_later.contains(&variable) => {
                    if self.keep(variable) && direct[&variable] == 1 {
                        self.moves.0.insert(ExprId::of(operand));
                    }
                    read_late.insert(variable);
                }
                _ => in_order.push(operand),
            }
            if !direct.is_empty() {
                operand.walk(&mut |inner| {
                    if let Node::Set(variable, _) = inner.node {
                        assigned_later.insert(variable);
                    }
                });
            }
        }
        // Rust may borrow such a variable before the later operands run, so not even one that exits can move it.
        let added: Vec<VarId> = read_late.into_iter().filter(|&variable| self.guarded.insert(variable)).collect();
        in_order.into_iter().for_each(|operand| self.visit(operand));
        for variable in added {
            self.guarded.remove(&variable);
            self.live.insert(variable);
        }
    }
}
