//! The evaluator: it compiles the core IR to register bytecode and runs that.
//!
//! A [`bytecode::Routine`] holds no counted value. Whatever it needs from the heap (constants, the cells of top-level
//! variables, the routines of the functions inside it) is among the captures of its closure. So nothing is counted
//! atomically until a closure is handed to another thread, and then only what that closure can reach.

mod bytecode;
mod compile;
mod liveness;
mod machine;

use std::collections::HashMap;

use compile::{Capture, Compiled};

use crate::fault::Outcome;
use crate::ir::{Home, Program, VarId};
use crate::value::Val;

/// Runs a program that has no external variables. An exit that nothing in it answers comes back as a fault.
pub fn run(program: &Program) -> Outcome {
    Prepared::new(program).run(&[])
}

/// The text that defines a function which the evaluator made: for one from a macro, that may be the macro's call.
pub(crate) fn definition(function: &Val) -> Option<&str> {
    let bytecode::Routine { span, sources, .. } = function.by_ref().captures().first()?.downcast()?;
    sources.get(span.source as usize)?.text.get(span.start as usize..span.end as usize)
}

/// A program that is ready to run, any number of times.
pub struct Prepared {
    main: Compiled,
    /// Where each external variable is among the cells that a run is given.
    externals: HashMap<VarId, usize>,
}

impl Prepared {
    pub fn new(program: &Program) -> Self {
        let main = compile::program(program);
        let external = |capture: &Capture| match *capture {
            Capture::Variable(variable) => match program.variable(variable).home {
                Home::External(index) => Some((variable, index as usize)),
                _ => None,
            },
            Capture::Constant(_) => None,
        };
        Self { externals: main.captures.iter().filter_map(external).collect(), main }
    }

    /// Runs with fresh top-level variables, and with a cell for each [`Home::External`].
    pub fn run(&self, externals: &[Val]) -> Outcome {
        let captures = self.main.captures.iter().map(|capture| match capture {
            Capture::Constant(value) => value.clone(),
            Capture::Variable(variable) => match self.externals.get(variable) {
                Some(&index) => externals[index].clone(),
                None => Val::cell(Val::UNBOUND),
            },
        });
        machine::start(Val::closure(&machine::CODE, captures).by_ref())
    }
}

#[cfg(test)]
mod tests;
