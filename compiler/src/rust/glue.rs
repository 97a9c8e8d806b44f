//! The names and the conversions through which a script calls a Rust function.

use proc_macro2::{Group, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::Type;
use syn::ext::IdentExt;
use syn::spanned::Spanned;

/// `first_name` is `first-name`, and `HTTPStatus` is `http-status`.
pub fn kebab_case(ident: &Ident) -> String {
    let letters: Vec<char> = ident.unraw().to_string().chars().collect();
    let mut name = String::new();
    for (index, &letter) in letters.iter().enumerate() {
        if letter == '_' {
            name.push(if name.chars().all(|earlier| earlier == '_') { '_' } else { '-' });
            continue;
        }
        let before = index.checked_sub(1).map_or('_', |before| letters[before]);
        let lower_follows = letters.get(index + 1).is_some_and(|after| after.is_lowercase());
        if letter.is_uppercase() && before != '_' && (!before.is_uppercase() || lower_follows) {
            name.push('-');
        }
        name.extend(letter.to_lowercase());
    }
    name
}

/// Statements that convert the values in `arguments` to the given types, and then give the `Outcome` of the code that
/// `call` makes from their names. `label` is what messages call the function.
pub fn passing(label: &str, types: &[&Type], call: impl FnOnce(&[Ident]) -> TokenStream) -> TokenStream {
    let host = quote!(::semblance_runtime::__private::host);
    let arguments: Vec<_> = (0..types.len()).map(|index| format_ident!("argument_{index}")).collect();
    let mut body = call(&arguments);
    for (index, (argument, parameter)) in arguments.iter().zip(types).enumerate().rev() {
        let elided = without_lifetimes(parameter.to_token_stream());
        body = quote_spanned! {located(parameter)=>
            <#elided as ::semblance_runtime::__private::host::Parameter<_>>::pass(
                #argument,
                #host::Position { function: #label, index: #index },
                |#argument| #body,
            )
        };
    }
    quote! {
        let [#(#arguments),*] = #host::exactly(#label, arguments)?;
        #body
    }
}

/// Puts rustc's complaint about a type on that type.
pub fn located(written: &Type) -> Span {
    Span::call_site().located_at(written.span())
}

/// A type with `'_` for each lifetime, since those of a function are not in scope beside it.
fn without_lifetimes(tokens: TokenStream) -> TokenStream {
    let mut after_tick = false;
    let elide = |token: TokenTree| {
        let is_tick = matches!(&token, TokenTree::Punct(punct) if punct.as_char() == '\'');
        match (std::mem::replace(&mut after_tick, is_tick), token) {
            (true, TokenTree::Ident(name)) if name != "static" => Ident::new("_", name.span()).into(),
            (_, TokenTree::Group(group)) => {
                let mut elided = Group::new(group.delimiter(), without_lifetimes(group.stream()));
                elided.set_span(group.span());
                elided.into()
            }
            (_, other) => other,
        }
    };
    tokens.into_iter().map(elide).collect()
}
