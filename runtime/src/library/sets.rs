//! Sets: mutable, shared by reference, and ordered by insertion.

use super::{builtins, stream};
use crate::fault::{Fault, Outcome};
use crate::limits;
use crate::ops::arith::objects::Operator;
use crate::ops::{Arity, Stream, Walk};
use crate::value::{Map, Object, Shared, Val};

builtins! {
    /// A new set of the arguments. It answers `:add!` and `:remove!`, which say whether they changed it.
    /// (let ((seen (hash-set 1 1.0 2))) [(seen :add! 3) (seen :remove! 9) seen]) ; => [T F #set[1 2 3]]
    /// (* (hash-set :a :b) (hash-set :b :c)) ; => #set[:b]
    "hash-set" => hash_set(&members) Pure -> OBJECT;
}

/// The keys of a map.
pub struct Set(Shared);

fn hash_set(members: &[Val]) -> Outcome {
    Set::of(members.iter().cloned())
}

impl Set {
    fn of(members: impl Iterator<Item = Val>) -> Outcome {
        Ok(Val::object(Self(Shared::new(Val::map(members.map(|member| (member, Val::T)))?))))
    }

    pub fn map(&self) -> &Map {
        self.0.as_map().unwrap_or_else(|| unreachable!("a set holds a map"))
    }

    /// The members at this moment.
    pub fn members(&self) -> impl Iterator<Item = Val> + use<> {
        self.map().entries().into_iter().map(|(member, _)| member)
    }

    fn operand<'a>(&self, who: &str, other: &'a Val) -> Outcome<&'a Self> {
        let other = other.downcast::<Self>().ok_or_else(|| Fault::expected(who, "a set after a set", other))?;
        limits::spend(self.map().len() + other.map().len()).map(|()| other)
    }

    fn those_in(&self, other: &Self, is_wanted: bool) -> Outcome {
        let mut kept = Vec::new();
        for member in self.members() {
            kept.extend((other.map().contains(&member)? == is_wanted).then_some(member));
        }
        Self::of(kept.into_iter())
    }
}

impl Object for Set {
    fn type_name(&self) -> &'static str {
        "set"
    }

    fn held(&self) -> Option<&Val> {
        Some(&self.0)
    }

    fn as_stream(&self) -> Option<&dyn Stream> {
        Some(self)
    }

    fn operate(&self, operator: Operator, right: &Val) -> Option<Outcome> {
        let other = self.operand(operator.name(), right);
        Some(match operator {
            Operator::Add => other.and_then(|other| Self::of(self.members().chain(other.members()))),
            Operator::Subtract => other.and_then(|other| self.those_in(other, false)),
            Operator::Multiply => other.and_then(|other| self.those_in(other, true)),
            Operator::Divide => return None,
        })
    }

    fn call(&self, this: &Val, args: &mut [Val]) -> Outcome {
        match (args.first().and_then(Val::as_keyword), &*args) {
            (Some("add!"), [_, member]) => self.map().insert_if_absent(member, Val::T).map(Val::bool),
            (Some("remove!"), [_, member]) => Ok(Val::bool(self.map().remove(member)?.is_some())),
            (Some(name @ ("add!" | "remove!")), _) => {
                Err(Arity::exactly(1).mismatch(&format!(":{name}"), args.len() - 1))
            }
            (Some("length"), [_]) => Ok(Val::int(self.map().len() as i64)),
            _ => stream::call(self, this, args),
        }
    }
}

impl Stream for Set {
    fn walk(&self) -> Outcome<Walk> {
        Walk::items(Val::vector(self.members()))
    }
}
