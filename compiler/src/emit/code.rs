//! A Rust expression, with what it takes to use it in another: its type, its precedence and what it borrows.

use proc_macro2::{Literal, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use semblance_runtime::__private::ir::VarId;
use semblance_runtime::__private::value::Types;

use crate::infer::{Fact, Range};
use crate::ownership::{Repr, is_immediate_scalar};

/// How tightly an expression holds together, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Block,
    Or,
    And,
    Comparison,
    Bitwise,
    Sum,
    Product,
    Prefix,
    Postfix,
}

#[derive(Clone)]
pub struct Code {
    tokens: TokenStream,
    pub repr: Repr,
    precedence: Precedence,
    pub fact: Fact,
    /// A better spelling of a borrowed value as a `Val`.
    owned: Option<TokenStream>,
    /// A better spelling of a borrowed value before a method call.
    receiver: Option<TokenStream>,
    literal: Option<i64>,
    /// Of a block: its statements, and its value.
    parts: Option<Box<(TokenStream, Code)>>,
    /// It has no effect and gives the same value whenever it is evaluated within its operation.
    pub is_stable: bool,
    /// The local variable that it reads directly or borrows from.
    pub reads: Option<VarId>,
}

impl ToTokens for Code {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        self.tokens.to_tokens(tokens);
    }
}

impl ToTokens for Repr {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.extend(match self {
            Self::Int => quote!(i64),
            Self::Wide => quote!(i128),
            Self::Double => quote!(f64),
            Self::Bool => quote!(bool),
            Self::Owned => quote!(Val),
            Self::Borrowed => quote!(Ref),
        });
    }
}

impl Code {
    /// A call, a path or anything else that never needs brackets.
    pub fn new(repr: Repr, tokens: TokenStream) -> Self {
        let fact = match repr {
            Repr::Int => Fact::int(Range::new(i64::MIN.into(), i64::MAX.into())),
            Repr::Wide => Fact::of(Types::INT),
            Repr::Double => Fact::of(Types::DOUBLE),
            Repr::Bool => Fact::BOOL,
            Repr::Owned | Repr::Borrowed => Fact::ANY,
        };
        let (owned, receiver, literal, parts, is_stable, reads) = Default::default();
        Self { tokens, repr, precedence: Precedence::Postfix, fact, owned, receiver, literal, parts, is_stable, reads }
    }

