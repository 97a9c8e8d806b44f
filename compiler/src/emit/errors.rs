//! Passing faults on, and stopping them.

use proc_macro2::{Literal, TokenStream};
use quote::quote;
use semblance_runtime::__private::ir::{Expr, Landing, Try};
use semblance_runtime::__private::source::Span;

use super::code::{Code, Precedence};
use super::control::Want;
use super::function::Emitter;
use crate::ownership::Repr;

impl<'p> Emitter<'_, 'p> {
    /// The value of an `Outcome`, whose fault gets this place.
    pub fn checked(&mut self, repr: Repr, outcome: TokenStream, span: Span) -> Code {
        let source = self.unit.source(span.source);
        let [line, column] = [span.line, span.column].map(Literal::u32_unsuffixed);
        self.unwrapped(repr, quote!(#outcome.at(#source, #line, #column)))
    }

    pub fn unwrapped(&mut self, repr: Repr, outcome: TokenStream) -> Code {
        let Some(handler) = self.handlers.last() else {
            self.has_failed = true;
            return Code::new(repr, quote!(#outcome?));
        };
        Code::new(repr, quote!(match #outcome { Ok(it) => it, Err(fault) => break #handler Err(fault) }))
            .at(Precedence::Block)
    }

    /// A statement that runs a form into a new local of type `Outcome`, and that local.
    fn intercept(&mut self, body: &'p Expr, repr: Option<Repr>) -> (TokenStream, TokenStream) {
        let (outcome, label) = (self.names.lower("outcome"), self.names.label("attempt"));
        self.handlers.push(label.clone());
        let statement = match repr {
            Some(repr) => {
                let value = self.value(body, repr);
                quote!(let #outcome: Outcome<#repr> = #label: { Ok(#value) };)
            }
            None => {
                let body = self.body(body, Want::Nothing);
                quote!(let #outcome: Outcome<()> = #label: { #body Ok(()) };)
            }
        };
        self.handlers.pop();
        (statement, quote!(#outcome))
    }

    /// A `try` has a `catch` or a `finally` here, never both, and no exit crosses a `finally`.
    pub fn attempt(&mut self, expr: &'p Expr, attempt: &'p Try, want: Want) -> TokenStream {
        let fact = self.fact(expr);
        let repr = (want != Want::Nothing).then(|| Repr::of(fact));
        let (run, outcome) = self.intercept(&attempt.body, repr);
        let Some((error, handler)) = &attempt.catch else {
            let cleanup = attempt.finally.as_ref().map(|cleanup| self.body(cleanup, Want::Nothing));
            let value = self.unwrapped(repr.unwrap_or(Repr::Owned), outcome).knowing(fact);
            let result = self.deliver(value, want);
            return quote!(#run { #cleanup } #result);
        };
        let name = self.names.lower("value");
        let passed = self.deliver(Code::new(repr.unwrap_or(Repr::Owned), quote!(#name)).stable().knowing(fact), want);
        let caught = self.unwrapped(Repr::Owned, quote!(fault.catch()));
        let (binding, handler) = (self.initialise(*error, caught), self.body(handler, want));
        quote!(#run match #outcome { Ok(#name) => { #passed } Err(fault) => { #binding #handler } })
    }

    pub fn landing(&mut self, landing: &'p Landing, want: Want) -> TokenStream {
        let (mut start, mut targets) = (TokenStream::new(), Vec::new());
        if let Some(token) = landing.token {
            let activation = self.names.lower("activation");
            start.extend(quote!(let #activation = unwind::Activation::begin();));
            start.extend(self.initialise(token, Code::new(Repr::Owned, quote!(#activation.token()))));
            targets.push(Code::new(Repr::Owned, quote!(#activation.token())));
        }
        targets.extend(landing.name.iter().map(|name| self.unit.constant(name).owned()));
        let (run, outcome) = self.intercept(&landing.body, Some(Repr::Owned));
        let value =
            self.unwrapped(Repr::Owned, quote!(#outcome.or_else(|fault| unwind::land(fault, &[#(#targets),*]))));
        let result = self.deliver(value, want);
        quote!({ #start #run #result })
    }
}
