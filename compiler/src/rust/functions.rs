//! Finds the functions that the code of a `rust` form offers to scripts.

use std::ops::Range;

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use semblance_runtime::__private::front::RustRefusal;
use semblance_runtime::__private::ir::RustFunction;
use semblance_runtime::__private::limits::MAX_NESTING;
use syn::{Expr, File, FnArg, GenericParam, Item, ItemFn, Lit, Type, Visibility};

use super::kebab_case;

/// A `pub fn` that scripts can call.
pub struct Offered {
    pub name: String,
    pub item: ItemFn,
}

impl Offered {
    pub fn types(&self) -> impl Iterator<Item = &Type> {
        self.item.sig.inputs.iter().filter_map(|input| if let FnArg::Typed(it) = input { Some(&*it.ty) } else { None })
    }

    /// The bytes of the code that hold its Rust name.
    pub fn range(&self) -> Range<usize> {
        self.item.sig.ident.span().byte_range()
    }

    pub fn doc(&self) -> String {
        let docs = self.item.attrs.iter().filter(|attribute| attribute.path().is_ident("doc"));
        let lines = docs.filter_map(|doc| match &doc.meta.require_name_value().ok()?.value {
            Expr::Lit(literal) if let Lit::Str(text) = &literal.lit => Some(text.value().trim().to_owned()),
            _ => None,
        });
        lines.collect::<Vec<_>>().join("\n")
    }

    /// Why scripts cannot call it after all.
    fn obstacle(&self) -> Option<&'static str> {
        let signature = &self.item.sig;
        let is_generic = signature.generics.params.iter().any(|it| !matches!(it, GenericParam::Lifetime(_)))
            || self.types().any(|parameter| matches!(parameter, Type::ImplTrait(_)));
        let obstacles = [
            (is_generic, "is generic"),
            (signature.asyncness.is_some(), "is `async`"),
            (signature.unsafety.is_some(), "is `unsafe`"),
        ];
        obstacles.into_iter().find_map(|(applies, obstacle)| applies.then_some(obstacle))
    }
}

/// The front end's [`RustReader`](semblance_runtime::__private::front::RustReader).
pub fn read_rust(code: &str) -> Result<Vec<RustFunction>, RustRefusal> {
    let describe = |it: Offered| RustFunction { parameters: it.types().count(), range: it.range(), name: it.name };
    Ok(offered_in(code)?.into_iter().map(describe).collect())
}

pub fn offered_in(code: &str) -> Result<Vec<Offered>, RustRefusal> {
    let mut functions: Vec<Offered> = Vec::new();
    for item in parse(code)?.items {
        let Item::Fn(item @ ItemFn { vis: Visibility::Public(_), .. }) = item else { continue };
        let function = Offered { name: kebab_case(&item.sig.ident), item };
        let ident = &function.item.sig.ident;
        if let Some(obstacle) = function.obstacle() {
            let help = Some("drop its `pub`, and call it from a plain `pub fn` with concrete types");
            let message = format!("scripts cannot call `{ident}`, which {obstacle}");
            return Err(RustRefusal { help, ..refusal(ident.span(), message) });
        }
        match functions.iter().find(|earlier| earlier.name == function.name).map(|earlier| &earlier.item.sig.ident) {
            // The same name twice is for rustc to judge, since `cfg` may remove one.
            Some(earlier) if earlier == ident => {}
            Some(earlier) => {
                let message = format!("`{earlier}` and `{ident}` would both be `{}`", function.name);
                return Err(refusal(ident.span(), message));
            }
            None => functions.push(function),
        }
    }
    Ok(functions)
}

/// Code that passes is whole items, so it cannot close the module that it is put in.
fn parse(code: &str) -> Result<File, RustRefusal> {
    let unreadable = "this Rust has an unmatched bracket, an unfinished literal or comment, or a stray character";
    let tokens = code.parse::<TokenStream>().map_err(|error| refusal(error.span(), unreadable.to_owned()))?;
    if let Some(span) = too_deep(tokens.clone()) {
        let message = format!("this Rust is nested or chained more than {MAX_NESTING} deep");
        return Err(refusal(span, message));
    }
    syn::parse2(tokens).map_err(|error| {
        let mut refusal = refusal(error.span(), format!("this Rust is not well formed: {error}"));
        // An unexpected end has no place of its own.
        if refusal.range.is_empty() {
            refusal.range = code.trim_end().len()..code.trim_end().len();
        }
        refusal
    })
}

/// syn recurses without a limit: into brackets, and along a run of operators, keywords or type arguments.
fn too_deep(tokens: TokenStream) -> Option<Span> {
    let mut groups = vec![(tokens, 0)];
    while let Some((tokens, outer)) = groups.pop() {
        // A comma ends a run, except within `<…>` or `|…|`.
        let (mut run, mut lists) = (0, 0_usize);
        let mut follows_block = false;
        for token in tokens {
            match &token {
                TokenTree::Punct(mark) if mark.as_char() == ';' => (run, lists) = (0, 0),
                TokenTree::Punct(mark) if mark.as_char() == ',' => run = 0,
                TokenTree::Punct(mark) if matches!(mark.as_char(), '<' | '|') => lists += 1,
                TokenTree::Punct(mark) if mark.as_char() == '>' => (run, lists) = (run + 1, lists.saturating_sub(1)),
                TokenTree::Ident(word) if follows_block && word != "else" && word != "as" => (run, lists) = (0, 0),
                _ => run += 1,
            }
            let depth = outer + run + lists;
            if depth > MAX_NESTING {
                return Some(token.span());
            }
            follows_block = matches!(&token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace);
            if let TokenTree::Group(group) = token {
                groups.push((group.stream(), depth));
            }
        }
    }
    None
}

fn refusal(span: Span, message: String) -> RustRefusal {
    RustRefusal { message, range: span.byte_range(), help: None }
}
