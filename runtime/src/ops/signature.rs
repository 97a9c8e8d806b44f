//! Matching arguments to parameters.

use std::borrow::Cow;

use crate::fault::{Fault, Kind, Outcome};
use crate::value::{Keyword, Val};

/// How many arguments a function takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arity {
    pub min: usize,
    pub max: Option<usize>,
}

impl Arity {
    pub const fn exactly(count: usize) -> Self {
        Self { min: count, max: Some(count) }
    }

    #[inline(always)]
    pub fn accepts(self, count: usize) -> bool {
        count >= self.min && self.max.is_none_or(|max| count <= max)
    }

    /// The name is empty for a function without one.
    pub fn mismatch_message(self, name: &str, count: usize) -> String {
        let who = if name.is_empty() { "the function".to_owned() } else { format!("`{name}`") };
        let (amount, last) = match (self.min, self.max) {
            (min, None) => (format!("at least {min}"), min),
            (min, Some(max)) if min == max => (min.to_string(), max),
            (0, Some(max)) => (format!("at most {max}"), max),
            (min, Some(max)) => (format!("{min} to {max}"), max),
        };
        format!("{who} takes {amount} argument{}, but got {count}", if last == 1 { "" } else { "s" })
    }

    #[cold]
    #[inline(never)]
    pub fn mismatch(self, name: &str, count: usize) -> Fault {
        Fault::new(Kind::Arity, self.mismatch_message(name, count))
    }
}

/// Takes the arguments of a function that has required parameters only.
#[inline(always)]
pub fn arguments<const N: usize>(name: &str, args: &mut [Val]) -> Outcome<[Val; N]> {
    if args.len() != N {
        return Err(Arity::exactly(N).mismatch(name, args.len()));
    }
    Ok(std::array::from_fn(|index| args[index].take()))
}

/// A parameter list. Its slots are the required parameters, the optional ones, the keys, then the rest list.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Signature {
    pub required: usize,
    pub optional: usize,
    pub keys: Cow<'static, [Keyword]>,
    pub rest: bool,
}

impl Signature {
    pub const fn new(required: usize, optional: usize, keys: &'static [Keyword], rest: bool) -> Self {
        Self { required, optional, keys: Cow::Borrowed(keys), rest }
    }

    pub fn slots(&self) -> usize {
        self.required + self.optional + self.keys.len() + usize::from(self.rest)
    }

    /// Whether it has required parameters only.
    pub fn is_plain(&self) -> bool {
        self.slots() == self.required
    }

    pub fn arity(&self) -> Arity {
        let open = self.rest || !self.keys.is_empty();
        Arity { min: self.required, max: (!open).then_some(self.required + self.optional) }
    }

    /// Moves arguments into slots, one for each of [`Self::slots`]. One that was not given is left unbound.
    pub fn bind(&self, name: &str, args: &mut [Val], slots: &mut [Val]) -> Outcome<()> {
        if !self.arity().accepts(args.len()) {
            return Err(self.arity().mismatch(name, args.len()));
        }
        slots.fill(Val::UNBOUND);
        let positional = self.required + self.optional;
        let (given, extra) = args.split_at_mut(positional.min(args.len()));
        slots.iter_mut().zip(given).for_each(|(slot, arg)| *slot = arg.take());
        if !self.keys.is_empty() {
            self.bind_keys(name, extra, &mut slots[positional..])?;
        }
        if let Some(rest) = slots.last_mut().filter(|_| self.rest) {
            *rest = Val::list(extra.iter_mut().map(Val::take));
        }
        Ok(())
    }

    /// As [`Self::bind`], into new slots.
    #[inline(always)]
    pub fn arguments<const N: usize>(&self, name: &str, args: &mut [Val]) -> Outcome<[Val; N]> {
        if self.required + self.optional == N && (self.required..=N).contains(&args.len()) {
            return Ok(std::array::from_fn(|index| {
                if let Some(arg) = args.get_mut(index) { arg.take() } else { Val::UNBOUND }
            }));
        }
        let mut slots = [Val::UNBOUND; N];
        self.bind(name, args, &mut slots).map(|()| slots)
    }

    fn bind_keys(&self, name: &str, pairs: &[Val], slots: &mut [Val]) -> Outcome<()> {
        let who = || if name.is_empty() { "the function".to_owned() } else { format!("`{name}`") };
        for pair in pairs.chunks(2) {
            let Some(slot) = self.keys.iter().position(|key| key.by_ref().is(&pair[0])) else {
                let keys: Vec<String> = self.keys.iter().map(|key| format!("{key:?}")).collect();
                let message = format!("{} has no key {}; it takes {}", who(), pair[0].brief(), keys.join(" "));
                return Err(Fault::new(Kind::Arity, message));
            };
            let missing = || Fault::new(Kind::Arity, format!("{} got no value for {}", who(), pair[0].brief()));
            slots[slot] = pair.get(1).ok_or_else(missing)?.clone();
        }
        Ok(())
    }
}
