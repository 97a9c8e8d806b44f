//! Moves long-lived variables into one array, in a function that has hundreds of them.
//!
//! Each [part](super::outline) of a large function hands on all the variables that later parts use, which would
//! otherwise take quadratic time.

use std::collections::{BTreeMap, HashMap, HashSet};

use semblance_runtime::__private::ir::{Expr, Home, Node, Program, VarId};
use semblance_runtime::__private::library;
use semblance_runtime::__private::value::Val;

use super::take;

/// How many forms lie between the declaration of a long-lived variable and its last use.
const LONG_LIFE: usize = 500;
/// Up to this many stay as they are: in the array they are slower, and share one type.
const MOST_KEPT: usize = 256;

pub fn spill_long_lived(program: &mut Program) {
    let Some(make_array) = library::lookup("array/make") else { return };
    for (index, variables) in long_lived(program).into_iter().enumerate().filter(|(_, it)| it.len() > MOST_KEPT) {
        let mut body = take(&mut program.functions[index].body);
        let span = program.functions[index].span;
        let at = |node| Expr::new(node, span);
        let size = at(Node::Const(Val::int(variables.len() as i64)));
        let array = at(Node::CallBuiltin(make_array, vec![size, at(Node::Const(Val::int(0)))]));
        let locals = program.add_variable("locals", span, Home::Local);
        redirect(&mut body, &at(Node::Get(locals)), &variables.into_iter().zip(0..).collect());
        program.functions[index].body = at(Node::Seq(vec![at(Node::Let(locals, Box::new(array))), body]));
    }
}

/// For each function, those of its long-lived variables that are always bound and that no other code can see.
fn long_lived(program: &Program) -> Vec<Vec<VarId>> {
    let mut pinned = HashSet::new();
    let lives = program.functions.iter().map(|function| {
        let (mut lives, mut position) = (BTreeMap::new(), 0);
        function.body.walk(&mut |expr| {
            position += 1;
            match expr.node {
                Node::Let(variable, ref value) | Node::Set(variable, ref value) if may_be_unbound(value) => {
                    pinned.insert(variable);
                }
                Node::Let(variable, _) => _ = lives.insert(variable, position..position),
                Node::Get(variable) | Node::Set(variable, _) => match lives.get_mut(&variable) {
                    Some(life) => life.end = position,
                    None => _ = pinned.insert(variable),
                },
                Node::IsBound(variable) | Node::CellOf(variable) => _ = pinned.insert(variable),
                _ => {}
            }
        });
        lives.into_iter().filter(|(_, life)| life.len() >= LONG_LIFE).map(|(variable, _)| variable).collect()
    });
    let mut variables: Vec<Vec<VarId>> = lives.collect();
    let can_move = |variable: &VarId| !pinned.contains(variable) && program.variable(*variable).home == Home::Local;
    variables.iter_mut().for_each(|variables| variables.retain(can_move));
    variables
}

fn may_be_unbound(value: &Expr) -> bool {
    match &value.node {
        Node::Const(constant) => constant.is(&Val::UNBOUND),
        // It may copy an optional parameter.
        Node::Get(_) => true,
        Node::If(_, then, otherwise) => may_be_unbound(then) || may_be_unbound(otherwise),
        _ => false,
    }
}

fn redirect(expr: &mut Expr, locals: &Expr, positions: &HashMap<VarId, i64>) {
    expr.for_each_child_mut(|child| redirect(child, locals, positions));
    let constant = |value| Expr::new(Node::Const(value), locals.span);
    let position = |variable: &VarId| positions.get(variable).map(|&position| constant(Val::int(position)));
    let args = match &mut expr.node {
        Node::Get(variable) => position(variable).map(|position| vec![position]),
        Node::Let(variable, value) | Node::Set(variable, value) => {
            position(variable).map(|position| vec![constant(Val::keyword("set!")), position, take(value)])
        }
        _ => None,
    };
    if let Some(args) = args {
        *expr = Expr::new(Node::Call(Box::new(locals.clone()), args), locals.span);
    }
}