    pub fn int(n: i64) -> Self {
        let digits = Literal::u64_unsuffixed(n.unsigned_abs());
        let code = Self::signed(Repr::Int, n < 0, quote!(#digits));
        Self { literal: Some(n), fact: Fact::int(Range::new(n.into(), n.into())), ..code }
    }

    pub fn wide(n: i128) -> Self {
        let digits: TokenStream = format!("{:#x}_i128", n.unsigned_abs()).parse().unwrap_or_default();
        Self::signed(Repr::Wide, n < 0, digits).knowing(&Fact::int(Range::new(n, n)))
    }

    pub fn double(x: f64) -> Self {
        let magnitude = match x.abs() {
            _ if x.is_nan() => quote!(f64::NAN),
            f64::INFINITY => quote!(f64::INFINITY),
            // Unlike `Literal::f64_unsuffixed`, this keeps an exponent short.
            finite => format!("{finite:?}").parse().unwrap_or_default(),
        };
        Self::signed(Repr::Double, x.is_sign_negative() && !x.is_nan(), magnitude)
    }

    fn signed(repr: Repr, negative: bool, magnitude: TokenStream) -> Self {
        let code = Self::new(repr, magnitude);
        if negative { code.prefixed(quote!(-)).stable() } else { code.stable() }
    }

    /// A constant that both `Val` and `Ref` have.
    pub fn named_constant(name: TokenStream) -> Self {
        Self::new(Repr::Borrowed, quote!(Ref::#name)).or_owned(quote!(Val::#name)).stable()
    }

    /// A local of type `Val`, which is moved if a `Val` is wanted and this is its last use.
    pub fn place(name: TokenStream, is_last_use: bool) -> Self {
        let owned = if is_last_use { name.clone() } else { quote!(#name.clone()) };
        Self { receiver: Some(name.clone()), ..Self::new(Repr::Borrowed, quote!(#name.by_ref())) }
            .or_owned(owned)
            .stable()
    }

    pub fn or_owned(self, owned: TokenStream) -> Self {
        Self { owned: Some(owned), ..self }
    }

    pub fn stable(self) -> Self {
        Self { is_stable: true, ..self }
    }

    pub fn at(self, precedence: Precedence) -> Self {
        Self { precedence, ..self }
    }

    pub fn knowing(self, fact: &Fact) -> Self {
        Self { fact: fact.clone(), ..self }
    }

    /// Runs statements first.
    pub fn after(self, setup: TokenStream) -> Self {
        if setup.is_empty() {
            return self;
        }
        let value = self.typed();
        let block = Self::new(self.repr, quote!({ #setup #value })).at(Precedence::Block);
        Self { fact: self.fact.clone(), reads: self.reads, parts: Some(Box::new((setup, self))), ..block }
    }

    /// The statements that it starts with, and the rest, for a place where it may open out into both.
    pub fn opened(self) -> (TokenStream, Self) {
        match self.parts {
            Some(parts) => (parts.0, parts.1.knowing(&self.fact)),
            None => (TokenStream::new(), self),
        }
    }

    /// The `Outcome` that it unwraps with `?`, or else itself wrapped in one.
    pub fn into_outcome(self) -> TokenStream {
        let mut trees: Vec<TokenTree> = self.tokens.clone().into_iter().collect();
        match trees.pop() {
            Some(TokenTree::Punct(last)) if last.as_char() == '?' && self.precedence == Precedence::Postfix => {
                trees.into_iter().collect()
            }
            _ => quote!(Ok(#self)),
        }
    }

    fn tighter_than(&self, precedence: Precedence) -> TokenStream {
        if self.precedence > precedence { self.tokens.clone() } else { quote!((#self)) }
    }

    /// Ready to stand before a dot.
    pub fn receiver(&self) -> TokenStream {
        match &self.receiver {
            Some(receiver) => receiver.clone(),
            None if self.repr.is_scalar() => self.clone().borrowed().receiver(),
            None => self.tighter_than(Precedence::Prefix),
        }
    }

    /// Ready to stand before a block, or at the start of a statement.
    pub fn headed(&self) -> TokenStream {
        self.tighter_than(Precedence::Block)
    }

    pub fn prefixed(self, operator: TokenStream) -> Self {
        let operand = self.typed().tighter_than(Precedence::Prefix);
        Self::new(self.repr, quote!(#operator #operand)).at(Precedence::Prefix)
    }

    /// An integer literal alone would be taken for an `i32`.
    pub fn typed(&self) -> Self {
        let Some(n) = self.literal else { return self.clone() };
        let digits: TokenStream = format!("{}_i64", n.unsigned_abs()).parse().unwrap_or_default();
        Self::signed(Repr::Int, n < 0, digits)
    }

    /// Comparisons and bitwise operators never chain without brackets.
    pub fn binary(self, operator: TokenStream, precedence: Precedence, right: Self) -> Self {
        let left = if right.literal.is_some() { self.typed() } else { self };
        let (chains, floor) = match precedence {
            Precedence::Comparison => (false, Precedence::Bitwise),
            Precedence::Bitwise => (false, Precedence::Product),
            _ => (left.precedence == precedence, precedence),
        };
        let left_tokens = if chains { left.tokens } else { left.tighter_than(floor) };
        let right = if right.precedence == precedence && precedence <= Precedence::And {
            right.tokens
        } else {
            right.tighter_than(floor)
        };
        let repr = if precedence == Precedence::Comparison { Repr::Bool } else { left.repr };
        Self::new(repr, quote!(#left_tokens #operator #right)).at(precedence)
    }

    /// The same value as another type. Unboxing trusts the fact, so in code that never runs it may be nonsense.
    pub fn to(self, repr: Repr) -> Self {
        let is_small = self.fact.ints().is_some_and(Range::is_small);
        let (fact, is_stable, reads) = (self.fact.clone(), self.is_stable, self.reads);
        let tokens = match (self.repr, repr) {
            (from, to) if from == to => return self,
            (Repr::Int, Repr::Borrowed) if is_small => quote!(Ref::small(#self)),
            (Repr::Int, Repr::Owned) if is_small => quote!(Val::small(#self)),
            (Repr::Int, Repr::Owned) => quote!(Val::int(#self)),
            (Repr::Double, Repr::Owned) => quote!(Val::double(#self)),
            (Repr::Bool, Repr::Owned | Repr::Borrowed) => match self.fact.flag.filter(|_| is_stable) {
                Some(true) => quote!(#repr::T),
                Some(false) => quote!(#repr::F),
                None => quote!(#repr::bool(#self)),
            },
            (Repr::Int, Repr::Wide) if let Some(n) = self.literal => return Self::wide(n.into()),
            (Repr::Int, Repr::Wide) => quote!(i128::from(#self)),
            (Repr::Wide, Repr::Int) => {
                let wide = self.tighter_than(Precedence::Product);
                quote!((#wide as i64))
            }
            (Repr::Wide, Repr::Owned) => quote!(Val::wide(#self)),
            (Repr::Int | Repr::Wide | Repr::Double | Repr::Bool, _) => return self.to(Repr::Owned).to(repr),
            (_, Repr::Owned) if self.owned.is_some() => self.owned.unwrap_or_default(),
            (Repr::Owned, Repr::Borrowed) if self.fact.is_seldom_counted() => quote!(Number::new(#self).by_ref()),
            (from, _) => {
                let receiver = self.receiver();
                match repr {
                    Repr::Int if is_small && from == Repr::Owned => quote!(#receiver.into_small()),
                    Repr::Int if is_small => quote!(#receiver.known_small()),
                    Repr::Int => quote!(#receiver.known_int()),
                    Repr::Wide => quote!(#receiver.known_wide()),
                    Repr::Double => quote!(#receiver.known_double()),
                    Repr::Bool => quote!(#receiver.is_true()),
                    Repr::Owned => quote!(#receiver.owned()),
                    Repr::Borrowed => quote!(#receiver.by_ref()),
                }
            }
        };
        let reads = reads.filter(|_| is_stable || repr == Repr::Borrowed);
        Self { fact, is_stable, reads, ..Self::new(repr, tokens) }
    }

    pub fn owned(self) -> Self {
        self.to(Repr::Owned)
    }

    /// Valid until the end of the statement, at least.
    pub fn borrowed(self) -> Self {
        self.to(Repr::Borrowed)
    }

    /// A lasting expression as a borrow that lasts.
    pub fn lasting(self) -> Self {
        if is_immediate_scalar(&self.fact) { self.unboxed().borrowed() } else { self.borrowed() }
    }

    /// As a scalar, if the fact allows it.
    pub fn unboxed(self) -> Self {
        let repr = Repr::of(&self.fact);
        if repr.is_scalar() { self.to(repr) } else { self }
    }

    /// As an argument of a fast path, which takes numbers, borrows and owned values alike. A last use is moved only
    /// where the operation can make use of that.
    pub fn operand(self, may_consume: bool) -> Self {
        match self.repr {
            Repr::Int if self.literal.is_none() && is_immediate_scalar(&self.fact) => self.borrowed(),
            Repr::Bool => self.borrowed(),
            Repr::Wide => self.owned(),
            Repr::Borrowed if may_consume && self.is_moved() => self.owned(),
            _ => self,
        }
    }

    /// As an index, unboxed if it can be.
    pub fn index(self) -> Self {
        if Repr::of(&self.fact) == Repr::Int { self.unboxed() } else { self.borrowed() }
    }

    /// Whether it is a variable at its last use.
    pub fn is_moved(&self) -> bool {
        self.receiver.is_some() && self.owned.clone().is_some_and(|owned| owned.into_iter().count() == 1)
    }

    /// A number as an `f64`, as arithmetic with a double converts it.
    pub fn into_double(self) -> Self {
        let code = self.unboxed();
        match (code.repr, code.literal) {
            (Repr::Double, _) => code,
            (_, Some(n)) => Self::double(n as f64),
            (Repr::Int | Repr::Wide, _) => {
                let int = code.tighter_than(Precedence::Product);
                Self::new(Repr::Double, quote!(#int as f64)).at(Precedence::Bitwise)
            }
            _ => {
                let receiver = code.receiver();
                Self::new(Repr::Double, quote!(#receiver.known_number()))
            }
        }
    }

    /// Whether a test of the value passes.
    pub fn truth(self) -> Self {
        if self.repr == Repr::Bool {
            return self;
        }
        let receiver = self.receiver();
        Self::new(Repr::Bool, quote!(#receiver.is_true()))
    }
}
