//! Code that can never run.

use crate::diagnostic::Diagnostic;
use crate::front::lowerer::Lowerer;
use crate::ir::{Expr, Node};
use crate::source::Span;
use crate::syntax::Form;

fn never_ends_normally(expr: &Expr) -> bool {
    match &expr.node {
        Node::Exit(..) | Node::Recur(_) => true,
        Node::CallBuiltin(builtin, _) => matches!(builtin.name, "throw" | "sys/exit" | "#exit-to" | "#exit-named"),
        Node::Seq(items) => items.last().is_some_and(never_ends_normally),
        Node::If(_, then, otherwise) => never_ends_normally(then) && never_ends_normally(otherwise),
        _ => false,
    }
}

impl Lowerer<'_, '_> {
    /// Warns of the form after one that always leaves, and gives whether it did.
    pub fn check_reachable(&mut self, form: &Form, lowered: &Expr, next: &Form) -> bool {
        // A macro may leave in one use and not in another.
        let leaves =
            self.is_watched() && never_ends_normally(lowered) && !self.expansions.replacements.contains_key(&form.id());
        if leaves {
            let warning = Diagnostic::warning("unreachable", next.span(), "this code never runs")
                .with_related(form.span(), "this always leaves first");
            self.warn_of_trap(warning.with_help("remove it, or move it before the form that leaves"));
        }
        leaves
    }

    /// Warns of a clause after one whose test or pattern, at `cause`, lets everything through.
    fn warn_of_dead_clause(&mut self, clause: &Form, cause: Span, label: &str, help: String) {
        let warning = Diagnostic::warning("unreachable", clause.span(), "this clause is never tried");
        self.warn_of_trap(warning.with_related(cause, label).with_help(help));
    }

    pub fn check_cond_clauses(&mut self, clauses: &[Form]) {
        let is_true = |test: &&Form| test.as_atom().is_some_and(|value| value.is_true());
        let dead = clauses.windows(2).find_map(|pair| Some((pair[0].items().first().filter(is_true)?, &pair[1])));
        if let Some((test, next)) = dead {
            let help = format!("put the clause whose test is {} last", test.describe());
            self.warn_of_dead_clause(next, test.span(), "this is always true", help);
        }
    }

    /// For the clause after one with no guard, whose pattern tests nothing.
    pub fn warn_after_catch_all(&mut self, pattern: &Form, next: &Form) {
        let help = match pattern.as_symbol().filter(|name| name.as_str() != "_") {
            Some(name) => format!(
                "a name in a pattern is bound, not compared; to compare, write `(it :when (= it {name}) …)`, or `'{name}` for the symbol"
            ),
            None => "put the clause that fits everything last".to_owned(),
        };
        self.warn_of_dead_clause(next, pattern.span(), "this fits every value", help);
    }
}
