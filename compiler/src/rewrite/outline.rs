//! Cuts very large functions into parts, since rustc's time grows faster than a function's size.
//!
//! A part is a closure that is called where it is made. The later statements of a sequence become a part together, so
//! that every variable is still declared before all its uses.

use std::collections::BTreeSet;

use semblance_runtime::__private::ir::{Expr, Function, FunctionId, LabelId, Node, Program};
use semblance_runtime::__private::ops::Signature;
use semblance_runtime::__private::source::Span;

use super::take;

/// A function of up to this many forms is left whole: a variable that a part assigns lives in a cell, which is slower.
const LARGEST_WHOLE: usize = 1500;
const PART: usize = 250;

/// The call of a function that was cut out of another. It has no place, being no step in an error's trace.
pub fn part_call(part: FunctionId, args: Vec<Expr>, span: Span) -> Expr {
    Expr::new(Node::Call(Box::new(Expr::new(Node::Lambda(part), span)), args), Span::default())
}

pub fn is_part_call(call: &Expr) -> bool {
    call.span == Span::default()
}

pub fn split_large_functions(program: &mut Program) {
    for index in 0..program.functions.len() {
        let mut forms = 0;
        program.functions[index].body.walk(&mut |_| forms += 1);
        if forms > LARGEST_WHOLE {
            let mut body = take(&mut program.functions[index].body);
            let name = program.functions[index].name.clone().unwrap_or_else(|| "code".to_owned());
            Splitter { program, name }.visit(&mut body, &[]);
            program.functions[index].body = body;
        }
    }
}

/// What is left of an expression after splitting, and what ties it to its function.
#[derive(Default)]
struct Size {
    forms: usize,
    exits: BTreeSet<LabelId>,
    names_its_function: bool,
}

impl Size {
    fn add(&mut self, mut other: Self) {
        self.forms += other.forms;
        self.exits.append(&mut other.exits);
        self.names_its_function |= other.names_its_function;
    }

    /// An exit from a block whose value the expression gives is no tie: it can be the part's result.
    fn can_move(&self, tail_of: &[LabelId]) -> bool {
        !self.names_its_function && self.exits.iter().all(|label| tail_of.contains(label))
    }
}

struct Splitter<'a> {
    program: &'a mut Program,
    name: String,
}

impl Splitter<'_> {
    /// `tail_of` lists the blocks whose value is this expression's.
    fn visit(&mut self, expr: &mut Expr, tail_of: &[LabelId]) -> Size {
        let mut size = Size { forms: 1, ..Size::default() };
        match &mut expr.node {
            Node::Seq(items) => size = self.sequence(items, tail_of),
            Node::Block(label, body) => {
                size.add(self.visit(body, &[tail_of, &[*label]].concat()));
                size.exits.remove(label);
            }
            Node::If(test, then, otherwise) => {
                size.add(self.visit(test, &[]));
                size.add(self.visit(then, tail_of));
                size.add(self.visit(otherwise, tail_of));
            }
            Node::Landing(landing) => size.add(self.visit(&mut landing.body, tail_of)),
            node => {
                size.names_its_function = matches!(node, Node::Recur(_) | Node::CurrentFunction);
                size.exits.extend(if let Node::Exit(label, _) = node { Some(*label) } else { None });
                expr.for_each_child_mut(|child| size.add(self.visit(child, &[])));
            }
        }
        if size.forms > PART && size.can_move(tail_of) && !matches!(expr.node, Node::Let(..)) {
            *expr = self.part(take(expr), &mut size);
        }
        size
    }

    fn sequence(&mut self, items: &mut Vec<Expr>, tail_of: &[LabelId]) -> Size {
        let mut size = Size::default();
        for index in (0..items.len()).rev() {
            let is_last = size.forms == 0;
            size.add(self.visit(&mut items[index], if is_last { tail_of } else { &[] }));
            if size.forms > PART && index > 0 && size.can_move(tail_of) {
                let span = items[index].span;
                let rest = Expr::new(Node::Seq(items.split_off(index)), span);
                items.push(self.part(rest, &mut size));
            }
        }
        size
    }

    fn part(&mut self, body: Expr, size: &mut Size) -> Expr {
        let span = body.span;
        let exits = std::mem::replace(size, Size { forms: 2, ..Size::default() }).exits;
        let body = exits.into_iter().fold(body, |body, label| Expr::new(Node::Block(label, Box::new(body)), span));
        let name = Some(format!("{}-from-line-{}", self.name, span.line));
        let (doc, signature, params) = (None, Signature::default(), Vec::new());
        self.program.functions.push(Function { name, doc, span, signature, params, body });
        part_call(FunctionId(self.program.functions.len() as u32 - 1), Vec::new(), span)
    }
}
