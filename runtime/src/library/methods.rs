//! The keyword operations of an object that has a fixed few.

use crate::fault::{Fault, Kind, Outcome};
use crate::ops::Arity;
use crate::value::Val;

/// Each one's name, without the colon, and how many arguments it takes.
pub(crate) struct Methods(pub &'static [(&'static str, usize)]);

impl Methods {
    /// The operation that `(this args…)` asks for, and its arguments, of which there is the right number.
    pub fn select<'a>(&self, this: &Val, args: &'a [Val]) -> Outcome<(&'static str, &'a [Val])> {
        let asked = args.first().and_then(Val::as_keyword);
        match self.0.iter().find(|(name, _)| Some(*name) == asked) {
            Some(&(name, count)) if args.len() == count + 1 => Ok((name, &args[1..])),
            Some(&(name, count)) => Err(Arity::exactly(count).mismatch(&format!(":{name}"), args.len() - 1)),
            None => Err(self.refusal(this, args.first())),
        }
    }

    #[cold]
    fn refusal(&self, this: &Val, asked: Option<&Val>) -> Fault {
        let (kind, problem) = match asked {
            None => (Kind::Arity, "needs an operation".to_owned()),
            Some(name) if name.is_keyword() => (Kind::Value, format!("has no operation {}", name.brief())),
            Some(other) => (Kind::Type, format!("takes an operation, not {}", other.described())),
        };
        let names: Vec<_> = self.0.iter().map(|(name, _)| format!(":{name}")).collect();
        Fault::new(kind, format!("this {} {problem}; it answers {}", this.type_name(), names.join(" ")))
    }
}
