//! Constants. One that fits in a word is a Rust constant, and any other is built once, before the program starts.

use std::collections::{BTreeSet, HashMap};

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};
use semblance_runtime::__private::generated::packed;
use semblance_runtime::__private::value::{Keyword, Ref, Val, View};

use super::Unit;
use super::code::Code;
use crate::infer::Fact;
use crate::ownership::Repr;

/// The most items of one constant that are written as code. Packed in a string, it costs rustc far less.
const MAX_WRITTEN_ITEMS: usize = 24;
/// How many constants one function builds.
const BATCH: usize = 50;

#[derive(Default)]
pub struct Constants {
    /// By word. The program keeps every constant alive, so no address is used twice.
    names: HashMap<u64, Ident>,
    immediates: TokenStream,
    built: Vec<(Ident, Val)>,
    /// The symbols and keywords that are too long for a word to hold.
    long_names: BTreeSet<String>,
}

impl Unit<'_> {
    /// A borrow of it is always a lasting one.
    pub fn constant(&mut self, value: &Val) -> Code {
        let code = match value.view() {
            View::Int(n) if n != i64::MIN => return Code::int(n),
            View::Int(_) | View::Big if Repr::of(&Fact::of_atom(value)) == Repr::Wide => {
                return Code::wide(value.as_wide().unwrap_or_default());
            }
            View::Double(x) => return Code::double(x),
            View::Bool(flag) => Code::new(Repr::Bool, quote!(#flag)),
            View::Internal => Code::named_constant(quote!(UNBOUND)),
            View::List(_) if value.is_nil() => Code::named_constant(quote!(NIL)),
            View::Vector([]) => Code::named_constant(quote!(EMPTY_VECTOR)),
            View::Str(text) if !value.is_counted() => {
                Code::new(Repr::Borrowed, quote!(Ref::short_string(#text))).or_owned(quote!(Val::string(#text)))
            }
            View::Symbol(name) if Ref::symbol(name).is(value) => self.name_constant(value, "symbol", name),
            View::Keyword(name) if Ref::keyword(name).is(value) => self.name_constant(value, "keyword", name),
            View::Str(text) => self.built_constant(value, text),
            _ => self.built_constant(value, value.type_name()),
        };
        code.stable().knowing(&Fact::of_atom(value))
    }

    fn name_constant(&mut self, value: &Val, kind: &str, name: &str) -> Code {
        let constant = self.constants.names.entry(value.word()).or_insert_with(|| {
            let (constant, make) = (self.statics.upper(&format!("{kind}-{name}")), format_ident!("{kind}"));
            self.constants.immediates.extend(quote!(const #constant: Ref = Ref::#make(#name);));
            self.constants.long_names.extend((name.len() > 7).then(|| name.to_owned()));
            constant
        });
        Code::new(Repr::Borrowed, quote!(#constant))
    }

    pub fn keyword_constant(&mut self, keyword: Keyword) -> TokenStream {
        let keyword = keyword.by_ref();
        let name = keyword.as_keyword().unwrap_or_default();
        self.constants.long_names.extend((name.len() > 7).then(|| name.to_owned()));
        quote!(Keyword::constant(#name))
    }

    fn built_constant(&mut self, value: &Val, hint: &str) -> Code {
        let name = self.constants.names.entry(value.word()).or_insert_with(|| {
            let name = self.statics.upper(&hint.chars().take(24).collect::<String>());
            self.constants.built.push((name.clone(), value.clone()));
            name
        });
        Code::new(Repr::Borrowed, quote!(#name.get()))
    }

    /// The constants, and the function `prepare`, which must run before anything else.
    pub fn constant_items(&self) -> TokenStream {
        let Constants { immediates, built, long_names, .. } = &self.constants;
        let statics = self.statics_of(built.iter().map(|(name, _)| (name.clone(), Repr::Borrowed)));
        let names = (!long_names.is_empty()).then(|| quote!(data::register_names(&[#(#long_names),*]);));
        let batches = built.chunks(BATCH).map(|batch| {
            let statements = batch.iter().map(|(name, value)| {
                let value = build(value);
                quote!(#name.fix(#value);)
            });
            if built.len() <= BATCH { quote!(#(#statements)*) } else { quote!(data::apart(|| { #(#statements)* });) }
        });
        quote!(#immediates #statics fn prepare() { #names #(#batches)* })
    }
}

fn build(value: &Val) -> TokenStream {
    if parts(value) > MAX_WRITTEN_ITEMS { packed(value) } else { write(value) }
}

fn parts(value: &Val) -> usize {
    match value.view() {
        View::List(items) => items.map(parts).sum::<usize>() + 1,
        View::Vector(items) => items.iter().map(parts).sum::<usize>() + 1,
        _ => 1,
    }
}

fn packed(value: &Val) -> TokenStream {
    let mut text = String::new();
    packed::pack(value, &mut text);
    quote!(data::constant(#text))
}

fn write(value: &Val) -> TokenStream {
    let all = |items: &mut dyn Iterator<Item = &Val>| items.map(write).collect::<Vec<_>>();
    match value.view() {
        View::List(mut items) => {
            let items = all(&mut items);
            quote!(Val::list_of([#(#items),*]))
        }
        View::Vector(items) => {
            let items = all(&mut items.iter());
            quote!(Val::vector_of([#(#items),*]))
        }
        View::Str(text) => quote!(data::string(#text)),
        View::Symbol(name) => quote!(Val::symbol(#name)),
        View::Keyword(name) => quote!(Val::keyword(#name)),
        View::Int(n) if n != i64::MIN => Code::int(n).owned().into_token_stream(),
        View::Double(x) => Code::double(x).owned().into_token_stream(),
        View::Bool(flag) => quote!(Val::bool(#flag)),
        _ => packed(value),
    }
}
