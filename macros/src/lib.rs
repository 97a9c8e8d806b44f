//! Macros that put Semblance next to Rust code. What they expand to names `semblance_runtime`, so a crate that uses
//! them depends on `semblance-runtime` too.

use proc_macro::{Span, TokenStream};
use semblance_compiler::__private as compiler;

/// Compiles Semblance code to an expression of type `Result<Value, Error>`, which holds the last form's value.
///
/// ```
/// use semblance_macros::sem;
///
/// let (prices, limit) = (vec![5, 12, 30], 10);
/// let dear: Vec<i64> = sem! { (#prices :filter (fn* (> it #limit))) }?.to()?;
/// assert_eq!(dear, [12, 30]);
///
/// let count = sem!(r#" ('(a b c) :length) ; any Semblance syntax "#)?;
/// assert_eq!(count.to::<usize>()?, 3);
/// # Ok::<(), semblance_runtime::Error>(())
/// ```
///
/// The **token form** is written with braces. Tokens that touch are one symbol or number, as in a file, while comments
/// and string literals are Rust's. Rust's lexer rejects `'(`, the backquote and escapes such as `\d`: write
/// `(quote …)`, or use the **string form**, which is one string literal in parentheses.
///
/// `#name` borrows a Rust variable, and in the token form `#(expr)` takes any Rust expression. They are converted with
/// `IntoValue` once, in order, before the code runs. Each evaluation has fresh variables.
///
/// A syntax error, an unbound name or a wrong argument count to a known function is a compile error. An error at run
/// time carries the Rust file and line.
#[proc_macro]
pub fn sem(input: TokenStream) -> TokenStream {
    compiler::sem(input.into(), Span::call_site().source_text().as_deref()).into()
}

/// Compiles a Semblance file to an expression of type `Result<Value, Error>`, as [`sem!`] does its code.
///
/// The one argument is a string literal: a path from the folder of the crate's `Cargo.toml`. The crate is rebuilt when
/// the file changes, or one that it includes. The whole file runs each time the expression is evaluated. It cannot
/// name Rust variables; to pass it values, end it with a function and use `Value::call`.
#[proc_macro]
pub fn include_sem(input: TokenStream) -> TokenStream {
    compiler::include_sem(input.into()).into()
}

mod derive;
mod names;
mod object;

/// Implements `IntoValue`, for the type and so for references to it.
///
/// | Rust | Semblance |
/// |---|---|
/// | `User { first_name: "Ada" }` | `{:first-name "Ada"}` |
/// | `Point(1, 2)` | `[1 2]` |
/// | `Meters(5)` | `5` |
/// | `Marker` | `NIL` |
/// | `Shape::NotDrawn` | `:not-drawn` |
/// | `Shape::Circle(2)` | `[:circle 2]` |
/// | `Shape::Box { width: 3 }` | `[:box {:width 3}]` |
///
/// ```
/// #[derive(semblance_macros::IntoValue)]
/// struct User {
///     first_name: &'static str,
/// }
///
/// let user = semblance_runtime::Value::new(&User { first_name: "Ada" });
/// assert_eq!(format!("{user:?}"), r#"{:first-name "Ada"}"#);
/// ```
#[proc_macro_derive(IntoValue)]
pub fn derive_into_value(item: proc_macro::TokenStream) -> proc_macro::TokenStream {
    derive::into_value(&syn::parse_macro_input!(item)).unwrap_or_else(syn::Error::into_compile_error).into()
}

/// Implements `FromValue`, for the shapes that [`IntoValue`] gives.
///
/// A list or an array serves for a vector. A map may have more keys than the struct has fields, and may lack those of
/// `Option` fields.
///
/// ```
/// #[derive(Debug, PartialEq, semblance_macros::FromValue)]
/// enum Level {
///     Low,
///     VeryHigh,
/// }
///
/// assert_eq!(semblance_runtime::Value::keyword("very-high").to::<Level>()?, Level::VeryHigh);
/// # Ok::<(), semblance_runtime::Error>(())
/// ```
#[proc_macro_derive(FromValue)]
pub fn derive_from_value(item: proc_macro::TokenStream) -> proc_macro::TokenStream {
    derive::from_value(&syn::parse_macro_input!(item)).unwrap_or_else(syn::Error::into_compile_error).into()
}

/// Lets scripts call the methods of an `impl` block, as `(object :method args…)`.
///
/// Every method of the block that takes `&self` or `&mut self` is offered under its name in kebab case, whether or not
/// it is `pub`. Parameters and results are as for `Value::function`. A result may also borrow from the object, and a
/// method that returns its receiver as `&Self` or `&mut Self` gives the same object. The type must be `Send + Sync`,
/// and can have one such block.
///
/// ```
/// use semblance_runtime::Value;
///
/// struct Counter(i64);
///
/// #[semblance_macros::object]
/// impl Counter {
///     fn add_on(&mut self, amount: i64) -> i64 {
///         self.0 += amount;
///         self.0
///     }
/// }
///
/// let counter = Value::object(Counter(40));
/// counter.call((Value::keyword("add-on"), 2))?;
/// assert_eq!(counter.with_object(|counter: &Counter| counter.0)?, 42);
/// # Ok::<(), semblance_runtime::Error>(())
/// ```
#[proc_macro_attribute]
pub fn object(options: proc_macro::TokenStream, item: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let mut output = proc_macro2::TokenStream::from(item);
    output.extend(object::expand(&options.into(), output.clone()).unwrap_or_else(syn::Error::into_compile_error));
    output.into()
}
