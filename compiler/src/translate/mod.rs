//! From the core IR to Rust: every pass, in order.

#[cfg(test)]
mod tests;

use proc_macro2::TokenStream;
use quote::quote;
use semblance_runtime::__private::ir::{Expr, Node, Program, Usage};
use semblance_runtime::__private::library::{self, Effect};

use crate::emit::{self, Analysis};
use crate::infer::Facts;
use crate::ownership::Ownership;
use crate::rust::{Origins, append_modules};
use crate::{layout, rewrite};

/// The whole `main.rs` of a program.
pub struct Generated {
    pub rust: String,
    pub origins: Origins,
}

pub fn executable(program: &Program) -> Generated {
    let mut rust = layout::print(analysed(program, false, emit::executable));
    let origins = append_modules(program, &mut rust);
    Generated { rust, origins }
}

/// The items of a module for a Rust host. Its `run` takes an array with a value for each parameter of the program's
/// `main`, and runs the top level. Variables of [`Home::TopLevel`] are statics, so a program with any runs only once.
///
/// [`Home::TopLevel`]: semblance_runtime::__private::ir::Home::TopLevel
pub fn module(program: &Program) -> TokenStream {
    analysed(program, true, emit::module)
}

/// The attributes that such a module needs.
pub fn module_attributes() -> TokenStream {
    let lints = emit::allowed_lints();
    quote!(#[allow(#lints, missing_docs, unreachable_pub, unused_results, clippy::pedantic, clippy::nursery, clippy::restriction)])
}

/// Whether a program can reach a part of the library that is behind one of the runtime's features.
pub fn needs_optional_crates(program: &Program) -> bool {
    let needs = |expr: &Expr| match &expr.node {
        Node::Builtin(builtin) => library::needs_optional_crates(builtin, None),
        Node::CallBuiltin(builtin, args) => library::needs_optional_crates(builtin, Some(args.len())),
        _ => false,
    };
    Usage::of(program).reachable.iter().any(|&function| program.function(function).body.any(&needs))
}

fn analysed<R>(program: &Program, is_hosted: bool, emit: impl FnOnce(Analysis) -> R) -> R {
    let mut program = program.clone();
    rewrite::literals::fold(&mut program);
    rewrite::macro_steps::count(&mut program);
    rewrite::finally::route_exits(&mut program);
    let recursive_cases = rewrite::base_cases::separate(&mut program);
    rewrite::spill::spill_long_lived(&mut program);
    rewrite::outline::split_large_functions(&mut program);
    let usage = Usage::of(&program);
    let is_threaded = is_hosted || starts_threads(&program, &usage);
    let facts = Facts::infer(&program, &usage, is_hosted, is_threaded);
    let ownership = Ownership::decide(&program, &usage, &facts, is_threaded);
    emit(Analysis {
        program: &program,
        usage: &usage,
        facts: &facts,
        ownership: &ownership,
        recursive_cases: &recursive_cases,
        is_threaded,
    })
}

fn starts_threads(program: &Program, usage: &Usage) -> bool {
    let spawns =
        |expr: &Expr| matches!(&expr.node, Node::Builtin(it) | Node::CallBuiltin(it, _) if it.effect == Effect::Spawns);
    usage.reachable.iter().any(|&function| program.function(function).body.any(&spawns))
}
