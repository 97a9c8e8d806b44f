//! Separates a recursive function's base cases from the rest of it, so that they can be inlined into its callers.
//!
//! Half the calls in a walk over a tree are for leaves, and LLVM never inlines a recursive function itself.

use std::collections::HashMap;

use semblance_runtime::__private::ir::{Expr, Function, FunctionId, Home, Node, Program, Usage, VarId};
use semblance_runtime::__private::library::Effect;

use super::outline::part_call;
use super::take;

/// The most forms that are inlined.
const MAX_FORMS: usize = 24;

/// Gives each function that it has cut down, with the function that holds the rest of it.
pub fn separate(program: &mut Program) -> HashMap<FunctionId, FunctionId> {
    let usage = Usage::of(program);
    let mut recursive = Vec::new();
    program.function(program.main).body.walk(&mut |expr| {
        if let Node::Let(name, value) = &expr.node
            && let Node::Lambda(id) = value.node
            && program.variable(*name).home == Home::TopLevel
            && is_suitable(program, &usage, id)
            && mentions(program, id, *name)
        {
            recursive.push(id);
        }
    });
    recursive.into_iter().filter_map(|id| Some((id, separate_one(program, id)?))).collect()
}

fn is_suitable(program: &Program, usage: &Usage, id: FunctionId) -> bool {
    let function = program.function(id);
    let is_plain = |&param: &VarId| usage.variable(param).assignments == 0 && !usage.variable(param).exposed;
    let names_itself = function.body.any(&|expr| matches!(expr.node, Node::Recur(_) | Node::CurrentFunction));
    function.signature.is_plain()
        && function.params.iter().all(is_plain)
        && usage.captures(id).is_empty()
        && !names_itself
}

fn mentions(program: &Program, id: FunctionId, variable: VarId) -> bool {
    program.function(id).body.any(&|expr| match expr.node {
        Node::Lambda(inner) => mentions(program, inner, variable),
        _ => expr.mentions() == Some(variable),
    })
}

/// The size of a form that only tests and takes apart the parameters.
fn simple_size(expr: &Expr, params: &[VarId]) -> Option<usize> {
    let is_simple = |expr: &Expr| match &expr.node {
        Node::Const(_) | Node::Get(_) | Node::If(..) => true,
        Node::CallBuiltin(builtin, _) => builtin.effect == Effect::Pure,
        Node::Call(head, _) => matches!(head.node, Node::Get(it) if params.contains(&it)),
        _ => false,
    };
    let mut forms = 0;
    expr.walk(&mut |expr| forms += if is_simple(expr) { 1 } else { MAX_FORMS });
    (forms < MAX_FORMS).then_some(forms)
}

/// What is left once simple tests have ruled out simple results.
fn beyond_base_cases<'e>(expr: &'e mut Expr, params: &[VarId], forms: &mut usize) -> &'e mut Expr {
    let simple = |expr: &Expr| simple_size(expr, params);
    let step = match &expr.node {
        Node::If(test, then, otherwise) => simple(test).and_then(|test| match (simple(then), simple(otherwise)) {
            (Some(base), None) => Some((test + base, false)),
            (None, Some(base)) => Some((test + base, true)),
            _ => None,
        }),
        _ => None,
    };
    let Some((size, goes_on_in_then)) = step.filter(|(size, _)| *forms + size <= MAX_FORMS) else { return expr };
    *forms += size;
    match expr {
        Expr { node: Node::If(_, then, otherwise), .. } => {
            beyond_base_cases(if goes_on_in_then { then } else { otherwise }, params, forms)
        }
        other => other,
    }
}

fn separate_one(program: &mut Program, id: FunctionId) -> Option<FunctionId> {
    let mut body = take(&mut program.functions[id.0 as usize].body);
    let (original, mut forms) = (program.function(id).clone(), 0);
    let rest = beyond_base_cases(&mut body, &original.params, &mut forms);
    let rest_id = (forms > 0).then_some(FunctionId(program.functions.len() as u32));
    if let Some(rest_id) = rest_id {
        let copy = |&param: &VarId| {
            let variable = program.variable(param).clone();
            program.add_variable(variable.name, variable.span, Home::Local)
        };
        let params: Vec<VarId> = original.params.iter().map(copy).collect();
        let args = original.params.iter().map(|&param| Expr::new(Node::Get(param), rest.span)).collect();
        let mut moved = std::mem::replace(rest, part_call(rest_id, args, rest.span));
        rename(program, &mut moved, &original.params.iter().copied().zip(params.iter().copied()).collect());
        let name = Some(format!("{}-recursive-case", original.name.as_deref().unwrap_or_default()));
        program.functions.push(Function { name, doc: None, span: moved.span, params, body: moved, ..original });
    }
    program.functions[id.0 as usize].body = body;
    rest_id
}

fn rename(program: &mut Program, expr: &mut Expr, new: &HashMap<VarId, VarId>) {
    match &mut expr.node {
        Node::Get(variable) | Node::IsBound(variable) => *variable = new.get(variable).copied().unwrap_or(*variable),
        &mut Node::Lambda(inner) => {
            let mut body = take(&mut program.functions[inner.0 as usize].body);
            rename(program, &mut body, new);
            program.functions[inner.0 as usize].body = body;
        }
        _ => expr.for_each_child_mut(|child| rename(program, child, new)),
    }
}
