//! Sequences, branches, blocks and exits. What is wanted of a form's value is pushed down to where it is made.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use semblance_runtime::__private::ir::{Expr, LabelId, Node};
use semblance_runtime::__private::value::Types;
use syn::Lifetime;

use super::code::{Code, Precedence};
use super::function::Emitter;
use crate::infer::Fact;
use crate::ownership::{Repr, is_immediate_scalar};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Want {
    Nothing,
    /// A borrowed value must be a lasting one.
    Value(Repr),
    /// The value is the function's result.
    Return(Repr),
}

/// How to leave a block.
#[derive(Clone)]
pub struct Target {
    pub label: Lifetime,
    pub want: Want,
}

/// Whether a form becomes Rust statements or a block, rather than an expression with a type of its own.
pub fn is_control(expr: &Expr) -> bool {
    use Node::*;
    matches!(
        expr.node,
        Let(..) | Set(..) | Seq(_) | If(..) | Block(..) | Exit(..) | Loop(_) | Each(_) | Recur(_) | Try(_) | Landing(_)
    )
}

fn as_flag(expr: &Expr) -> Option<bool> {
    if let Node::Const(value) = &expr.node { value.as_bool() } else { None }
}

/// Whether a form is an `and` or an `or`, which Rust's operators can spell.
pub fn is_logical(expr: &Expr) -> bool {
    let Node::If(_, then, otherwise) = &expr.node else { return false };
    let gives_flag = |branch: &Expr| match &branch.node {
        Node::CallBuiltin(builtin, _) => builtin.result == Types::BOOL,
        _ => as_flag(branch).is_some() || is_logical(branch),
    };
    as_flag(then) == Some(true) && gives_flag(otherwise) || as_flag(otherwise) == Some(false) && gives_flag(then)
}

/// Whether evaluating a form can neither fail nor have an effect.
fn is_inert(expr: &Expr) -> bool {
    matches!(expr.node, Node::Const(_) | Node::Builtin(_) | Node::Get(_) | Node::IsBound(_) | Node::CurrentFunction)
}

