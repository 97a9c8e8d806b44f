//! The values that variables have at compile time.
//!
//! A macro may be expanded ahead of time when everything that it reaches is fixed and free of side effects. Each
//! such variable's definition is cut out as a program of its own and run, with the others as its external cells.

use std::collections::{HashMap, HashSet};

use super::build;
use super::lowerer::Lowerer;
use super::macros::Obstacle;
use crate::eval::Prepared;
use crate::ir::{Expr, Function, FunctionId, Home, LabelId, Node, Program, VarId};
use crate::library::Builtin;
use crate::limits;
use crate::syntax;
use crate::value::Val;

/// One variable's definition, standing alone.
struct Excerpt {
    variable: VarId,
    program: Program,
    /// The variables that its external cells stand for.
    needs: Vec<VarId>,
}

fn is_pure(builtin: &Builtin) -> bool {
    builtin.effect.is_contained() || builtin.name == "gensym"
}

pub(super) fn is_pure_builtin(value: &Val) -> bool {
    build::as_builtin(value).is_some_and(is_pure)
}

/// Whether nothing that the running program does could change a value.
fn is_immutable(value: &Val) -> bool {
    let mut pending = vec![value];
    let mut budget = limits::MAX_EXPANSION_SIZE;
    while let Some(value) = pending.pop() {
        if let Some(items) = value.as_list() {
            pending.extend(items);
        } else if let Some(items) = value.as_vector() {
            pending.extend(items);
        } else if !syntax::is_literal_atom(value) && !is_pure_builtin(value) {
            return false;
        }
        let Some(left) = budget.checked_sub(1) else { return false };
        budget = left;
    }
    true
}

impl Lowerer<'_, '_> {
    /// The value of a variable that holds a macro.
    pub fn stage(&mut self, root: VarId) -> Result<Val, Obstacle> {
        let mut excerpts = Vec::new();
        let mut seen = HashSet::from([root]);
        let mut pending = vec![root];
        while let Some(variable) = pending.pop() {
            if self[variable].staged.is_none() {
                let excerpt = self.excerpt(variable, variable == root)?;
                pending.extend(excerpt.needs.iter().filter(|&&needed| seen.insert(needed)));
                excerpts.push(excerpt);
            }
        }
        excerpts.sort_by_key(|excerpt| self[excerpt.variable].bound_at);
        for excerpt in &excerpts {
            self[excerpt.variable].staged = Some(Val::cell(Val::NIL));
        }
        let evaluated = excerpts.iter().try_for_each(|excerpt| self.evaluate(excerpt));
        if let Err(obstacle) = evaluated.and_then(|()| self.rely_on_all(&excerpts)) {
            excerpts.iter().for_each(|excerpt| self.unstage(excerpt.variable));
            return Err(obstacle);
        }
        Ok(self[root].staged.as_ref().and_then(Val::as_cell).map(|cell| cell.get()).unwrap_or_default())
    }

    /// This comes last, because a macro that falls back for a reason of its own exposes what it depends on.
    fn rely_on_all(&mut self, excerpts: &[Excerpt]) -> Result<(), Obstacle> {
        match excerpts.iter().find(|excerpt| !self.rely_on(excerpt.variable)) {
            None => Ok(()),
            Some(exposed) => {
                let name = &self[exposed.variable].name;
                Err(format!("it depends on `{name}`, which code made at run time could assign"))
            }
        }
    }

    /// Empties a variable's compile-time cell, which functions that call each other would otherwise keep for ever.
    pub fn unstage(&mut self, variable: VarId) {
        if let Some(cell) = self[variable].staged.take().as_ref().and_then(Val::as_cell) {
            cell.set(Val::NIL);
        }
    }

    fn evaluate(&mut self, excerpt: &Excerpt) -> Result<(), Obstacle> {
        let cells: Vec<Val> = excerpt.needs.iter().filter_map(|&needed| self[needed].staged.clone()).collect();
        let names_before = self.expansions.fresh_names.count();
        let value = self.run_ahead(|| Prepared::new(&excerpt.program).run(&cells))?;
        let binding = &self[excerpt.variable];
        let is_constant = self.expansions.fresh_names.count() == names_before && is_immutable(&value);
        if binding.function.is_none() && !is_constant {
            return Err(format!("it depends on `{}`, which holds something that can change", binding.name));
        }
        if let Some(cell) = binding.staged.as_ref().and_then(Val::as_cell) {
            cell.set(value);
        }
        Ok(())
    }

