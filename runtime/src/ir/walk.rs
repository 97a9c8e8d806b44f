//! Visiting the operands of a node.

use super::{Elements, Expr, Node, VarId};

/// The shared and the mutable visit differ only in how they borrow.
macro_rules! visit_children {
    ($expr:expr, $visit:ident, $($borrow:tt)+) => {
        match $($borrow)+ $expr.node {
            Node::Const(_)
            | Node::Builtin(_)
            | Node::Get(_)
            | Node::IsBound(_)
            | Node::CellOf(_)
            | Node::Lambda(_)
            | Node::CurrentFunction => {}
            Node::Let(_, operand)
            | Node::Set(_, operand)
            | Node::Block(_, operand)
            | Node::Exit(_, operand)
            | Node::Loop(operand) => $visit(operand),
            Node::Seq(items)
            | Node::Recur(items)
            | Node::CallBuiltin(_, items)
            | Node::Vector(items)
            | Node::Map(items) => items.into_iter().for_each($visit),
            Node::If(test, then, otherwise) => {
                $visit(test);
                $visit(then);
                $visit(otherwise);
            }
            Node::Call(head, args) => {
                $visit(head);
                args.into_iter().for_each($visit);
            }
            Node::Each(each) => {
                match $($borrow)+ each.elements {
                    Elements::Times(operand) | Elements::Items(operand) => $visit(operand),
                    Elements::Range(args, _) => args.into_iter().for_each(&mut $visit),
                }
                $visit($($borrow)+ each.body);
            }
            Node::Try(attempt) => {
                $visit($($borrow)+ attempt.body);
                if let Some((_, handler)) = $($borrow)+ attempt.catch {
                    $visit(handler);
                }
                if let Some(cleanup) = $($borrow)+ attempt.finally {
                    $visit(cleanup);
                }
            }
            Node::Landing(landing) => $visit($($borrow)+ landing.body),
        }
    };
}

impl Expr {
    /// Visits the direct operands in the order of evaluation. The body of a `Lambda` is not one.
    pub fn for_each_child<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        visit_children!(self, visit, &)
    }

    pub fn for_each_child_mut(&mut self, mut visit: impl FnMut(&mut Expr)) {
        visit_children!(self, visit, &mut)
    }

    /// Visits this expression and everything inside it, outermost first.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        self.for_each_child(|child| child.walk(visit));
    }

    /// Whether this expression or any inside it passes the test.
    pub fn any(&self, test: &impl Fn(&Expr) -> bool) -> bool {
        let mut found = test(self);
        self.for_each_child(|child| found = found || child.any(test));
        found
    }

    /// The variable that this node declares.
    pub fn declares(&self) -> Option<VarId> {
        match &self.node {
            Node::Let(variable, _) => Some(*variable),
            Node::Each(each) => Some(each.variable),
            Node::Try(attempt) => attempt.catch.as_ref().map(|(variable, _)| *variable),
            Node::Landing(landing) => landing.token,
            _ => None,
        }
    }

    /// The variable that this node reads, writes or exposes.
    pub fn mentions(&self) -> Option<VarId> {
        match self.node {
            Node::Get(variable) | Node::IsBound(variable) | Node::CellOf(variable) | Node::Set(variable, _) => {
                Some(variable)
            }
            _ => None,
        }
    }
}
