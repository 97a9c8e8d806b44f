//! Counts the steps of macros that are expanded at run time, so that an endless one fails as it does in the evaluator.
//!
//! Compiled code counts no steps otherwise. This covers a macro's body and the functions that it names, and theirs.

use std::collections::{BTreeSet, HashMap};

use semblance_runtime::__private::ir::{Expr, FunctionId, Node, Program, VarId};
use semblance_runtime::__private::library::{self, Builtin};

use super::take;

pub fn count(program: &mut Program) {
    let Some(step) = library::lookup("#step") else { return };
    for function in reached_by_macros(program) {
        let body = &mut program.functions[function.0 as usize].body;
        count_rounds(body, step);
        count_step(body, step);
    }
}

fn reached_by_macros(program: &Program) -> BTreeSet<FunctionId> {
    let mut pending = Vec::new();
    let mut definitions: HashMap<VarId, Vec<&Expr>> = HashMap::new();
    for function in &program.functions {
        function.body.walk(&mut |expr| match &expr.node {
            Node::CallBuiltin(builtin, args) if builtin.name == "#macro" => pending.extend(args),
            Node::Let(variable, value) | Node::Set(variable, value) if matches!(value.node, Node::Lambda(_)) => {
                definitions.entry(*variable).or_default().push(value);
            }
            _ => {}
        });
    }
    let mut reached = BTreeSet::new();
    while let Some(code) = pending.pop() {
        code.walk(&mut |expr| match expr.node {
            Node::Lambda(function) if reached.insert(function) => pending.push(&program.function(function).body),
            Node::Get(variable) => pending.extend(definitions.remove(&variable).into_iter().flatten()),
            _ => {}
        });
    }
    reached
}

fn count_rounds(expr: &mut Expr, step: &'static Builtin) {
    expr.for_each_child_mut(|child| count_rounds(child, step));
    match &mut expr.node {
        Node::Loop(body) => count_step(body, step),
        Node::Each(each) => count_step(&mut each.body, step),
        _ => {}
    }
}

fn count_step(body: &mut Expr, step: &'static Builtin) {
    let call = Expr::new(Node::CallBuiltin(step, Vec::new()), body.span);
    body.node = Node::Seq(vec![call, take(body)]);
}
