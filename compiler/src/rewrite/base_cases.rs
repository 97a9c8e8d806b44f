//! Separates a recursive function's base cases from the rest of it, so that they can be inlined into its callers.
//!
//! Half the calls in a walk over a tree are for leaves, and LLVM never inlines a recursive function itself.

use std::collections::HashMap;

use semblance_runtime::__private::ir::{Expr, Function, FunctionId, Home, LabelId, Node, Program, Usage, VarId};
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
    recursive.into_iter().filter_map(|id| Some((id, separate_one(program, &usage, id)?))).collect()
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

fn is_simple(expr: &Expr, params: &[VarId]) -> bool {
    match &expr.node {
        Node::Const(_) | Node::Get(_) | Node::If(..) => true,
        Node::CallBuiltin(builtin, _) => builtin.effect == Effect::Pure,
        Node::Call(head, _) => matches!(head.node, Node::Get(it) if params.contains(&it)),
        _ => false,
    }
}

/// The size of a form that only tests and takes apart the parameters.
fn simple_size(expr: &Expr, params: &[VarId]) -> Option<usize> {
    let mut forms = 0;
    expr.walk(&mut |expr| forms += if is_simple(expr, params) { 1 } else { MAX_FORMS });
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

/// Has a body that starts by giving a parameter another name, as `match` does, read the parameter itself.
fn drop_alias(program: &mut Program, usage: &Usage, body: &mut Expr, params: &[VarId]) {
    if let Node::Seq(items) = &mut body.node
        && let [Expr { node: Node::Let(alias, value), .. }, rest] = &mut items[..]
        && let Node::Get(param) = value.node
        && params.contains(&param)
        && usage.variable(*alias).assignments == 0
        && !usage.variable(*alias).exposed
    {
        rename(program, rest, &HashMap::from([(*alias, param)]));
        *body = take(rest);
    }
}

/// The size of a clause that only tests and takes apart the parameters. Its blocks and variables cost nothing.
fn clause_size(clause: &Expr, params: &[VarId]) -> usize {
    let mut forms = 0;
    clause.walk(&mut |expr| {
        forms += match expr.node {
            Node::Const(_) | Node::Get(_) | Node::If(..) => 0,
            Node::Block(..) | Node::Exit(..) | Node::Seq(_) | Node::Let(..) => 0,
            _ if is_simple(expr, params) => 2,
            _ => MAX_FORMS + 1,
        };
    });
    forms
}

/// How many simple clauses a form starts with, if it is a block of clauses that may each leave it.
fn base_clauses(expr: &Expr, params: &[VarId], forms: &mut usize) -> usize {
    let Node::Block(_, body) = &expr.node else { return 0 };
    let Node::Seq(clauses) = &body.node else { return 0 };
    let is_base = |clause: &&Expr| {
        let total = *forms + clause_size(clause, params);
        let fits = matches!(clause.node, Node::Block(..)) && total <= MAX_FORMS;
        *forms = if fits { total } else { *forms };
        fits
    };
    clauses[..clauses.len() - 1].iter().take_while(is_base).count()
}

/// Gives the clauses after that many, in a block of their own.
fn beyond_clauses<'e>(program: &mut Program, expr: &'e mut Expr, count: usize) -> &'e mut Expr {
    let Node::Block(label, body) = &mut expr.node else { unreachable!("clauses are in a block") };
    let Node::Seq(clauses) = &mut body.node else { unreachable!("clauses are a sequence") };
    let span = clauses[count].span;
    let mut rest = Expr::new(Node::Seq(clauses.split_off(count)), span);
    let own_label = program.add_label(program.labels[label.0 as usize].clone());
    retarget(&mut rest, *label, own_label);
    clauses.push(Expr::new(Node::Block(own_label, Box::new(rest)), span));
    &mut clauses[count]
}

fn retarget(expr: &mut Expr, old: LabelId, new: LabelId) {
    if let Node::Exit(label, _) = &mut expr.node
        && *label == old
    {
        *label = new;
    }
    expr.for_each_child_mut(|child| retarget(child, old, new));
}

fn separate_one(program: &mut Program, usage: &Usage, id: FunctionId) -> Option<FunctionId> {
    let mut body = take(&mut program.functions[id.0 as usize].body);
    let (original, mut forms) = (program.function(id).clone(), 0);
    drop_alias(program, usage, &mut body, &original.params);
    let rest = beyond_base_cases(&mut body, &original.params, &mut forms);
    let rest = match base_clauses(rest, &original.params, &mut forms) {
        0 => rest,
        count => beyond_clauses(program, rest, count),
    };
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
