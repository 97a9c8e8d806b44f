//! Calls and assignments as other languages write them, which here read as a name whose value is dropped.

use crate::diagnostic::Diagnostic;
use crate::front::lowerer::Lowerer;
use crate::syntax::Form;

impl Lowerer<'_, '_> {
    /// Warns of `name(…)` and of `name = …`, given a form in a body and the one after it.
    pub fn check_notation(&mut self, form: &Form, next: &Form) {
        let Some(name) = form.as_symbol().filter(|_| self.is_watched()) else { return };
        let help = if next.as_list().is_some() && next.span().start == form.span().end {
            format!("in a call the name goes inside the brackets, as in `({name} …)`")
        } else if next.as_symbol().is_some_and(|it| it.as_str() == "=") {
            format!("`(set1 {name} value)` binds a name, and `(set* ({name} value))` assigns one")
        } else {
            return;
        };
        let warning = Diagnostic::warning("discarded", form.span(), format!("`{name}` on its own does nothing"));
        self.warn_of_trap(warning.with_help(help));
    }
}
