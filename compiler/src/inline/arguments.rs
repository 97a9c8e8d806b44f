//! The values that come from Rust: `#name` and `#(expr)`.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::{format_ident, quote, quote_spanned};

pub struct Argument {
    /// What follows the `#` in the text that is read.
    pub word: String,
    value: Value,
}

enum Value {
    Variable(TokenTree),
    Expression(TokenTree),
}

/// Whether `#word` could borrow a variable.
pub fn is_variable(word: &str) -> bool {
    word == "self" || syn::parse_str::<Ident>(word).is_ok_and(|ident| ident == word)
}

impl Argument {
    /// The variable that a word means at a place. The word must be one that [`is_variable`].
    pub fn variable(word: &str, span: Span) -> Self {
        let ident = word.strip_prefix("r#").map_or_else(|| Ident::new(word, span), |raw| Ident::new_raw(raw, span));
        Self { word: word.to_owned(), value: Value::Variable(ident.into()) }
    }

    /// What a token after a `#` stands for, if it can stand for anything.
    pub fn after_mark(token: &TokenTree) -> Option<Self> {
        match token {
            TokenTree::Ident(ident) => {
                let word = ident.to_string();
                is_variable(&word).then(|| Self { word, value: Value::Variable(token.clone()) })
            }
            TokenTree::Group(group) if matches!(group.delimiter(), Delimiter::Parenthesis | Delimiter::None) => {
                let mut bracketed = Group::new(Delimiter::Parenthesis, group.stream());
                bracketed.set_span(Span::mixed_site().located_at(group.span()));
                let expression = Self { word: "expr".to_owned(), value: Value::Expression(bracketed.into()) };
                (!group.stream().is_empty()).then_some(expression)
            }
            _ => None,
        }
    }

    /// Adds it under a word of its own, which it gives, unless it is a variable that is there already.
    pub fn add_to(mut self, arguments: &mut Vec<Self>) -> String {
        if let Some(same) = arguments.iter().find(|known| known.is_same_variable(&self)) {
            return same.word.clone();
        }
        if arguments.iter().any(|known| known.word == self.word) {
            self.word = format!("{}-{}", self.word, arguments.len());
        }
        let word = self.word.clone();
        arguments.push(self);
        word
    }

    /// Inside `macro_rules!` two variables may have one name. Only its debug text tells of a span's hygiene.
    fn is_same_variable(&self, other: &Self) -> bool {
        let (Value::Variable(this), Value::Variable(other)) = (&self.value, &other.value) else { return false };
        let hygiene = |ident: &TokenTree| format!("{:?}", ident.span().located_at(Span::call_site()));
        this.to_string() == other.to_string() && hygiene(this) == hygiene(other)
    }

    /// The Rust that converts it, placed so that a type which cannot be converted is reported on the user's tokens.
    fn converted(&self, method: TokenStream) -> TokenStream {
        let (Value::Variable(operand) | Value::Expression(operand)) = &self.value;
        let span = Span::mixed_site().located_at(operand.span());
        quote_spanned!(span=> ::semblance_runtime::IntoValue::#method(&#operand))
    }
}

/// Statements that convert the arguments in order, and the array of them.
///
/// They are statements of the caller's function, so that they may use `?` and `.await`, and so that their temporaries
/// are gone before the script runs.
pub fn pass(arguments: &[Argument]) -> (TokenStream, TokenStream) {
    let span = Span::mixed_site();
    let last_expression = arguments.iter().rposition(|argument| matches!(argument.value, Value::Expression(_)));
    let steps = arguments.iter().enumerate().map(|(index, argument)| {
        let name = format_ident!("value_{index}", span = span);
        // Making a value fit for other threads has a cost, which only one that may live through an await must pay.
        let (method, item) = match last_expression {
            Some(last) if index < last => (quote!(to_value), quote!(::semblance_runtime::IntoValue::into_val(#name))),
            _ => (quote!(to_val), quote!(#name)),
        };
        let value = argument.converted(method);
        (quote_spanned!(span=> let #name = #value;), item)
    });
    let (statements, items): (TokenStream, Vec<_>) = steps.unzip();
    (statements, quote_spanned!(span=> [#(#items),*]))
}
