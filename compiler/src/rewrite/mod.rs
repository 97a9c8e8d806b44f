//! Passes from the core IR to simpler core IR. Each leaves what a program does unchanged.

pub mod base_cases;
pub mod finally;
pub mod literals;
pub mod macro_steps;
pub mod outline;
pub mod spill;

use semblance_runtime::__private::ir::{Expr, Node, Program};
use semblance_runtime::__private::value::Val;

/// Moves an expression out of its place.
fn take(expr: &mut Expr) -> Expr {
    let placeholder = Expr::new(Node::Const(Val::NIL), expr.span);
    std::mem::replace(expr, placeholder)
}

/// Offers every expression to a rewrite, innermost first.
fn bottom_up(program: &mut Program, rewrite: &mut impl FnMut(&mut Program, &mut Expr)) {
    fn visit(program: &mut Program, expr: &mut Expr, rewrite: &mut impl FnMut(&mut Program, &mut Expr)) {
        expr.for_each_child_mut(|child| visit(program, child, rewrite));
        rewrite(program, expr);
    }

    for index in 0..program.functions.len() {
        let mut body = take(&mut program.functions[index].body);
        visit(program, &mut body, rewrite);
        program.functions[index].body = body;
    }
}
