//! A program that is an expression of a Rust host. Each run has fresh variables, so runs may nest and overlap.

use std::sync::Arc;

use super::files::{Files, Texts};
use super::lowerer::Fate;
use super::scope::Kind;
use super::{Lowered, settle};
use crate::ir::Home;
use crate::source::{Source, Span};
use crate::syntax::{Form, Name};

pub struct Inline {
    pub source: Source,
    /// Their places are in that source.
    pub forms: Vec<Form>,
    /// The names that the host supplies values for, as the arguments of `main`.
    pub parameters: Vec<Name>,
}

pub fn lower_inline(inline: Inline, files: &dyn Files) -> Lowered {
    let Inline { source, forms, parameters } = inline;
    let span = Span { line: source.first_line, column: 1, ..Span::default() };
    settle(&mut Texts::new(files, vec![Arc::new(source)]), span, |lowerer| {
        lowerer.top_level_home = Home::Local;
        lowerer.open_scope(Kind::Program, span, Fate::Used);
        let params = parameters.iter().map(|name| lowerer.add_bound_parameter(name, span)).collect();
        let main = &mut lowerer.program.functions[0];
        (main.params, main.signature.required) = (params, parameters.len());
        let body = lowerer.finish_block(&forms, span);
        lowerer.finish(body);
    })
}
