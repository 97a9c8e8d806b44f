//! Any Rust tokens, as the input of `sem!`. It expands to an expression, if only to one that reports an error.

use std::path::Path;

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use semblance_compiler::__private::sem_without_files;
use semblance_runtime::__private::stack;

use super::{Target, material};

pub const TARGET: Target = Target { name: "tokens", check, form_percentage: 30, seeds, words };

/// Outside a macro `proc_macro2` has a lexer of its own, whose tokens know their places as rustc's do.
fn check(input: &[u8]) {
    let Ok(text) = str::from_utf8(input) else { return };
    // Its table of places belongs to the thread, and so ends with each input.
    stack::on_large_stack(|| {
        let Ok(tokens) = text.parse() else { return };
        let tokens = with_fragments(tokens);
        let expansion = sem_without_files(tokens.clone());
        if let Err(error) = syn::parse2::<syn::Expr>(expansion.clone())
            && !passes_bad_rust(tokens)
        {
            panic!("{error}, in {expansion}");
        }
    });
}

/// What is inside `#(…)` is the user's own Rust, and rustc's to refuse.
fn passes_bad_rust(tokens: TokenStream) -> bool {
    let mut follows_mark = false;
    tokens.into_iter().any(|token| match (std::mem::replace(&mut follows_mark, is_punct(&token, '#')), token) {
        (true, TokenTree::Group(group)) if group.delimiter() != Delimiter::Bracket => {
            syn::parse2::<syn::Expr>(TokenTree::from(Group::new(Delimiter::Parenthesis, group.stream())).into())
                .is_err()
        }
        (_, TokenTree::Group(group)) => passes_bad_rust(group.stream()),
        _ => false,
    })
}

fn is_punct(token: &TokenTree, wanted: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == wanted)
}

/// Text cannot spell what `macro_rules!` passes on, so `$(…)` stands for a fragment, and `$[…]` for tokens that
/// a macro has put in another order.
fn with_fragments(tokens: TokenStream) -> TokenStream {
    let mut done: Vec<TokenTree> = Vec::new();
    for token in tokens {
        let TokenTree::Group(group) = token else {
            done.push(token);
            continue;
        };
        let inside = with_fragments(group.stream());
        let is_marked = done.pop_if(|last| is_punct(last, '$')).is_some();
        if is_marked && group.delimiter() == Delimiter::Bracket {
            done.extend(Vec::from_iter(inside).into_iter().rev());
            continue;
        }
        let mut rebuilt = Group::new(if is_marked { Delimiter::None } else { group.delimiter() }, inside);
        rebuilt.set_span(group.span());
        done.push(rebuilt.into());
    }
    done.into_iter().collect()
}

/// One line of each piece of a program, in each form of the macro. Long programs are the `expander` target's.
fn seeds(project: &Path) -> Vec<String> {
    let programs = material::programs(project);
    let lines = programs.iter().filter_map(|piece| piece.lines().find(|it| it.starts_with('(') && it.ends_with(')')));
    let spelt = lines.enumerate().map(|(index, line)| match index % 5 {
        0 => format!("{line:?}"),
        1 => format!("r#\"{line}\n#x\"#"),
        2 => format!("[#x #(a + b) $(-1) :$(key)]\n{line}"),
        _ => line.to_owned(),
    });
    spelt.collect()
}

fn words() -> Vec<String> {
    let rust =
        r##"#x #(x) #self #r#fn r#" "# b"x" c"x" 'a' 'a 1u8 \u{e9} \x41 // /// //! /**/ /**x*/ $(x) $[a,b] :: ->"##;
    [material::punctuation(), material::split(rust), vec!["\\\n ".to_owned()]].concat()
}