    fn excerpt(&mut self, variable: VarId, is_root: bool) -> Result<Excerpt, Obstacle> {
        let fixed = self.is_defined_once(variable);
        if let Some(function) = self[variable].function.filter(|_| fixed) {
            self.lower_function(function);
        }
        let binding = &self[variable];
        let name = &binding.name;
        let Some(initial) = binding.initial.as_ref().filter(|_| fixed) else {
            return Err(match (is_root, fixed) {
                (true, true) => "it is defined conditionally".to_owned(),
                (true, false) => "it is defined more than once, or assigned".to_owned(),
                (false, false) => format!("it depends on `{name}`, which can change"),
                (false, true) => format!("it depends on `{name}`, which is known only at run time"),
            });
        };
        let mut copier = Copier::new(self, initial);
        let mut body = initial.clone();
        copier.adopt(&mut body, false).map_err(|deed| match is_root {
            true => format!("it {deed}"),
            false => format!("it depends on `{name}`, which {deed}"),
        })?;
        copier.program.functions[0].body = body;
        Ok(Excerpt { variable, program: copier.program, needs: copier.needs })
    }
}

/// Copies code into a new program, renumbering what it mentions.
struct Copier<'a, 'files> {
    from: &'a Lowerer<'a, 'files>,
    program: Program,
    variables: HashMap<VarId, VarId>,
    labels: HashMap<LabelId, LabelId>,
    needs: Vec<VarId>,
}

impl<'a, 'files> Copier<'a, 'files> {
    fn new(from: &'a Lowerer<'a, 'files>, code: &Expr) -> Self {
        let program = Program { sources: from.texts.sources().to_vec(), ..build::program(code.span) };
        Self { from, program, variables: HashMap::new(), labels: HashMap::new(), needs: Vec::new() }
    }

    fn copy_variable(&mut self, id: VarId, home: Home) -> VarId {
        let variable = self.from.program.variable(id);
        let copy = self.program.add_variable(&variable.name, variable.span, home);
        self.variables.insert(id, copy);
        copy
    }

    fn declare(&mut self, id: &mut VarId) {
        *id = self.copy_variable(*id, Home::Local);
    }

    fn mention(&mut self, id: &mut VarId) {
        *id = self.variables.get(id).copied().unwrap_or_else(|| {
            self.needs.push(*id);
            self.copy_variable(*id, Home::External(self.needs.len() as u32 - 1))
        });
    }

    /// Renumbers an expression in place. An error says what it does that cannot be done ahead of time.
    fn adopt(&mut self, expr: &mut Expr, in_function: bool) -> Result<(), String> {
        let leaves = || Err("is known only at run time".to_owned());
        match &mut expr.node {
            Node::Builtin(builtin) | Node::CallBuiltin(builtin, _) if !is_pure(builtin) => {
                return Err(match builtin.name.strip_prefix('#') {
                    Some("fallback" | "eval" | "macroexpand" | "include" | "with-bindings") => {
                        "needs the evaluator itself".to_owned()
                    }
                    Some(_) => "has side effects".to_owned(),
                    None => format!("uses `{}`", builtin.name),
                });
            }
            Node::IsBound(id) | Node::CellOf(id) if !self.is_declared(*id) => {
                return Err(format!("uses `{}`, which may not be bound by then", self.from[*id].name));
            }
            Node::Set(id, _) if !self.is_declared(*id) => return Err(format!("assigns `{}`", self.from[*id].name)),
            Node::Get(id) | Node::IsBound(id) | Node::CellOf(id) | Node::Set(id, _) => self.mention(id),
            Node::Let(id, _) => self.declare(id),
            Node::Each(each) => self.declare(&mut each.variable),
            Node::Try(attempt) => attempt.catch.iter_mut().for_each(|(id, _)| self.declare(id)),
            Node::Landing(landing) => landing.token.iter_mut().for_each(|id| self.declare(id)),
            Node::Block(label, _) => {
                let copy = self.program.add_label("");
                self.labels.insert(std::mem::replace(label, copy), copy);
            }
            Node::Exit(label, _) => match self.labels.get(label) {
                Some(&copy) => *label = copy,
                None => return leaves(),
            },
            Node::Recur(_) | Node::CurrentFunction if !in_function => return leaves(),
            Node::Lambda(id) => *id = self.copy_function(*id)?,
            _ => {}
        }
        let mut outcome = Ok(());
        expr.for_each_child_mut(|child| {
            if outcome.is_ok() {
                outcome = self.adopt(child, in_function);
            }
        });
        outcome
    }

    fn is_declared(&self, id: VarId) -> bool {
        self.variables.get(&id).is_some_and(|&copy| self.program.variable(copy).home == Home::Local)
    }

    fn copy_function(&mut self, id: FunctionId) -> Result<FunctionId, String> {
        if !self.from.state(id).lowered {
            return Err("uses this same macro".to_owned());
        }
        let mut function: Function = self.from.program.function(id).clone();
        function.params.iter_mut().for_each(|param| self.declare(param));
        self.adopt(&mut function.body, true)?;
        self.program.functions.push(function);
        Ok(FunctionId(self.program.functions.len() as u32 - 1))
    }
}
