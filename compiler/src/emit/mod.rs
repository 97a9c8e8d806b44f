//! Writes Rust for an analysed program.
//!
//! A [`Unit`] holds what the whole program shares, and a [`function::Emitter`] writes one function. Every fast path
//! that it calls is right for any value; inferred facts choose among them, and allow unboxing.

mod arithmetic;
mod arrangement;
mod builtins;
mod calls;
mod classes;
mod code;
mod collections;
mod comparisons;
mod constants;
mod control;
mod errors;
mod function;
mod globals;
mod inline_rust;
mod loops;
mod names;
mod operands;
mod slots;
mod variables;
mod views;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use code::Code;
use constants::Constants;
pub use names::Names;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;
use semblance_runtime::__private::ir::{FunctionId, Program, Usage, VarId};
use semblance_runtime::__private::value::Keyword;

use crate::infer::Facts;
use crate::ownership::Ownership;

#[derive(Clone, Copy)]
pub struct Analysis<'p> {
    pub program: &'p Program,
    pub usage: &'p Usage,
    pub facts: &'p Facts<'p>,
    pub ownership: &'p Ownership<'p>,
    /// Of the functions whose base cases are inlined, the functions that hold the rest.
    pub recursive_cases: &'p HashMap<FunctionId, FunctionId>,
    /// Whether more than one thread may run the program's code.
    pub is_threaded: bool,
}

/// A program may well have unused variables, and code that inference found never to run is not checked for sense.
pub fn allowed_lints() -> TokenStream {
    quote!(unused, arithmetic_overflow, unconditional_panic, clippy::all)
}

pub fn executable(analysis: Analysis) -> syn::File {
    let mut unit = Unit::new(analysis);
    let run = unit.adapted_call(analysis.program.main, quote!(), Vec::new(), Code::owned);
    let report_panics = unit.report_panics();
    // The modules of `rust` forms lift the ban for themselves.
    let ban = if analysis.program.rust.blocks.is_empty() { quote!(forbid) } else { quote!(deny) };
    let (lints, items) = (allowed_lints(), unit.into_items());
    syn::parse_quote! {
        #![#ban(unsafe_code)]
        #![allow(#lints)]

        use semblance_runtime::__private::generated::*;

        #[global_allocator]
        static ALLOCATOR: Allocator = Allocator;

        fn main() -> std::process::ExitCode {
            #report_panics
            program::run_executable(|| {
                prepare();
                #run
            })
        }

        #items
    }
}

