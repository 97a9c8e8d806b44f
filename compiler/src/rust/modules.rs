//! Makes a module of each `rust` form, at the end of the generated file.
//!
//! The code goes in as it is written, so that a place in it leads back to the script. Each form's module lies inside
//! that of the form before it in the same file. It therefore sees all that the earlier ones define, and may hide it.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};
use semblance_runtime::__private::ir::{Program, RustBlock};
use semblance_runtime::__private::source::{Source, Span};

use super::functions::{Offered, offered_in};
use super::passing;
use crate::emit::Names;

/// Which parts of a generated file are the user's own Rust, or fail only through a fault in it.
#[derive(Default)]
pub struct Origins(Vec<Region>);

struct Region {
    bytes: Range<usize>,
    origin: Origin,
}

enum Origin {
    Code(RustBlock),
    /// What calls the function whose name is here.
    Glue(Span),
}

impl Origins {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The place in the script that some bytes of the generated file come from, unless they are ours.
    pub fn place(&self, bytes: Range<usize>, sources: &[Arc<Source>]) -> Option<Span> {
        let region = self.0.iter().find(|region| region.bytes.contains(&bytes.start))?;
        Some(match &region.origin {
            Origin::Glue(name) => *name,
            Origin::Code(block) => {
                let [start, end] = [bytes.start, bytes.end].map(|at| (at - region.bytes.start).min(block.code.len()));
                block.place(start..end, &sources[block.span.source as usize])
            }
        })
    }
}

fn module_name(block: usize) -> Ident {
    format_ident!("rust_{}", block + 1)
}

fn blocks_in(program: &Program, source: u32) -> impl Iterator<Item = usize> {
    let blocks = program.rust.blocks.iter().enumerate();
    blocks.filter_map(move |(index, block)| (block.span.source == source).then_some(index))
}

fn glue_path(program: &Program, block: usize) -> TokenStream {
    let around = blocks_in(program, program.rust.blocks[block].span.source).take_while(|&index| index <= block);
    let modules = around.map(module_name);
    quote!(crate::#(#modules::)*for_script)
}

/// The name of the static that holds each function's code.
fn static_names(block: &RustBlock) -> impl Iterator<Item = Ident> {
    let mut names = Names::default();
    names.upper("lines");
    block.functions.iter().map(move |function| names.upper(&function.name))
}

/// The path of the static that holds a function's code.
pub fn function_path(program: &Program, block: usize, function: usize) -> TokenStream {
    let (glue, name) = (glue_path(program, block), static_names(&program.rust.blocks[block]).nth(function));
    quote!(#glue::#name)
}

/// The path of the range of the generated file's lines that hold a form's code.
pub fn lines_path(program: &Program, block: usize) -> TokenStream {
    let glue = glue_path(program, block);
    quote!(#glue::LINES)
}

pub fn append_modules(program: &Program, file: &mut String) -> Origins {
    let mut writer = Writer { file, regions: Vec::new() };
    let sources: BTreeSet<u32> = program.rust.blocks.iter().map(|block| block.span.source).collect();
    for source in sources {
        for (depth, index) in blocks_in(program, source).enumerate() {
            if depth == 0 {
                // The generated code's own settings are not for what a person wrote.
                writer.file.push_str("\n#[allow(unsafe_code)]\n#[deny(arithmetic_overflow, unconditional_panic)]");
            }
            writer.open_module(index, &program.rust.blocks[index], &program.sources[source as usize], depth > 0);
        }
        blocks_in(program, source).for_each(|_| writer.file.push_str("}\n"));
    }
    Origins(writer.regions)
}

struct Writer<'a> {
    file: &'a mut String,
    regions: Vec<Region>,
}

impl Writer<'_> {
    fn open_module(&mut self, index: usize, block: &RustBlock, source: &Source, is_nested: bool) {
        self.file.push_str(&format!("\npub mod {} {{\n", module_name(index)));
        let first_line = self.next_line();
        self.write(&format!("{}\n", block.code), Origin::Code(block.clone()));
        let [start, end] = [first_line, self.next_line()].map(Literal::usize_unsuffixed);
        if is_nested {
            self.file.push_str("use super::*;\n");
        }
        self.file.push_str("pub mod for_script {\n");
        self.file.push_str(&indented(quote! {
            use super::*;
            pub const LINES: ::std::ops::Range<u32> = #start..#end;
        }));
        for (function, name) in offered_in(&block.code).unwrap_or_default().iter().zip(static_names(block)) {
            self.write(&indented(glue(function, &name)), Origin::Glue(block.place(function.range(), source)));
        }
        self.file.push_str("}\n");
    }

    fn next_line(&self) -> usize {
        self.file.matches('\n').count() + 1
    }

    fn write(&mut self, text: &str, origin: Origin) {
        self.regions.push(Region { bytes: self.file.len()..self.file.len() + text.len(), origin });
        self.file.push_str(text);
    }
}

fn glue(function: &Offered, name: &Ident) -> TokenStream {
    let private = quote!(::semblance_runtime::__private);
    let (label, doc, ident) = (&function.name, function.doc(), &function.item.sig.ident);
    let body = passing(
        label,
        &function.types().collect::<Vec<_>>(),
        |arguments| quote!(crate::inline_rust::call(|| #private::host::Returned::into_outcome(super::#ident(#(#arguments),*)))),
    );
    quote!(pub static #name: crate::Code = crate::Code::documented(#label, #doc, |_, arguments| { #body });)
}

fn indented(items: TokenStream) -> String {
    prettyplease::unparse(&syn::parse_quote!(#items)).lines().map(|line| format!("    {line}\n")).collect()
}
