//! What the test suites share: the `semblance` command, scratch folders, and programs that carry their expectations.

mod command;
mod expectation;
mod files;
mod reported;

pub use command::{Finished, Mode, binary, finish, finish_with_input, memcheck, semblance, shared_cache};
pub use expectation::{Advice, Expectation, Failure, Verdict, run_as_commented};
pub use files::{Scratch, files_under, read, workspace_root};
pub use reported::{Reported, reported_in};

#[cfg(doctest)]
#[doc = include_str!("../../docs/inline.md")]
struct InlinePage;

#[cfg(doctest)]
#[doc = include_str!("../../docs/values.md")]
struct ValuesPage;

#[cfg(doctest)]
#[doc = include_str!("../../docs/engine.md")]
struct EnginePage;
