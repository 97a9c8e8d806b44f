//! From the core IR to Rust: every pass, in order.

use semblance_runtime::__private::ir::{Program, Usage};

use crate::emit::{self, Analysis};
use crate::infer::Facts;
use crate::ownership::Ownership;
use crate::{layout, rewrite};

/// The whole `main.rs` of a program.
pub fn executable(program: &Program) -> String {
    layout::print(analysed(program, emit::executable))
}

fn analysed<R>(program: &Program, emit: impl FnOnce(Analysis) -> R) -> R {
    let mut program = program.clone();
    rewrite::literals::fold(&mut program);
    rewrite::finally::route_exits(&mut program);
    let usage = Usage::of(&program);
    let facts = Facts::infer(&program, &usage);
    let ownership = Ownership::decide(&program, &usage, &facts);
    emit(Analysis { program: &program, usage: &usage, facts: &facts, ownership: &ownership })
}
