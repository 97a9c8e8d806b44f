//! Named blocks, and the forms that leave blocks, loops and functions.

use std::collections::HashSet;

use super::{Special, Use};
use crate::diagnostic::Diagnostic;
use crate::front::build;
use crate::front::fallback::Way;
use crate::front::lowerer::{Checked, Fate, Lowerer, Position};
use crate::front::scope::{Kind, ScopeId};
use crate::ir::{Expr, VarId};
use crate::source::Span;
use crate::syntax::{Form, Name};

pub(super) const FORMS: &[Special] = &[
    Special {
        name: "block",
        usage: "(block name body…)",
        doc: "Runs forms in a block that `return-from` can name.",
        lower: block,
    },
    Special {
        name: "return",
        usage: "(return [value [name]])",
        doc: "Leaves the innermost block, or the named one. In a loop's own block it starts the next round.",
        lower: return_value,
    },
    Special {
        name: "return-from",
        usage: "(return-from name [value])",
        doc: "Leaves the block, function or namespace of that name.",
        lower: |lowerer, form| match form.args {
            [name] => return_from(lowerer, &form, name, None),
            [name, value] => return_from(lowerer, &form, name, Some(value)),
            _ => Err(form.needs("a name and at most one value")),
        },
    },
    Special {
        name: "break",
        usage: "(break [value])",
        doc: "Leaves the innermost loop of the same function.",
        lower: break_loop,
    },
    Special {
        name: "recur",
        usage: "(recur arguments…)",
        doc: "Restarts the innermost function. With no arguments inside a loop, it starts the next round.",
        lower: recur,
    },
];

/// Blocks may be named by keywords too.
fn block_name(form: &Use, name: &Form) -> Checked<Name> {
    match name.as_atom().and_then(|atom| atom.as_keyword()) {
        Some(keyword) => Ok(Name::new(&format!(":{keyword}"))),
        None => form.name(name).cloned(),
    }
}

fn block(lowerer: &mut Lowerer, form: Use) -> Checked {
    let [name, body @ ..] = form.args else { return Err(form.needs("a name")) };
    let name = block_name(&form, name)?;
    let scope = lowerer.open_scope(Kind::Plain, form.span, form.position.fate);
    lowerer.name_scope(scope, &name);
    Ok(lowerer.finish_block(body, form.span))
}

/// Lowers the value that an exit carries to a scope of the same function.
fn carried(lowerer: &mut Lowerer, value: Option<&Form>, target: Option<ScopeId>, span: Span) -> Expr {
    let is_tail = target.is_some_and(|target| {
        let mut passed = lowerer.enclosing().take_while(|&id| id != target);
        lowerer[target].fate == Fate::Returned && !passed.any(|id| lowerer.must_outlast_calls(id))
    });
    let position = Position::nested(if is_tail { Fate::Returned } else { Fate::Used });
    value.map_or_else(|| build::nil(span), |value| lowerer.lower(value, position))
}

fn return_value(lowerer: &mut Lowerer, form: Use) -> Checked {
    let value = match form.args {
        [] | [_] => form.args.first(),
        [value, name] => return return_from(lowerer, &form, name, Some(value)),
        _ => return Err(form.needs("at most a value and a name")),
    };
    let block = lowerer.innermost_block();
    if lowerer[block].kind == Kind::Clause && form.position.direct && lowerer[block].fate != Fate::Returned {
        let named = lowerer.enclosing().find_map(|id| lowerer[id].name.as_ref()).map_or("name", Name::as_str);
        let in_loop = lowerer.innermost_loop().map_or("", |_| "; `(break)` leaves the loop, and `(recur)` its round");
        let warning = Diagnostic::warning("return", form.span, "this `return` leaves only the clause that it is in")
            .with_related(lowerer[block].span(), "this is a block of its own")
            .with_help(format!("to leave a function or a named block, write `(return-from {named} …)`{in_loop}"));
        lowerer.diagnostics.push(warning);
    }
    let value = carried(lowerer, value, Some(block).filter(|&block| lowerer[block].kind != Kind::Loop), form.span);
    Ok(lowerer.leave(block, value, form.span))
}

