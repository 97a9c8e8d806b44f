//! The members that `defenum` makes.

use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use super::builtins;
use crate::fault::{Fault, Kind, Outcome};
use crate::value::{Object, Val};

builtins! {
    "#enum" => enumeration(name &members) Any -> VECTOR;
}

pub struct EnumMember {
    /// The name of its enumeration. Its address tells that from others of the same name.
    family: Arc<str>,
    pub name: Box<str>,
    ordinal: usize,
}

fn enumeration(name: &str, members: &[Val]) -> Val {
    let family: Arc<str> = name.into();
    Val::vector(members.iter().enumerate().map(|(ordinal, name)| {
        Val::object(EnumMember { family: family.clone(), name: name.as_str().unwrap_or_default().into(), ordinal })
    }))
}

impl EnumMember {
    /// `None` unless both are members of one enumeration.
    pub fn order(left: &Val, right: &Val) -> Option<Ordering> {
        let (left, right) = (left.downcast::<Self>()?, right.downcast::<Self>()?);
        Arc::ptr_eq(&left.family, &right.family).then(|| left.ordinal.cmp(&right.ordinal))
    }

    pub fn family(&self) -> &str {
        &self.family
    }
}

impl Object for EnumMember {
    fn type_name(&self) -> &'static str {
        "enum"
    }

    fn print(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        write!(out, "{}/{}", self.family, self.name)
    }

    fn call(&self, this: &Val, args: &mut [Val]) -> Outcome {
        match (args.len(), args.first().and_then(Val::as_keyword)) {
            (1, Some("ordinal")) => Ok(Val::int(self.ordinal as i64)),
            (1, Some("name")) => Ok(Val::string(&self.name)),
            _ => Err(Fault::new(Kind::Value, format!("{} answers only :name and :ordinal", this.brief()))),
        }
    }
}
