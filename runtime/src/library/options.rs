//! The keyword arguments of a built-in, as in `(io/read-file path :encoding "latin-1")`.

use super::Parameter;
use crate::fault::{Fault, Kind, Outcome};
use crate::value::Val;

pub(crate) struct Options<'a> {
    who: &'static str,
    given: Vec<(&'a str, &'a Val)>,
}

impl<'a> Options<'a> {
    /// `keys` are those that the built-in takes, without their colons.
    pub fn new(who: &'static str, keys: &[&str], arguments: impl IntoIterator<Item = &'a Val>) -> Outcome<Self> {
        let (mut arguments, mut given) = (arguments.into_iter(), Vec::new());
        while let Some(key) = arguments.next() {
            let Some(name) = key.as_keyword().filter(|name| keys.contains(name)) else {
                let message = format!("`{who}` has no key {}; it takes :{}", key.brief(), keys.join(" :"));
                return Err(Fault::new(Kind::Arity, message));
            };
            let missing = || Fault::new(Kind::Arity, format!("`{who}` got no value for :{name}"));
            given.push((name, arguments.next().ok_or_else(missing)?));
        }
        Ok(Self { who, given })
    }

    /// For keys that follow an optional argument. If that was left out, the first key has taken its place.
    pub fn after(who: &'static str, keys: &[&str], optional: &mut Option<&'a Val>, rest: &'a [Val]) -> Outcome<Self> {
        Self::new(who, keys, optional.take_if(|first| first.is_keyword()).into_iter().chain(rest))
    }

    /// A key whose value is NIL counts as left out.
    pub fn get<P: Parameter<'a>>(&self, key: &str) -> Outcome<Option<P>> {
        let value = self.given.iter().rfind(|(name, _)| *name == key).map(|(_, value)| *value);
        value.filter(|value| !value.is_nil()).map(|value| argument(self.who, &format!(":{key}"), value)).transpose()
    }
}

/// Converts an argument as a declared parameter would be.
pub(crate) fn argument<'a, P: Parameter<'a>>(who: &str, parameter: &str, value: &'a Val) -> Outcome<P> {
    P::from_argument(value)
        .ok_or_else(|| super::convert::refusal(who, parameter, P::EXPECTED, value, P::is_out_of_range))
}
