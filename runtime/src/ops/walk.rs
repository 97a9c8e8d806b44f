//! What `do-times`, `do-list` and `for` walk.

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use crate::fault::{Fault, Kind, Outcome};
use crate::limits;
use crate::value::{Map, Ref, Shared, Val};

/// The elements of a loop. Producing one may fail, as reading a line may.
pub struct Walk {
    /// The rest of a list, or all of another sequence.
    sequence: Val,
    /// An index; for a string, in bytes.
    position: usize,
    kind: Steps,
}

/// An [object](crate::value::Object::as_stream) whose items are made as a loop asks for them.
pub trait Stream {
    fn walk(&self) -> Outcome<Walk>;
}

enum Steps {
    Sequence,
    Count { next: i64, end: i64, step: i64 },
    Other(Box<dyn Iterator<Item = Outcome> + Send>),
}

/// A walk between two steps, which another thread may take on.
pub struct PausedWalk {
    sequence: Shared,
    position: usize,
    kind: Steps,
}

impl PausedWalk {
    /// What it walks, unless its items are made as they are asked for.
    pub fn sequence(&self) -> Option<&Shared> {
        matches!(self.kind, Steps::Sequence).then_some(&self.sequence)
    }

    pub fn step(&mut self) -> Option<Outcome> {
        let (sequence, kind) = (std::mem::take(&mut self.sequence), std::mem::replace(&mut self.kind, Steps::Sequence));
        let mut walk = Walk { sequence: sequence.into_inner(), position: self.position, kind };
        let item = walk.next();
        *self = walk.pause();
        item
    }
}

impl Walk {
    /// What [`Self::items`] takes, for a message.
    pub const ACCEPTED: &str = "a collection, string, channel or iterator";

    #[inline(always)]
    fn new(sequence: Val, kind: Steps) -> Self {
        Self { sequence, position: 0, kind }
    }

    /// How many rounds `do-times` makes. A limit that no loop could reach is cut down to one that fits a word.
    #[inline]
    pub fn rounds(limit: Ref) -> Outcome<i64> {
        let rounded = || limit.to_double().map(|limit| (limit.ceil() as i64).min(crate::value::SMALL_MAX));
        limit.as_small().or_else(rounded).ok_or_else(|| Fault::expected("do-times", "a number", &limit))
    }

    pub fn times(limit: Ref) -> Outcome<Self> {
        Ok(Self::new(Val::NIL, Steps::Count { next: 0, end: Self::rounds(limit)?, step: 1 }))
    }

    /// The numbers of `(range args…)`, which has one to three arguments.
    pub fn range(args: &[Val]) -> Outcome<Self> {
        if let Some(other) = args.iter().find(|arg| !arg.is_int()) {
            return Err(Fault::expected("range", "integers", other));
        }
        let (zero, one) = (Val::small(0), Val::small(1));
        let (from, end, step) = match args {
            [from, end, rest @ ..] => (from, end, rest.first().unwrap_or(&one)),
            _ => (&zero, args.first().unwrap_or(&zero), &one),
        };
        if step.is(&zero) {
            return Err(Fault::new(Kind::Value, "the step of a `range` cannot be 0"));
        }
        if let (Some(next), Some(end), Some(step)) = (from.as_small(), end.as_small(), step.as_small()) {
            return Ok(Self::new(Val::NIL, Steps::Count { next, end, step }));
        }
        let [from, end, step] = [from, end, step].map(|n| n.to_big().map_or(BigInt::zero(), |n| n.into_owned()));
        let rising = step.is_positive();
        let numbers = std::iter::successors(Some(from), move |n| Some(n + &step));
        let before_end = move |n: &BigInt| if rising { *n < end } else { *n > end };
        Ok(Self::over(numbers.take_while(before_end).map(|n| Ok(Val::big(n)))))
    }

    #[inline]
    fn is_sequence(value: &Val) -> bool {
        value.is_vector() || value.is_list() || value.as_array().is_some() || value.is_string()
    }

    pub fn accepts(value: &Val) -> bool {
        Self::is_sequence(value) || value.is_map() || value.as_stream().is_some()
    }

    /// The items of a sequence or a stream, or the entries that a map has now. An array's items are read as the walk
    /// reaches them.
    #[inline]
    pub fn items(sequence: Val) -> Outcome<Self> {
        if Self::is_sequence(&sequence) { Ok(Self::new(sequence, Steps::Sequence)) } else { Self::others(&sequence) }
    }

    #[inline(never)]
    fn others(value: &Val) -> Outcome<Self> {
        if let Some(map) = value.as_map() {
            return Self::entries(map);
        }
        let refusal = || Fault::new(Kind::Type, format!("a loop walks {}, not {}", Self::ACCEPTED, value.described()));
        value.as_stream().ok_or_else(refusal)?.walk()
    }

    fn entries(map: &Map) -> Outcome<Self> {
        limits::reserve(map.len(), size_of::<[Val; 7]>())?;
        let entries = map.entries().into_iter().map(|(key, value)| Val::vector([key, value]));
        Ok(Self::new(Val::vector(entries), Steps::Sequence))
    }

    /// For items that are made on demand, perhaps by another thread. For values at hand, give [`Self::items`] a vector.
    pub fn over(elements: impl Iterator<Item = Outcome> + Send + 'static) -> Self {
        Self::new(Val::NIL, Steps::Other(Box::new(elements)))
    }

    pub fn pause(self) -> PausedWalk {
        PausedWalk { sequence: Shared::new(self.sequence), position: self.position, kind: self.kind }
    }

    #[inline(never)]
    fn next_in_general(&mut self) -> Option<Outcome> {
        if let Steps::Other(elements) = &mut self.kind {
            return elements.next();
        }
        if let Some(array) = self.sequence.as_array() {
            self.position += 1;
            return array.get(self.position as i64 - 1).map(Ok);
        }
        let character = self.sequence.as_str()?.get(self.position..)?.chars().next()?;
        self.position += character.len_utf8();
        Some(Ok(Val::character(character)))
    }
}

impl Iterator for Walk {
    type Item = Outcome;

    #[inline(always)]
    fn next(&mut self) -> Option<Outcome> {
        let sequence = self.sequence.by_ref();
        if let Some(item) = sequence.vector_item(self.position) {
            self.position += 1;
            return Some(Ok(item.owned()));
        }
        if let Some((head, tail)) = sequence.split_list() {
            let head = head.owned();
            self.sequence = tail.owned();
            return Some(Ok(head));
        }
        if let Some(item) = sequence.array_item(self.position as i64) {
            self.position += 1;
            return Some(Ok(item));
        }
        if let Steps::Count { next, end, step } = &mut self.kind {
            let current = *next;
            let inside = if *step > 0 { current < *end } else { current > *end };
            *next += if inside { *step } else { 0 };
            return inside.then(|| Ok(Val::small(current)));
        }
        self.next_in_general()
    }

    /// Exact for a range of word-sized integers and for a vector.
    fn size_hint(&self) -> (usize, Option<usize>) {
        let left = match (&self.kind, self.sequence.as_vector()) {
            (&Steps::Count { next, end, step }, _) => {
                let distance = u64::try_from((end - next) * step.signum()).unwrap_or(0);
                usize::try_from(distance.div_ceil(step.unsigned_abs())).unwrap_or(usize::MAX)
            }
            (_, Some(items)) => items.len().saturating_sub(self.position),
            _ => return (0, None),
        };
        (left, Some(left))
    }
}
