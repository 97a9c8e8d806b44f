//! What the generated part of a program says of its `rust` forms.

use proc_macro2::{Literal, TokenStream};
use quote::quote;
use semblance_runtime::__private::ir::{Expr, Node};

use super::Unit;
use super::code::Code;
use crate::ownership::Repr;
use crate::rust;

impl Unit<'_> {
    /// The result of the built-in `#rust`.
    pub fn rust_function(&self, block: &Expr, function: &Expr) -> Option<Code> {
        let index = |expr: &Expr| if let Node::Const(index) = &expr.node { index.as_int() } else { None };
        let path = rust::function_path(self.analysis.program, index(block)? as usize, index(function)? as usize);
        Some(Code::new(Repr::Owned, quote!(#path.value())))
    }

    /// The statement that has a panic reported at its place in the script, if there is any Rust to panic.
    pub fn report_panics(&mut self) -> Option<TokenStream> {
        let program = self.analysis.program;
        let blocks = program.rust.blocks.iter().enumerate().map(|(index, block)| {
            let place = |offset| block.place(offset..offset, &program.sources[block.span.source as usize]);
            let (first, last) = (place(0), place(block.code.len()));
            let [line, column, last_line] = [first.line, first.column, last.line].map(Literal::u32_unsuffixed);
            let (source, lines) = (self.source(block.span.source), rust::lines_path(program, index));
            quote! {
                inline_rust::Block {
                    source: #source, line: #line, column: #column, last_line: #last_line, generated_lines: #lines
                }
            }
        });
        let blocks: Vec<_> = blocks.collect();
        (!blocks.is_empty()).then(|| quote!(inline_rust::report_panics(file!(), Vec::from([#(#blocks),*]));))
    }
}
