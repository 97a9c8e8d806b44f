//! Reading, declaring and assigning variables, and making closures over them.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use semblance_runtime::__private::ir::{Expr, FunctionId, Node, VarId};
use semblance_runtime::__private::value::Types;

use super::code::Code;
use super::control::Want;
use super::function::Emitter;
use crate::ownership::{Repr, Storage};

impl<'p> Emitter<'_, 'p> {
    pub fn storage(&self, variable: VarId) -> &'p Storage {
        self.analysis.ownership.storage(variable, self.id)
    }

    pub fn declare(&mut self, variable: VarId) -> Ident {
        let name = self.names.lower(&self.analysis.program.variable(variable).name);
        self.locals.insert(variable, name.clone());
        name
    }

    fn name_of(&mut self, variable: VarId) -> Ident {
        match self.locals.get(&variable) {
            Some(name) => name.clone(),
            None => self.unit.global(variable),
        }
    }

    fn holds_numbers(&self, variable: VarId) -> bool {
        self.analysis.facts.variable(variable).is_seldom_counted()
    }

    pub fn read(&mut self, variable: VarId, is_last_use: bool) -> Code {
        let storage = self.storage(variable);
        if let Storage::Function(function) = storage {
            return self.static_function(*function);
        }
        let name = self.name_of(variable);
        let mut code = match storage {
            Storage::Local(Repr::Owned) => Code::place(quote!(#name), is_last_use),
            Storage::Local(repr) => Code::new(*repr, quote!(#name)).stable(),
            Storage::Cell if self.holds_numbers(variable) => Code::new(Repr::Owned, quote!(#name.load_number())),
            Storage::Cell => Code::new(Repr::Owned, quote!(#name.load())),
            Storage::GlobalCell => Code::new(Repr::Owned, quote!(#name.get().load())),
            Storage::Global(Repr::Borrowed) => Code::new(Repr::Borrowed, quote!(#name.get())).stable(),
            Storage::Global(repr) => Code::new(*repr, quote!(#name.get())),
            Storage::Constant(value) => Code::new(self.unit.constant(value).repr, quote!(#name)).stable(),
            Storage::Function(function) => self.static_function(*function),
        };
        code.reads = matches!(storage, Storage::Local(_)).then_some(variable);
        code.knowing(self.analysis.facts.variable(variable))
    }

    pub fn cell_of(&mut self, variable: VarId) -> Code {
        let name = self.name_of(variable);
        let is_global = matches!(self.storage(variable), Storage::GlobalCell);
        Code::new(Repr::Borrowed, if is_global { quote!(#name.get()) } else { quote!(#name.by_ref()) }).stable()
    }

    pub fn static_function(&mut self, function: FunctionId) -> Code {
        let code = self.unit.code_of(function);
        Code::new(Repr::Borrowed, quote!(#code.by_ref())).or_owned(quote!(#code.value())).stable()
    }

    pub fn closure(&mut self, function: FunctionId) -> Code {
        let captures = self.analysis.usage.captures(function).iter().map(|&variable| match self.storage(variable) {
            Storage::Cell => self.cell_of(variable).owned(),
            _ => self.read(variable, false).owned(),
        });
        let captures: Vec<Code> = captures.collect();
        let code = self.unit.code_of(function);
        Code::new(Repr::Owned, quote!(Val::closure(&#code, [#(#captures),*])))
    }

    pub fn define(&mut self, variable: VarId, value: &'p Expr) -> TokenStream {
        let repr = match *self.storage(variable) {
            Storage::Function(_) | Storage::Constant(_) => return quote!(),
            Storage::Local(repr) => repr,
            Storage::Global(repr) if repr.is_scalar() => repr,
            _ => Repr::Owned,
        };
        let value = self.value(value, repr);
        self.initialise(variable, value)
    }

    /// Declares a variable with code whose value is its first.
    pub fn initialise(&mut self, variable: VarId, value: Code) -> TokenStream {
        match *self.storage(variable) {
            Storage::Local(repr) => {
                let (name, value) = (self.declare(variable), value.to(repr));
                let mutable = (self.analysis.usage.variable(variable).assignments > 0).then(|| quote!(mut));
                quote!(let #mutable #name: #repr = #value;)
            }
            Storage::Cell => {
                let (name, value) = (self.declare(variable), value.owned());
                quote!(let #name = Val::cell(#value);)
            }
            Storage::GlobalCell => {
                let name = self.unit.global(variable);
                quote!(#name.fix(Val::cell(#value));)
            }
            Storage::Global(Repr::Borrowed) => {
                let name = self.unit.global(variable);
                quote!(#name.fix(#value);)
            }
            _ => self.write(variable, value),
        }
    }

    fn write(&mut self, variable: VarId, value: Code) -> TokenStream {
        let name = self.name_of(variable);
        match self.storage(variable) {
            Storage::Cell if self.holds_numbers(variable) => quote!(#name.store_number(#value);),
            Storage::Cell => quote!(#name.store(#value);),
            Storage::GlobalCell => quote!(#name.get().store(#value);),
            Storage::Global(_) => quote!(#name.set(#value);),
            _ => quote!(#name = #value;),
        }
    }

    pub fn assign(&mut self, variable: VarId, value: &'p Expr, want: Want) -> TokenStream {
        let storage = self.storage(variable);
        let repr = if let Storage::Local(repr) | Storage::Global(repr) = *storage { repr } else { Repr::Owned };
        // Another thread could assign it before it is read back.
        let can_read_back = want == Want::Nothing || matches!(storage, Storage::Local(_)) || !self.analysis.is_threaded;
        if !can_read_back {
            let (mut statements, value) = (TokenStream::new(), self.value(value, repr));
            let value = self.named(value, &mut statements);
            let copy = if value.is_moved() { Code::place(value.receiver(), false) } else { value.clone() };
            statements.extend(self.write(variable, copy.to(repr)));
            statements.extend(self.deliver(value, want));
            return statements;
        }
        let in_place = if repr == Repr::Owned { self.update_in_place(variable, value) } else { None };
        let statement = in_place.unwrap_or_else(|| {
            let value = self.value(value, repr);
            self.write(variable, value)
        });
        if want == Want::Nothing {
            return statement;
        }
        let written = self.read(variable, false);
        let written = if written.repr.is_scalar() { written } else { written.knowing(self.fact(value)) };
        let result = self.deliver(written, want);
        quote!(#statement #result)
    }

    /// `(set* (v (v :append x)))` and its like, where `v` cannot simply be moved: other code could read it while the
    /// operands run, or after they fail.
    fn update_in_place(&mut self, variable: VarId, value: &'p Expr) -> Option<TokenStream> {
        let (current, update, rest) = match &value.node {
            Node::CallBuiltin(builtin, args) if args.len() >= 2 => match (builtin.name, args.len()) {
                ("+", 2) => (&args[0], "add_to", &args[1..]),
                ("+", _) if self.fact(value).may_be(Types::STRING) => (&args[0], "add_all_to", &args[1..]),
                ("*", 2) => (&args[0], "multiply_by", &args[1..]),
                _ => return None,
            },
            Node::Call(head, args) => match (super::collections::operation_name(args)?, args.len()) {
                ("append", 2) => (&**head, "append_to", &args[1..]),
                ("with", 3) => (&**head, "replace_in", &args[1..]),
                _ => return None,
            },
            _ => return None,
        };
        let fact = self.fact(value);
        let can_grow =
            fact.may_be(Types::STRING.or(Types::VECTOR)) || update == "multiply_by" && !fact.range.is_bounded();
        // An operand that assigns a local may also have moved it, and Rust would then refuse to lend it.
        let assigns = |inner: &Expr| matches!(inner.node, Node::Set(it, _) if it == variable);
        let may_be_moved = || rest.iter().any(|operand| operand.any(&assigns));
        if !self.is_hot
            || !can_grow
            || matches!(self.storage(variable), Storage::Local(_)) && may_be_moved()
            || !matches!(current.node, Node::Get(it) if it == variable)
            || self.moves.contains(current)
        {
            return None;
        }
        let (mut setup, operands) = self.operands([current].into_iter().chain(rest), true);
        let mut operands = operands.into_iter().map(|operand| match operand.reads == Some(variable) {
            true => self.named(operand.owned(), &mut setup),
            false => operand,
        });
        let current = operands.next()?.owned();
        let rest: Vec<Code> = operands.map(Code::borrowed).collect();
        let rest = if update == "add_all_to" { quote!(&[#(#rest),*]) } else { quote!(#(#rest),*) };
        let (name, update) = (self.name_of(variable), Self::path(update));
        let place = match self.storage(variable) {
            Storage::Cell => quote!(#name.by_ref()),
            Storage::GlobalCell => quote!(#name.get()),
            Storage::Global(_) => quote!(&#name),
            _ => quote!(&mut #name),
        };
        let call = self.checked(Repr::Owned, quote!(fast::#update(#place, #current, #rest)), value.span);
        Some(quote!({ #setup #call; }))
    }
}
