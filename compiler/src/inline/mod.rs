//! `sem!` and `include_sem!`.
//!
//! | module | its job |
//! |---|---|
//! | `tokens`, `string` | the macro's input to a `transcript`, which knows where in the Rust file each form is |
//! | `arguments` | the values that come from Rust |
//! | `compile`, `files` | the front end and the translator |

mod arguments;
mod compile;
mod files;
mod string;
#[cfg(test)]
mod tests;
mod tokens;
mod transcript;

use arguments::{Argument, is_variable};
use compile::{Compiled, Refused};
use files::Folder;
use proc_macro2::{Delimiter, Span, TokenStream};
use quote::quote_spanned;
use semblance_runtime::__private::diagnostic::Diagnostic;
use syn::{Error, LitStr, Result};
use tokens::Transcriber;

use crate::report::{Style, render};
use crate::translate;

/// What `sem!` expands to. `call` is the text of the whole call, if rustc has it.
pub fn sem(input: TokenStream, call: Option<&str>) -> TokenStream {
    expand(input, call, Folder::around)
}

/// As [`sem`], but no file can be found. It is for input that a fuzzer makes.
pub fn sem_without_files(input: TokenStream) -> TokenStream {
    expand(input, None, |_| Folder::nowhere())
}

fn expand(input: TokenStream, call: Option<&str>, folder_of: fn(Span) -> Folder) -> TokenStream {
    let brackets = call.and_then(brackets_of);
    let expansion = match string::sole_literal(input.clone()) {
        Some(literal) if brackets != Some(Delimiter::Brace) => string_form(&literal, folder_of(literal.span())),
        _ if brackets.is_some_and(|brackets| brackets != Delimiter::Brace) => {
            let message =
                "write `sem! { … }` with braces, since rustfmt would respace this code and change its meaning";
            Err(Error::new(Span::call_site(), format!("{message}\nhelp: the string form is `sem!(\"…\")`")))
        }
        _ => token_form(input, folder_of),
    };
    expansion.unwrap_or_else(failure)
}

/// What `include_sem!` expands to.
pub fn include_sem(input: TokenStream) -> TokenStream {
    file_form(input).unwrap_or_else(failure)
}

/// `None` if the text is not a call of `sem!` by that name, as when another macro made the call.
fn brackets_of(call: &str) -> Option<Delimiter> {
    let name = call.split_once('!')?.0.rsplit(':').next()?.trim();
    match call.chars().next_back().filter(|_| name == "sem")? {
        ')' => Some(Delimiter::Parenthesis),
        ']' => Some(Delimiter::Bracket),
        _ => Some(Delimiter::Brace),
    }
}

fn token_form(input: TokenStream, folder_of: fn(Span) -> Folder) -> Result<TokenStream> {
    let Transcriber { transcript, spans, arguments, .. } = Transcriber::transcribe(input)?;
    let folder = folder_of(spans.first().copied().unwrap_or_else(Span::call_site));
    let words = arguments.iter().map(|argument| argument.word.clone()).collect();
    let compiled = compile::transcript(&transcript, words, folder).map_err(|refused| {
        combined(refused.errors.iter().map(|error| {
            let place = transcript.pieces_at(error.span).map(|piece| spans.get(piece).copied());
            match place {
                [Some(first), Some(last)] if error.span.source == 0 => on_tokens(error, first, last),
                _ => quoting(error, &refused, Span::call_site()),
            }
        }))
    })?;
    expression(&compiled, &arguments)
}

fn string_form(literal: &LitStr, folder: Folder) -> Result<TokenStream> {
    let span = literal.span();
    let compiled = compile::transcript(&string::transcribe(literal), Vec::new(), folder);
    let compiled = compiled.map_err(|refused| all_quoting(&refused, span))?;
    let arguments: Vec<_> = compiled.words.iter().map(|word| Argument::variable(word, span)).collect();
    expression(&compiled, &arguments)
}

fn file_form(input: TokenStream) -> Result<TokenStream> {
    let usage = "`include_sem!` takes one string literal: a path from the folder of the crate's Cargo.toml";
    let literal = string::sole_literal(input).ok_or_else(|| Error::new(Span::call_site(), usage))?;
    let (path, span) = (literal.value(), literal.span());
    let folder = Folder::at(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default().into());
    let compiled = compile::file(&path, folder).map_err(|error| {
        let help = "help: the path starts at the folder of the crate's Cargo.toml";
        Error::new(span, format!("cannot read `{path}`: {error}\n{help}"))
    })?;
    expression(&compiled.map_err(|refused| all_quoting(&refused, span))?, &[])
}

/// The module has a block of its own, to hide no name from the arguments. `include_bytes!` has Cargo watch a file.
fn expression(compiled: &Compiled, arguments: &[Argument]) -> Result<TokenStream> {
    let (statements, values) = arguments::pass(arguments);
    let files = compiled.files.iter().filter_map(|file| file.to_str());
    let (attributes, items) = (translate::module_attributes(), compiled.items.parse::<TokenStream>()?);
    Ok(quote_spanned! {Span::mixed_site()=>
        {
            #statements
            ::semblance_runtime::__private::host::finish({
                #attributes
                mod compiled {
                    #(const _: &[u8] = ::core::include_bytes!(#files);)*
                    #items
                }
                compiled::run(#values)
            })
        }
    })
}

fn failure(error: Error) -> TokenStream {
    let errors = error.into_compile_error();
    quote_spanned!(Span::mixed_site()=> { #errors })
}

fn combined(errors: impl Iterator<Item = Error>) -> Error {
    let all = errors.reduce(|mut all, error| {
        all.combine(error);
        all
    });
    all.unwrap_or_else(|| Error::new(Span::call_site(), "this code cannot be compiled"))
}

fn on_tokens(error: &Diagnostic, first: Span, last: Span) -> Error {
    let help = first.source_text().and_then(|text| rust_habit(error, &text)).or_else(|| error.help.clone());
    let message = help.map_or_else(|| error.message.clone(), |help| format!("{}\nhelp: {help}", error.message));
    let [first, last] = [first, last].map(|span| quote_spanned!(span=> _));
    Error::new_spanned(TokenStream::from_iter([first, last]), message)
}

/// What someone writing Rust may have meant by an unbound name.
fn rust_habit(error: &Diagnostic, name: &str) -> Option<String> {
    match name {
        _ if error.kind != "unbound" || !error.message.starts_with(&format!("`{name}`")) => None,
        "true" | "false" => Some("true and false are `T` and `F`".to_owned()),
        _ => is_variable(name).then(|| format!("if it is a Rust variable, write `#{name}`")),
    }
}

/// An error that brings its own excerpt, since rustc can point only at the whole literal.
fn quoting(error: &Diagnostic, refused: &Refused, span: Span) -> Error {
    let report = render(error, &refused.sources, Style::Plain);
    Error::new(span, report.split_once(": ").map_or(&*report, |(_level, rest)| rest))
}

fn all_quoting(refused: &Refused, span: Span) -> Error {
    combined(refused.errors.iter().map(|error| quoting(error, refused, span)))
}
