//! Built-ins as values. A script could hand `sys/exit` to its host to call, so what it gets is tied to its sandbox.

use std::sync::Arc;

use super::{Sandbox, locked};
use crate::fault::Outcome;
use crate::ops;
use crate::value::{Code, Object, Ref, Shared, Val};

/// Its captures are the built-in, then a [`Tie`].
static TIED: Code = Code::generic(|captures| captures[0].description().unwrap_or_default(), call_tied);

struct Tie(Arc<Sandbox>);

impl Object for Tie {
    fn type_name(&self) -> &'static str {
        "sandbox"
    }
}

fn call_tied(this: Ref, args: &mut [Val]) -> Outcome {
    let Tie(sandbox) = this.captures()[1].downcast().expect("a tied built-in captures its sandbox");
    sandbox.run(&this.captures()[0], args, |builtin, args| ops::call(builtin.by_ref(), args))
}

impl Sandbox {
    /// A function that calls a built-in inside the sandbox. It is the same one each time, so that it equals itself.
    pub fn tie(self: &Arc<Self>, builtin: Val) -> Val {
        let word = builtin.word();
        let make = || Val::closure(&TIED, [builtin, Val::object(Tie(Arc::clone(self)))]);
        let mut state = locked(&self.state);
        let Some(holdings) = &mut state.holdings else { return make() };
        let index = holdings.builtins.binary_search_by_key(&word, |(word, _)| *word).unwrap_or_else(|index| {
            holdings.builtins.insert(index, (word, Shared::new(make())));
            index
        });
        Val::clone(&holdings.builtins[index].1)
    }
}
