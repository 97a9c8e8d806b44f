//! The statics that hold top-level variables.
//!
//! In a program with one thread they are thread-local, which is the safe way to have them without atomics.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use semblance_runtime::__private::ir::VarId;

use super::Unit;
use crate::ownership::{Repr, Storage};

impl Unit<'_> {
    pub fn global(&mut self, variable: VarId) -> Ident {
        let name = &self.analysis.program.variable(variable).name;
        self.globals.entry(variable).or_insert_with(|| self.statics.upper(name)).clone()
    }

    pub fn global_items(&mut self) -> TokenStream {
        let (mut constants, mut statics) = (TokenStream::new(), Vec::new());
        for (variable, name) in self.globals.clone() {
            match self.analysis.ownership.storage(variable, self.analysis.program.main) {
                Storage::Constant(value) => {
                    let value = self.constant(value);
                    let repr = value.repr;
                    constants.extend(quote!(const #name: #repr = #value;));
                }
                Storage::Global(repr) => statics.push((name, *repr)),
                _ => statics.push((name, Repr::Borrowed)),
            }
        }
        let statics = self.statics_of(statics);
        quote!(#constants #statics)
    }

    /// Declares statics. A borrowed one is written once.
    pub fn statics_of(&self, statics: impl IntoIterator<Item = (Ident, Repr)>) -> TokenStream {
        let declarations = statics.into_iter().map(|(name, repr)| {
            let (kind, start) = match (self.analysis.is_threaded, repr) {
                (false, Repr::Borrowed) => (quote!(Fixed), quote!(Fixed::new())),
                (false, Repr::Owned) => (quote!(Slot), quote!(Slot::new())),
                (false, Repr::Int) => (quote!(Cell<i64>), quote!(Cell::new(0))),
                (false, Repr::Wide) => (quote!(Cell<i128>), quote!(Cell::new(0))),
                (false, Repr::Double) => (quote!(Cell<f64>), quote!(Cell::new(0.0))),
                (false, Repr::Bool) => (quote!(Cell<bool>), quote!(Cell::new(false))),
                (true, Repr::Borrowed) => (quote!(SharedFixed), quote!(SharedFixed::new())),
                (true, Repr::Owned) => (quote!(SharedSlot), quote!(SharedSlot::new())),
                (true, scalar) => (quote!(SharedScalar<#scalar>), quote!(SharedScalar::new())),
            };
            if self.analysis.is_threaded {
                quote!(static #name: #kind = #start;)
            } else {
                quote!(static #name: #kind = const { #start };)
            }
        });
        if self.analysis.is_threaded {
            return declarations.collect();
        }
        // A longer macro call would reach rustc's recursion limit.
        declarations.collect::<Vec<_>>().chunks(16).map(|group| quote!(thread_local! { #(#group)* })).collect()
    }
}
