//! Turns a vector or list of constants into one constant, so that a large literal costs rustc no code.

use semblance_runtime::__private::ir::{Expr, Node, Program};
use semblance_runtime::__private::value::Val;

pub fn fold(program: &mut Program) {
    super::bottom_up(program, &mut |_, expr| {
        let folded = match &expr.node {
            Node::Vector(items) => constants(items).map(Val::vector),
            Node::CallBuiltin(builtin, items) if builtin.name == "list" => constants(items).map(Val::list),
            _ => None,
        };
        if let Some(value) = folded {
            expr.node = Node::Const(value);
        }
    });
}

fn constants(items: &[Expr]) -> Option<Vec<Val>> {
    let constant = |item: &Expr| match &item.node {
        // NaN equals nothing, yet a collection that holds it equals itself, so sharing one would show.
        Node::Const(value) if !value.as_double().is_some_and(f64::is_nan) => Some(value.clone()),
        _ => None,
    };
    items.iter().map(constant).collect()
}