fn return_from(lowerer: &mut Lowerer, form: &Use, name: &Form, value: Option<&Form>) -> Checked {
    let (name, span) = (block_name(form, name)?, form.span);
    let target = lowerer.enclosing().find(|&id| lowerer[id].name.as_ref() == Some(&name));
    let near =
        target.filter(|&id| lowerer[id].function == lowerer.current_function() && lowerer[id].frame_depth.is_none());
    let value = carried(lowerer, value, near, span);
    Ok(match (near, target) {
        (Some(block), _) => lowerer.leave(block, value, span),
        (_, Some(block)) => build::call_named("#exit-to", vec![build::get(lowerer.token_of(block), span), value], span),
        _ => {
            let exit = build::call_named("#exit-named", vec![build::constant(name.to_val(), span), value], span);
            lowerer.dynamic_exits.push((name, span));
            exit
        }
    })
}

fn break_loop(lowerer: &mut Lowerer, form: Use) -> Checked {
    if form.args.len() > 1 {
        return Err(form.needs("at most one value"));
    }
    let Some(target) = lowerer.innermost_loop() else {
        let error = Diagnostic::syntax(form.span, "this `break` is not inside a loop of the same function");
        return Err(error.with_help("to leave a function or a named block, use `return-from`").into());
    };
    let value = carried(lowerer, form.args.first(), Some(target), form.span);
    Ok(lowerer.break_from(target, value, form.span))
}

fn recur(lowerer: &mut Lowerer, form: Use) -> Checked {
    if let Some(target) = lowerer.innermost_loop().filter(|_| form.args.is_empty()) {
        return Ok(lowerer.next_round(target, form.span));
    }
    let Some(function) = lowerer.restartable() else {
        return Err(Diagnostic::syntax(form.span, "this `recur` is not inside a function").into());
    };
    let args = lowerer.operands(form.args);
    Ok(lowerer.restart(function, args, form.span))
}

impl Lowerer<'_, '_> {
    pub fn innermost_block(&self) -> ScopeId {
        self.enclosing().find(|&id| self[id].kind != Kind::Element).unwrap_or_default()
    }

    pub fn innermost_loop(&self) -> Option<ScopeId> {
        self.enclosing().take_while(|&id| !self[id].kind.is_boundary()).find(|&id| self[id].kind == Kind::Loop)
    }

    /// Leaves a block of the current function.
    pub fn leave(&mut self, block: ScopeId, value: Expr, span: Span) -> Expr {
        if self[block].frame_depth.is_some() {
            return self.leave_site(Way::Return, value, span);
        }
        let unnamed = if self[block].kind == Kind::Loop { "round" } else { "block" };
        let name = self[block].name.as_ref().map_or(unnamed, Name::as_str).to_owned();
        let label = self[block].label.unwrap_or_else(|| self.program.add_label(name));
        self[block].label = Some(label);
        build::exit(label, value, span)
    }

    pub fn break_from(&mut self, target: ScopeId, value: Expr, span: Span) -> Expr {
        if self[target].frame_depth.is_some() {
            return self.leave_site(Way::Break, value, span);
        }
        let label = self[target].break_label.unwrap_or_else(|| self.program.add_label("repeat"));
        self[target].break_label = Some(label);
        build::exit(label, value, span)
    }

    pub fn next_round(&mut self, target: ScopeId, span: Span) -> Expr {
        match self[target].frame_depth {
            Some(_) => self.leave_site(Way::NextRound, build::nil(span), span),
            None => self.leave(target, build::nil(span), span),
        }
    }

    /// The variable that holds the token of a named block's current run.
    pub fn token_of(&mut self, block: ScopeId) -> VarId {
        let span = self[block].span();
        let token = self[block].token.unwrap_or_else(|| match self[block].frame_depth {
            Some(depth) => self.external_token(depth, span),
            None => self.temporary("activation", span),
        });
        self[block].token = Some(token);
        token
    }

    /// Warns of each `return-from` whose name no block of the program has.
    pub fn check_dynamic_exits(&mut self) {
        let names: HashSet<&Name> = self.scopes.iter().filter_map(|scope| scope.name.as_ref()).collect();
        for (name, span) in self.dynamic_exits.iter().filter(|(name, _)| !names.contains(name)) {
            let message = format!("nothing is named `{name}`, so this ends the program");
            let help = "`return-from` takes the name of a `block`, a `defun` or a `namespace`";
            self.diagnostics.push(Diagnostic::warning("return", *span, message).with_help(help));
        }
    }
}