impl<'p> Emitter<'_, 'p> {
    pub fn fact(&self, expr: &Expr) -> &'p Fact {
        self.analysis.facts.of(expr)
    }

    /// The contents of a Rust block: statements, then an expression if a value is wanted.
    pub fn body(&mut self, expr: &'p Expr, want: Want) -> TokenStream {
        match &expr.node {
            _ if want == Want::Nothing && is_inert(expr) => quote!(),
            // Its branches need not be lasting themselves: one may be a call that never returns.
            _ if want == Want::Value(Repr::Borrowed) && is_control(expr) && is_immediate_scalar(self.fact(expr)) => {
                self.value(expr, Repr::of(self.fact(expr))).borrowed().into_token_stream()
            }
            Node::Seq(items) => {
                let mut statements = TokenStream::new();
                for (index, item) in items.iter().enumerate() {
                    let is_last = index + 1 == items.len();
                    let item_tokens = self.body(item, if is_last { want } else { Want::Nothing });
                    // Its variables end where it does, so that their values are freed there.
                    let is_scope = !is_last
                        && matches!(&item.node, Node::Seq(inner) if inner.iter().any(|it| matches!(it.node, Node::Let(..))));
                    statements.extend(if is_scope { quote!({ #item_tokens }) } else { item_tokens });
                }
                statements
            }
            Node::Let(variable, value) => self.define(*variable, value),
            Node::Set(variable, value) => self.assign(*variable, value, want),
            Node::If(..) if want != Want::Nothing && is_logical(expr) => {
                let condition = self.condition(expr);
                self.deliver(condition, want)
            }
            Node::If(test, then, otherwise) => self.branch(test, then, otherwise, want),
            Node::Block(label, body) => self.block(*label, body, want),
            Node::Exit(label, value) => self.exit(*label, value),
            Node::Loop(body) => self.endless_loop(None, body),
            Node::Each(each) => {
                let statement = self.each(None, expr, each);
                let result = self.deliver(Code::named_constant(quote!(NIL)), want);
                quote!(#statement #result)
            }
            Node::Recur(args) => self.recur(args),
            Node::Try(attempt) => self.attempt(expr, attempt, want),
            Node::Landing(landing) => self.landing(landing, want),
            _ => {
                let store = if want == Want::Nothing { self.store_statement(expr) } else { None };
                store.unwrap_or_else(|| {
                    let code = self.code(expr);
                    self.deliver(code, want)
                })
            }
        }
    }

    /// The end of a block whose value is this code.
    pub fn deliver(&self, code: Code, want: Want) -> TokenStream {
        match want {
            Want::Nothing if code.is_stable => quote!(),
            Want::Nothing => quote!(#code;),
            Want::Value(Repr::Borrowed) => code.lasting().into_token_stream(),
            Want::Value(repr) => code.to(repr).into_token_stream(),
            Want::Return(repr) => {
                let (setup, code) = code.opened();
                let result = self.as_result(code.to(repr));
                if self.restart.is_some() { quote!(#setup return #result;) } else { quote!(#setup #result) }
            }
        }
    }

    fn as_result(&self, value: Code) -> TokenStream {
        if self.returns_outcome { value.into_outcome() } else { value.into_token_stream() }
    }

    /// One expression of the given type, for a place where Rust knows that type.
    pub fn value(&mut self, expr: &'p Expr, repr: Repr) -> Code {
        if !is_control(expr) {
            let code = self.code(expr);
            return if repr == Repr::Borrowed { code.lasting() } else { code.to(repr) };
        }
        let body = self.body(expr, Want::Value(repr));
        let is_expression = matches!(&expr.node, Node::If(test, ..) if self.fact(test).truth().is_none());
        Code::new(repr, if is_expression { body } else { quote!({ #body }) })
            .at(Precedence::Block)
            .knowing(self.fact(expr))
    }

    /// A form that is not [control](is_control), as the type that it comes in.
    pub fn code(&mut self, expr: &'p Expr) -> Code {
        let code = match &expr.node {
            // Code that runs once may as well make its string, which then stands where it is used.
            Node::Const(value)
                if !self.is_hot
                    && value.is_counted()
                    && let Some(text) = value.as_str() =>
            {
                Code::new(Repr::Owned, quote!(data::string(#text)))
            }
            Node::Const(value) => self.unit.constant(value),
            Node::Builtin(builtin) => {
                let name = Self::path(builtin.rust_name);
                Code::new(Repr::Borrowed, quote!(functions::#name.by_ref()))
                    .or_owned(quote!(functions::#name.value()))
                    .stable()
            }
            Node::Get(variable) => self.read(*variable, self.moves.contains(expr)),
            Node::IsBound(variable) => {
                let value = self.read(*variable, false).receiver();
                Code::new(Repr::Bool, quote!(#value.is_bound()))
            }
            Node::CellOf(variable) => self.cell_of(*variable),
            Node::Lambda(function) => self.closure(*function),
            Node::CurrentFunction if self.analysis.ownership.is_static(self.id) => self.static_function(self.id),
            Node::CurrentFunction => Code::new(Repr::Borrowed, quote!(this)).stable(),
            Node::Call(head, args) => self.call(expr, head, args),
            Node::CallBuiltin(builtin, args) => self.builtin(expr, builtin, args),
            Node::Vector(items) if !self.is_hot => self.literal(items, quote!(data::vector)),
            Node::Vector(items) => self.constructor(items, quote!(Val::vector_of)),
            Node::Map(entries) => self.map_literal(expr, entries),
            _ => self.value(expr, Repr::Owned),
        };
        // Where inference never came, the code's own type says more.
        let fact = self.fact(expr);
        if code.repr.is_scalar()
            && Repr::of(fact) != code.repr
            && (code.repr, Repr::of(fact)) != (Repr::Wide, Repr::Int)
        {
            code
        } else {
            code.knowing(fact)
        }
    }

    /// Whether a test of the form passes.
    pub fn condition(&mut self, expr: &'p Expr) -> Code {
        match &expr.node {
            Node::If(test, then, otherwise) if is_logical(expr) => {
                let test = self.condition(test);
                match (as_flag(then), as_flag(otherwise)) {
                    (Some(true), Some(false)) => test,
                    (Some(true), _) => test.binary(quote!(||), Precedence::Or, self.condition(otherwise)),
                    _ => test.binary(quote!(&&), Precedence::And, self.condition(then)),
                }
            }
            _ => {
                let (setup, [value]) = self.operands_of([expr], false);
                value.truth().after(setup)
            }
        }
    }

    fn branch(&mut self, test: &'p Expr, then: &'p Expr, otherwise: &'p Expr, want: Want) -> TokenStream {
        if let Some(passes) = self.fact(test).truth() {
            let (test, taken) =
                (self.body(test, Want::Nothing), self.body(if passes { then } else { otherwise }, want));
            return quote!(#test #taken);
        }
        let chains = matches!(&otherwise.node, Node::If(test, ..) if self.fact(test).truth().is_none())
            && (want == Want::Nothing || !is_logical(otherwise));
        let (test, then, otherwise) = (self.condition(test), self.body(then, want), self.body(otherwise, want));
        if then.is_empty() {
            let test = test.prefixed(quote!(!));
            return quote!(if #test { #otherwise });
        }
        let test = test.headed();
        // A branch of scalars may have been wrapped in a conversion.
        let chains = chains && matches!(otherwise.clone().into_iter().next(), Some(TokenTree::Ident(it)) if it == "if");
        match otherwise.is_empty() {
            true => quote!(if #test { #then }),
            false if chains => quote!(if #test { #then } else #otherwise),
            false => quote!(if #test { #then } else { #otherwise }),
        }
    }

    fn block(&mut self, id: LabelId, body: &'p Expr, want: Want) -> TokenStream {
        let label = self.names.label(&self.analysis.program.labels[id.0 as usize]);
        self.targets.insert(id, Target { label: label.clone(), want });
        match (&body.node, want) {
            (Node::Loop(round), _) => self.labelled_loop(id, round),
            (Node::Each(each), Want::Nothing) => self.each(Some(label), body, each),
            (_, Want::Return(_)) => self.body(body, want),
            _ => {
                let body = self.body(body, want);
                quote!(#label: { #body })
            }
        }
    }

    fn exit(&mut self, id: LabelId, value: &'p Expr) -> TokenStream {
        let Target { label, want } = self.targets[&id].clone();
        match want {
            Want::Nothing => {
                let effects = self.body(value, Want::Nothing);
                quote!(#effects break #label;)
            }
            Want::Value(repr) => {
                let value = self.value(value, repr).headed();
                quote!(break #label #value;)
            }
            Want::Return(repr) => {
                let value = self.value(value, repr);
                let result = self.as_result(value);
                quote!(return #result;)
            }
        }
    }
}
