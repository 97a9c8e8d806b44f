//! What `do-times` and `do-list` walk.

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use crate::fault::{Fault, Kind, Outcome};
use crate::value::{Ref, Val};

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
    Other(Box<dyn Iterator<Item = Outcome>>),
}

impl Walk {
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

    /// The items of a list, vector, array, string or stream. An array's are read as the walk reaches them.
    #[inline]
    pub fn items(sequence: Val) -> Outcome<Self> {
        if sequence.is_vector() || sequence.is_list() || sequence.as_array().is_some() || sequence.is_string() {
            return Ok(Self::new(sequence, Steps::Sequence));
        }
        let refusal = || Fault::expected("do-list", "a list, vector, array or string", &sequence);
        sequence.as_stream().ok_or_else(refusal)?.walk()
    }

    pub fn over(elements: impl Iterator<Item = Outcome> + 'static) -> Self {
        Self::new(Val::NIL, Steps::Other(Box::new(elements)))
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