pub fn module(analysis: Analysis) -> TokenStream {
    let mut unit = Unit::new(analysis);
    let (program, mut locals) = (analysis.program, unit.locals.clone());
    let params = &program.function(program.main).params;
    let names: Vec<Ident> = params.iter().map(|&param| locals.lower(&program.variable(param).name)).collect();
    let args = names.iter().map(|name| Code::place(quote!(#name), true)).collect();
    let run = unit.adapted_call(program.main, quote!(), args, Code::owned);
    let (count, items) = (Literal::usize_unsuffixed(names.len()), unit.into_items());
    quote! {
        use ::semblance_runtime::__private::generated::*;

        pub fn run([#(#names),*]: [Val; #count]) -> Outcome {
            static PREPARED: ::std::sync::Once = ::std::sync::Once::new();
            PREPARED.call_once(prepare);
            #run
        }

        #items
    }
}

enum Progress {
    /// `true` once a call has come back round to it.
    Started {
        is_recursive: bool,
    },
    Written {
        item: function::Item,
        is_fallible: bool,
    },
}

/// What the functions of one program share.
struct Unit<'p> {
    analysis: Analysis<'p>,
    hot: BTreeSet<FunctionId>,
    /// The functions that were cut out of larger ones.
    parts: BTreeSet<FunctionId>,
    /// The functions that a loop over a collection calls directly.
    callbacks: BTreeSet<FunctionId>,
    /// For statics and constants, which are in upper case.
    statics: Names,
    /// What each function's locals start from: the names of all functions are taken.
    locals: Names,
    functions: BTreeMap<FunctionId, Ident>,
    progress: BTreeMap<FunctionId, Progress>,
    /// The functions that are used as values, and the statics that hold their code.
    codes: BTreeMap<FunctionId, Ident>,
    globals: BTreeMap<VarId, Ident>,
    sources: BTreeMap<u32, Ident>,
    constants: Constants,
    member_caches: Vec<Ident>,
    /// Where each keyword stands in the first map literal that has it.
    field_positions: HashMap<u64, usize>,
}

impl<'p> Unit<'p> {
    fn new(analysis: Analysis<'p>) -> Self {
        let Analysis { program, usage, facts, .. } = analysis;
        let mut names = Names::default();
        // In a host the entry point has this name.
        if analysis.is_threaded {
            names.lower("run");
        }
        let mut functions = BTreeMap::from([(program.main, names.lower("top-level"))]);
        // Named functions choose first, so that they keep their names.
        let (named, unnamed): (Vec<_>, Vec<_>) =
            usage.reachable.iter().partition(|&&id| program.function(id).name.is_some());
        for id in named.into_iter().chain(unnamed) {
            let function = program.function(id);
            let name = function.name.clone().unwrap_or_else(|| format!("fn-at-line-{}", function.span.line));
            functions.entry(id).or_insert_with(|| names.lower(&name));
        }
        Self {
            analysis,
            hot: facts.hot_functions(),
            parts: BTreeSet::new(),
            callbacks: BTreeSet::new(),
            statics: Names::default(),
            locals: names.inner(),
            functions,
            progress: BTreeMap::new(),
            codes: BTreeMap::new(),
            globals: BTreeMap::new(),
            sources: BTreeMap::new(),
            constants: Constants::default(),
            member_caches: Vec::new(),
            field_positions: slots::field_positions(analysis),
        }
    }

    /// Writes every function, and then all that they have asked for.
    fn into_items(mut self) -> TokenStream {
        let Analysis { program, usage, .. } = self.analysis;
        usage.reachable.iter().for_each(|&function| _ = self.is_fallible(function));
        let codes: TokenStream = self.codes.clone().into_iter().map(|(id, name)| self.code_static(id, &name)).collect();
        let globals = self.global_items();
        let constants = self.constant_items();
        let functions = self.arranged_functions();
        let sources = self.sources.clone().into_iter().map(|(index, name)| {
            let source = &program.sources[index as usize];
            let (file, text, count) = (&*source.name, &*source.text, Literal::usize_unsuffixed(source.functions.len()));
            let extents = source.functions.iter().map(|extent| {
                let (name, [start, end]) = (&*extent.name, [extent.start, extent.end].map(Literal::u32_unsuffixed));
                quote!(Extent::new(#name, #start, #end))
            });
            let first_line = Literal::u32_unsuffixed(source.first_line);
            let start = (source.first_line != 1).then(|| quote!(.starting_at_line(#first_line)));
            quote! {
                static #name: &Source = {
                    static FUNCTIONS: [Extent; #count] = [#(#extents),*];
                    &Source::embedded(#file, #text, &FUNCTIONS) #start
                };
            }
        });
        let caches = &self.member_caches;
        quote!(#globals #functions #codes #constants #(static #caches: fast::MemberCache = fast::MemberCache::new();)* #(#sources)*)
    }

    fn source(&mut self, index: u32) -> Ident {
        self.sources.entry(index).or_insert_with(|| self.statics.upper("source")).clone()
    }

    /// A static for one call of a member.
    fn member_cache(&mut self, key: Keyword) -> Ident {
        let name = self.statics.upper(&format!("place-of-{}", key.by_ref().as_keyword().unwrap_or_default()));
        self.member_caches.push(name.clone());
        name
    }

    /// The static that holds a function's code.
    fn code_of(&mut self, function: FunctionId) -> Ident {
        self.codes.entry(function).or_insert_with(|| self.statics.upper(&self.functions[&function].to_string())).clone()
    }
}
