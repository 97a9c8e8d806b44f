//! The order of the functions, and what keeps a large program quick to build.
//!
//! rustc optimises modules in parallel, so a large program's functions go into several. Only what is marked for it is
//! then inlined from one into another.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use semblance_runtime::__private::ir::FunctionId;

use super::function::Item;
use super::{Progress, Unit};

/// In forms, as all of these are.
const LARGE_PROGRAM: usize = 3000;
const MODULE: usize = 1000;
const SMALL_FUNCTION: usize = 30;

impl Unit<'_> {
    fn size(&self, function: FunctionId) -> usize {
        let mut forms = 0;
        self.analysis.program.function(function).body.walk(&mut |_| forms += 1);
        forms
    }

    /// The functions as they stand in the source, with the top level last.
    pub fn arranged_functions(&self) -> TokenStream {
        let program = self.analysis.program;
        let mut functions: Vec<FunctionId> = self.progress.keys().copied().collect();
        functions.sort_by_key(|&id| (id == program.main, program.function(id).span));
        let is_large = functions.iter().map(|&id| self.size(id)).sum::<usize>() > LARGE_PROGRAM;
        let mut modules = vec![(0, TokenStream::new())];
        for id in functions {
            let (size, is_hot) = (self.size(id), self.hot.contains(&id));
            // Inlining what seldom runs would only make a large function of many small ones.
            let is_small = size <= SMALL_FUNCTION;
            let hint = match () {
                () if self.analysis.recursive_cases.contains_key(&id) => quote!(#[inline(always)]),
                () if self.callbacks.contains(&id) && is_small => quote!(#[inline(always)]),
                () if self.parts.contains(&id) || is_large && !is_hot => quote!(#[inline(never)]),
                () if is_large && is_small => quote!(#[inline]),
                () => quote!(),
            };
            if is_large && modules.last().is_some_and(|(forms, _)| *forms > MODULE) {
                modules.push((0, TokenStream::new()));
            }
            let (Some((forms, module)), Progress::Written { item: Item { attributes, definition }, .. }) =
                (modules.last_mut(), &self.progress[&id])
            else {
                continue;
            };
            *forms += size;
            let visibility = is_large.then(|| quote!(pub));
            module.extend(quote!(#attributes #hint #visibility #definition));
        }
        let modules = modules.into_iter().zip(1_u32..).map(|((_, items), number)| {
            let name = format_ident!("part_{number}");
            if is_large { quote!(use #name::*; mod #name { use super::*; #items }) } else { items }
        });
        modules.collect()
    }
}
