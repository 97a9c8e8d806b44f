//! One Semblance function as a Rust function, and the entry through which it is called as a value.

use std::collections::HashMap;

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};
use semblance_runtime::__private::ir::{FunctionId, LabelId, Node, VarId};
use syn::Lifetime;

use super::code::Code;
use super::control::{Target, Want};
use super::names::Names;
use super::views::View;
use super::{Analysis, Progress, Unit};
use crate::ownership::{Moves, Repr, Storage};

/// Writes the body of one function.
pub struct Emitter<'u, 'p> {
    pub(super) unit: &'u mut Unit<'p>,
    pub analysis: Analysis<'p>,
    pub id: FunctionId,
    pub moves: &'u Moves,
    pub names: Names,
    pub locals: HashMap<VarId, Ident>,
    pub targets: HashMap<LabelId, Target>,
    /// Of the arrays that the enclosing loops index.
    pub views: HashMap<VarId, View>,
    /// The loop that `recur` continues, and the variables that hold the arguments.
    pub restart: Option<(Lifetime, Vec<Ident>)>,
    /// The blocks that an error breaks out of, innermost last.
    pub handlers: Vec<Lifetime>,
    /// Whether this code may run often, which makes fast paths worth rustc's time.
    pub is_hot: bool,
    /// Whether the function is being written to return an `Outcome`, and whether it has needed to.
    pub returns_outcome: bool,
    pub has_failed: bool,
}

/// A Rust function, with room for its visibility.
pub struct Item {
    pub attributes: TokenStream,
    pub definition: TokenStream,
}

impl<'p> Unit<'p> {
    pub fn result_repr(&self, function: FunctionId) -> Repr {
        Repr::of(self.analysis.facts.result(function))
    }

    /// Whether a function takes its own closure as its first argument.
    pub fn takes_closure(&self, function: FunctionId) -> bool {
        let Analysis { program, usage, ownership, .. } = self.analysis;
        let names_itself = || program.function(function).body.any(&|expr| matches!(expr.node, Node::CurrentFunction));
        !ownership.is_static(function) && (!usage.captures(function).is_empty() || names_itself())
    }

    /// Whether a function returns an `Outcome`. That takes writing it, and so every callee before its caller. A
    /// function that is asked about while it is being written closes a cycle of calls, and checks the stack.
    pub fn is_fallible(&mut self, function: FunctionId) -> bool {
        // Written first, the recursive case is the one that closes the cycle.
        if let Some(rest) = self.analysis.recursive_cases.get(&function).filter(|it| !self.progress.contains_key(it)) {
            self.is_fallible(*rest);
        }
        match self.progress.get_mut(&function) {
            Some(Progress::Written { is_fallible, .. }) => return *is_fallible,
            Some(Progress::Started { is_recursive }) => *is_recursive = true,
            None => {
                self.progress.insert(function, Progress::Started { is_recursive: false });
                let moves = Moves::find(self.analysis.ownership, function);
                let (item, is_fallible) = self.write(function, &moves);
                self.progress.insert(function, Progress::Written { item, is_fallible });
                return is_fallible;
            }
        }
        true
    }

    fn write(&mut self, id: FunctionId, moves: &Moves) -> (Item, bool) {
        match Emitter::new(self, id, moves, true).item() {
            (_, false) => Emitter::new(self, id, moves, false).item(),
            fallible => fallible,
        }
    }

