//! Makes every exit from a `try` with a `finally` a plain one, since Rust has nothing that runs code on a `break`.
//!
//! The exit saves its values, notes which exit it is and leaves the `try`'s body. After the cleanup it is resumed.

use std::collections::HashSet;

use semblance_runtime::__private::ir::{Expr, Home, LabelId, Node, Program, Try, VarId};
use semblance_runtime::__private::library;
use semblance_runtime::__private::value::Val;

use super::take;

pub fn route_exits(program: &mut Program) {
    super::bottom_up(program, &mut |program, expr| {
        let span = expr.span;
        let Node::Try(attempt) = &mut expr.node else { return };
        if attempt.finally.is_none() {
            return;
        }
        let at = |node| Expr::new(node, span);
        if let Some(catch) = attempt.catch.take() {
            attempt.body =
                at(Node::Try(Box::new(Try { body: take(&mut attempt.body), catch: Some(catch), finally: None })));
        }
        let (label, pending) = (program.add_label("guarded"), program.add_variable("pending-exit", span, Home::Local));
        let (inner_labels, saved, resumptions) = Default::default();
        let mut router = Router { program, label, pending, inner_labels, saved, resumptions };
        router.visit(&mut attempt.body);
        let (Some(equal), [_, ..]) = (library::lookup("="), &router.resumptions[..]) else { return };

        attempt.body = at(Node::Block(label, Box::new(take(&mut attempt.body))));
        let result = router.program.add_variable("result", span, Home::Local);
        let mut items = vec![at(Node::Let(pending, Box::new(at(Node::Const(Val::int(0))))))];
        items.extend(router.saved.iter().map(|&saved| at(Node::Let(saved, Box::new(at(Node::Const(Val::NIL)))))));
        items.push(at(Node::Let(result, Box::new(take(expr)))));
        for (number, resumption) in (1..).zip(router.resumptions) {
            let test = Node::CallBuiltin(equal, vec![at(Node::Get(pending)), at(Node::Const(Val::int(number)))]);
            items.push(at(Node::If(Box::new(at(test)), Box::new(resumption), Box::new(at(Node::Const(Val::NIL))))));
        }
        items.push(at(Node::Get(result)));
        expr.node = Node::Seq(items);
    });
}

struct Router<'a> {
    program: &'a mut Program,
    /// Of the block around the `try`'s body.
    label: LabelId,
    /// Holds the number of the exit under way, counted from 1.
    pending: VarId,
    inner_labels: HashSet<LabelId>,
    saved: Vec<VarId>,
    resumptions: Vec<Expr>,
}

impl Router<'_> {
    fn visit(&mut self, expr: &mut Expr) {
        if let Node::Block(label, _) = expr.node {
            self.inner_labels.insert(label);
        }
        expr.for_each_child_mut(|child| self.visit(child));
        match expr.node {
            Node::Exit(label, _) if !self.inner_labels.contains(&label) => {}
            Node::Recur(_) => {}
            _ => return,
        }
        let span = expr.span;
        let at = |node| Expr::new(node, span);
        let mut steps = Vec::new();
        expr.for_each_child_mut(|operand| {
            if !matches!(operand.node, Node::Const(_)) {
                let saved = self.program.add_variable("saved", span, Home::Local);
                self.saved.push(saved);
                steps.push(at(Node::Set(saved, Box::new(std::mem::replace(operand, at(Node::Get(saved)))))));
            }
        });
        self.resumptions.push(take(expr));
        let number = at(Node::Const(Val::int(self.resumptions.len() as i64)));
        steps.push(at(Node::Set(self.pending, Box::new(number))));
        steps.push(at(Node::Exit(self.label, Box::new(at(Node::Const(Val::NIL))))));
        expr.node = Node::Seq(steps);
    }
}
