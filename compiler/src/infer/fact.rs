//! What is known about a value.

use semblance_runtime::__private::value::{Types, Val};

use super::Range;

pub const SEQUENCES: Types = Types::LIST.or(Types::VECTOR).or(Types::ARRAY);
/// The types whose values are followed from the place that makes them.
pub const TRACKED: Types = SEQUENCES.without(Types::NIL).or(Types::MAP).or(Types::FUNCTION).or(Types::OBJECT);

/// A place in the program that makes functions, collections, a class or its instances.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Origin {
    pub id: u32,
    /// Of [`TRACKED`], in the form that orders.
    kinds: u8,
}

const KINDS: [Types; 6] = [Types::PAIR, Types::VECTOR, Types::ARRAY, Types::MAP, Types::FUNCTION, Types::OBJECT];

impl Origin {
    /// One origin for each tracked type that a place makes.
    pub fn all(id: u32, types: Types) -> impl Iterator<Item = Self> {
        (0..KINDS.len() as u8).map(move |kinds| Self { id, kinds }).filter(move |origin| types.overlaps(origin.types()))
    }

    pub fn types(self) -> Types {
        KINDS[self.kinds as usize]
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Fact {
    /// None of them means that no value ever gets here.
    pub types: Types,
    /// Of the integers among them.
    pub range: Range,
    /// Which boolean it is, if it is one and that is known.
    pub flag: Option<bool>,
    /// In order, and none twice.
    pub origins: Vec<Origin>,
    /// The tracked types that may also come from somewhere unknown.
    pub untracked: Types,
}

impl Fact {
    pub const NEVER: Self = Self::of(Types::NONE);
    pub const ANY: Self = Self::of(Types::ANY);
    pub const NIL: Self = Self::of(Types::NIL);
    pub const BOOL: Self = Self::of(Types::BOOL);

    /// Any value of these types.
    pub const fn of(types: Types) -> Self {
        Self { types, range: Range::ANY, flag: None, origins: Vec::new(), untracked: types.and(TRACKED) }
    }

    pub fn int(range: Range) -> Self {
        if range.is_empty() { Self::NEVER } else { Self { range, ..Self::of(Types::INT) } }
    }

    pub fn flag(flag: Option<bool>) -> Self {
        Self { flag, ..Self::BOOL }
    }

    pub fn made_at(id: u32, types: Types) -> Self {
        Self { origins: Origin::all(id, types).collect(), untracked: Types::NONE, ..Self::of(types) }
    }

    /// For a constant that holds no other values.
    pub fn of_atom(value: &Val) -> Self {
        match (value.as_wide(), value.as_bool()) {
            _ if !value.is_bound() => Self::NEVER,
            _ if value.is_nil() => Self { untracked: Types::NONE, ..Self::of(value.types()) },
            (Some(n), _) => Self::int(Range::new(n, n)),
            (_, flag) => Self { flag, ..Self::of(value.types()) },
        }
    }

    pub fn is_never(&self) -> bool {
        self.types == Types::NONE
    }

    /// Whether there are values, and all have one of these types.
    pub fn is(&self, types: Types) -> bool {
        !self.is_never() && self.types.is_within(types)
    }

    pub fn may_be(&self, types: Types) -> bool {
        self.types.overlaps(types)
    }

    /// The range, if all the values are integers.
    pub fn ints(&self) -> Option<Range> {
        self.is(Types::INT).then_some(self.range)
    }

    /// Whether the values are all held in the word, but for the odd large number.
    pub fn is_seldom_counted(&self) -> bool {
        self.is(Types::NUMBER.or(Types::BOOL).or(Types::NIL).or(Types::SYMBOL).or(Types::KEYWORD))
    }

    /// Whether a test of the value is known to pass, or to fail.
    pub fn truth(&self) -> Option<bool> {
        let flags = self.may_be(Types::BOOL);
        let may_fail = self.may_be(Types::NIL.or(Types::VECTOR)) || flags && self.flag != Some(true);
        let may_pass = self.may_be(Types::ANY.without(Types::NIL.or(Types::BOOL))) || flags && self.flag != Some(false);
        (may_pass != may_fail).then_some(may_pass)
    }

    /// The values that have one of these types.
    pub fn only(&self, types: Types) -> Self {
        let types = self.types.and(types);
        Self {
            types,
            range: if types.overlaps(Types::INT) { self.range } else { Range::ANY },
            flag: self.flag.filter(|_| types.overlaps(Types::BOOL)),
            origins: self.origins.iter().copied().filter(|origin| types.overlaps(origin.types())).collect(),
            untracked: self.untracked.and(types),
        }
    }

    pub fn except(&self, types: Types) -> Self {
        self.only(Types::ANY.without(types))
    }

    /// The values other than the integers outside a range.
    pub fn with_range(&self, range: Range) -> Self {
        if !self.may_be(Types::INT) || range.is_empty() {
            self.except(Types::INT)
        } else {
            Self { range, ..self.clone() }
        }
    }

    pub fn join(mut self, other: &Self) -> Self {
        if other.may_be(Types::INT) {
            self.range = if self.may_be(Types::INT) { self.range.join(other.range) } else { other.range };
        }
        if other.may_be(Types::BOOL) {
            self.flag = other.flag.filter(|_| !self.may_be(Types::BOOL) || self.flag == other.flag);
        }
        for origin in &other.origins {
            if let Err(position) = self.origins.binary_search(origin) {
                self.origins.insert(position, *origin);
            }
        }
        Self { types: self.types.or(other.types), untracked: self.untracked.or(other.untracked), ..self }
    }

    pub fn union<'a>(facts: impl IntoIterator<Item = &'a Fact>) -> Self {
        facts.into_iter().fold(Self::NEVER, Self::join)
    }
}
