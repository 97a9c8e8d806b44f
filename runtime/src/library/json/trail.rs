//! The way from the top of a document to a problem, gathered as the problem travels up.

use std::fmt::Write;

use crate::fault::{Fault, Kind};
use crate::limits::MAX_NESTING;
use crate::stack;
use crate::value::Val;

/// How many steps of a path a message shows.
const SHOWN_STEPS: usize = 12;

pub type Traced<T> = Result<T, Box<Problem>>;

pub enum Problem {
    /// The steps are keys and indices, innermost first.
    Data {
        kind: Kind,
        what: String,
        steps: Vec<Val>,
    },
    Other(Fault),
}

impl From<Fault> for Box<Problem> {
    fn from(fault: Fault) -> Self {
        Box::new(Problem::Other(fault))
    }
}

impl Problem {
    #[cold]
    pub fn new(kind: Kind, what: impl Into<String>) -> Box<Self> {
        Box::new(Self::Data { kind, what: what.into(), steps: Vec::new() })
    }

    #[cold]
    pub fn within(mut self: Box<Self>, step: Val) -> Box<Self> {
        if let Self::Data { steps, .. } = &mut *self {
            steps.push(step);
        }
        self
    }

    /// The message is the opening, the path as in ` in $.users[2]`, and what is wrong.
    pub fn into_fault(self, opening: &str) -> Fault {
        let (kind, what, steps) = match self {
            Self::Data { kind, what, steps } => (kind, what, steps),
            Self::Other(fault) => return fault,
        };
        let mut path = String::from(if steps.is_empty() { "" } else { " in $" });
        let is_word =
            |name: &&str| (1..40).contains(&name.len()) && name.chars().all(|c| c.is_alphanumeric() || c == '_');
        for step in steps.iter().rev().take(SHOWN_STEPS) {
            let _ = match step.as_str().or(step.as_keyword()).filter(is_word) {
                Some(name) => write!(path, ".{name}"),
                None => write!(path, "[{}]", step.brief()),
            };
        }
        let cut = if steps.len() > SHOWN_STEPS { "..." } else { "" };
        Fault::new(kind, format!("{opening}{path}{cut}: {what}"))
    }
}

/// Checks that there may be a collection inside this many others.
#[inline]
pub fn descend(depth: usize) -> Traced<()> {
    if depth >= MAX_NESTING {
        return Err(Problem::new(Kind::Limit, format!("it is nested more than {MAX_NESTING} levels deep")));
    }
    Ok(stack::check()?)
}
