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