    /// A direct call, with the closure unless it is not needed, and one argument for each parameter.
    pub fn invocation(&mut self, function: FunctionId, closure: TokenStream, args: Vec<Code>) -> TokenStream {
        let params = &self.analysis.program.function(function).params;
        let args = args.into_iter().zip(params).map(|(arg, &param)| arg.to(self.analysis.ownership.parameter(param)));
        let closure = self.takes_closure(function).then(|| quote!(#closure,));
        let name = &self.functions[&function];
        quote!(#name(#closure #(#args),*))
    }

    /// A direct call whose value is an `Outcome` of the wanted type, for use in a Rust closure.
    pub fn adapted_call(
        &mut self,
        id: FunctionId,
        closure: TokenStream,
        args: Vec<Code>,
        wanted: fn(Code) -> Code,
    ) -> TokenStream {
        let call = self.invocation(id, closure, args);
        let (repr, is_fallible) = (self.result_repr(id), self.is_fallible(id));
        let result = Code::new(repr, if is_fallible { quote!(#call?) } else { call });
        wanted(result.knowing(self.analysis.facts.result(id))).into_outcome()
    }

    pub fn code_static(&mut self, id: FunctionId, name: &Ident) -> TokenStream {
        let Analysis { program, facts, .. } = self.analysis;
        let function = program.function(id);
        let (label, signature) = (function.name.as_deref().unwrap_or_default(), &function.signature);
        let mut names = self.locals.clone();
        let slots: Vec<Ident> =
            function.params.iter().map(|&param| names.lower(&program.variable(param).name)).collect();
        let binding = if signature.is_plain() {
            quote!(ops::arguments(#label, args)?)
        } else {
            let [required, optional] = [signature.required, signature.optional].map(Literal::usize_unsuffixed);
            let keys = signature.keys.iter().map(|key| self.keyword_constant(*key));
            let rest = signature.rest;
            quote!({
                static SIGNATURE: Signature = Signature::new(#required, #optional, &[#(#keys),*], #rest);
                SIGNATURE.arguments(#label, args)?
            })
        };
        let args = slots.iter().zip(&function.params);
        let args = args.map(|(slot, &param)| Code::place(quote!(#slot), true).knowing(facts.variable(param))).collect();
        let call = self.adapted_call(id, quote!(this), args, Code::owned);
        let entry = quote!(|this, args| { let [#(#slots),*] = #binding; #call });
        match &function.doc {
            Some(doc) => quote!(static #name: Code = Code::documented(#label, #doc, #entry);),
            None => quote!(static #name: Code = Code::new(#label, #entry);),
        }
    }
}

impl<'u, 'p> Emitter<'u, 'p> {
    fn new(unit: &'u mut Unit<'p>, id: FunctionId, moves: &'u Moves, returns_outcome: bool) -> Self {
        let (analysis, names, is_hot) = (unit.analysis, unit.locals.clone(), unit.hot.contains(&id));
        let (locals, targets, views, restart, handlers, has_failed) = Default::default();
        Self {
            unit,
            analysis,
            id,
            moves,
            names,
            locals,
            targets,
            views,
            restart,
            handlers,
            is_hot,
            returns_outcome,
            has_failed,
        }
    }

    /// The function, and whether it can fail.
    fn item(mut self) -> (Item, bool) {
        let Analysis { program, usage, ownership, .. } = self.analysis;
        let function = program.function(self.id);
        let recurs = function.body.any(&|expr| matches!(expr.node, Node::Recur(_)));
        let is_assigned = |param: VarId| recurs || usage.variable(param).assignments > 0;
        // One borrowed parameter may be assigned what another holds.
        let shares_lifetime =
            function.params.iter().any(|&it| ownership.parameter(it) == Repr::Borrowed && is_assigned(it));
        let (generics, borrowed) =
            if shares_lifetime { (quote!(<'a>), quote!(Ref<'a>)) } else { (quote!(), quote!(Ref)) };

        let mut params = Vec::from_iter(self.unit.takes_closure(self.id).then(|| quote!(this: #borrowed)));
        let (mut holders, mut cells) = (Vec::new(), TokenStream::new());
        for &param in &function.params {
            let (name, repr) = (self.declare(param), ownership.parameter(param));
            let mutable = is_assigned(param).then(|| quote!(mut));
            params.push(if repr == Repr::Borrowed {
                quote!(#mutable #name: #borrowed)
            } else {
                quote!(#mutable #name: #repr)
            });
            if matches!(self.storage(param), Storage::Cell) {
                let cell = self.declare(param);
                cells.extend(quote!(let #cell = Val::cell(#name);));
            }
            holders.push(name);
        }
        let captures = self.unpack_captures();
        self.restart = recurs.then(|| (self.names.label("restart"), holders));

        let result = self.unit.result_repr(self.id);
        let body = self.body(&function.body, Want::Return(result));
        let body = match &self.restart {
            Some((label, _)) => quote!(#label: loop { #cells #body }),
            None => quote!(#cells #body),
        };
        let is_recursive = matches!(self.unit.progress[&self.id], Progress::Started { is_recursive: true });
        let guard = is_recursive.then(|| quote!(stack::check()?;));
        let result = match (self.returns_outcome, result) {
            (true, Repr::Owned) => quote!(Outcome),
            (true, _) => quote!(Outcome<#result>),
            (false, _) => quote!(#result),
        };
        let attributes = function.doc.as_deref().map(crate::docs::attributes).unwrap_or_default();
        let name = &self.unit.functions[&self.id];
        let definition = quote!(fn #name #generics(#(#params),*) -> #result { #guard #captures #body });
        (Item { attributes, definition }, self.has_failed || is_recursive)
    }

    fn unpack_captures(&mut self) -> TokenStream {
        let captures = self.analysis.usage.captures(self.id);
        let names: Vec<Ident> = captures.iter().map(|&variable| self.declare(variable)).collect();
        let mut statements = if names.is_empty() { quote!() } else { quote!(let [#(#names),*] = this.captured();) };
        for (&variable, name) in captures.iter().zip(names) {
            if let &Storage::Local(repr) = self.storage(variable)
                && repr.is_scalar()
            {
                let value =
                    Code::new(Repr::Borrowed, quote!(#name)).knowing(self.analysis.facts.variable(variable)).to(repr);
                statements.extend(quote!(let #name = #value;));
            }
        }
        statements
    }

    /// The name of a fast path or a built-in's Rust function.
    pub fn path(name: &str) -> Ident {
        format_ident!("{name}")
    }
}
