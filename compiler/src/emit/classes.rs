//! Making classes and instances, and calling their members.
//!
//! Where inference knows the classes that a receiver may have, a call is a `match` on the class's number with a direct
//! call or a slot in each arm. Elsewhere it remembers where it last found the member.

use proc_macro2::{Literal, TokenStream};
use quote::quote;
use semblance_runtime::__private::classes::INIT;
use semblance_runtime::__private::ir::{Expr, FunctionId};
use semblance_runtime::__private::value::{Keyword, Types};

use super::code::{Code, Precedence};
use super::function::Emitter;
use super::slots::Access;
use crate::infer::{Arithmetic, TRACKED, Target, is_operation, literal_keyword, match_arguments};
use crate::ownership::Repr;

/// More arms would cost more to build than they save.
const MAX_ARMS: usize = 12;

/// Code for a value that is lent to one operation and is still needed afterwards.
fn lent(code: &Code) -> Code {
    if code.is_moved() { Code::place(code.receiver(), false).knowing(&code.fact) } else { code.clone() }
}

impl<'p> Emitter<'_, 'p> {
    pub fn class_builtin(&mut self, expr: &'p Expr, name: &str, args: &'p [Expr]) -> Option<Code> {
        match (name, args) {
            ("#class", _) => {
                let site = Literal::u32_unsuffixed(self.analysis.facts.class_made_by(expr)?.site);
                let (setup, operands) = self.operands(args, false);
                let mut operands = operands.into_iter().map(Code::borrowed);
                let outline = operands.next()?;
                let call = quote!(fast::define_class(#site, #outline, &[#(#operands),*]));
                Some(self.checked(Repr::Owned, call, expr.span).after(setup))
            }
            ("#super", [parent, this, key, rest @ ..]) => {
                let (function, position) =
                    self.analysis.facts.class(self.fact(parent))?.method(literal_keyword(key)?)?;
                self.accepts(function, rest.len()).then_some(())?;
                let (setup, mut operands) = self.operands([parent, this].into_iter().chain(rest), true);
                let parent = operands.remove(0);
                Some(self.method_call(expr, function, position, &parent, &operands)?.after(setup))
            }
            (_, [left, _]) if self.is_hot && Arithmetic::named(name)?.operator().is_some() => {
                let mut targets = self.targets(left, Keyword::new(name), 1);
                targets.retain(|(target, _)| matches!(target, Target::Method(..)));
                if targets.is_empty() || self.fact(left).may_be(Types::NUMBER) {
                    return None;
                }
                let (setup, operands) = self.operands(args, true);
                let function = Self::path(super::arithmetic::function_name(Arithmetic::named(name)?));
                let owned = operands.iter().cloned().map(Code::owned);
                let general = self.checked(Repr::Owned, quote!(ops::#function(#(#owned),*)), expr.span);
                Some(self.dispatch(expr, targets, &operands, None, general, true)?.after(setup))
            }
            _ => None,
        }
    }

    /// The call of a known class.
    pub fn construction(&mut self, expr: &'p Expr, head: &'p Expr, args: &'p [Expr]) -> Option<Code> {
        let init = self.analysis.facts.class(self.fact(head)).filter(|_| self.is_hot)?.method(INIT);
        init.map_or(args.is_empty(), |(function, _)| self.accepts(function, args.len())).then_some(())?;
        let (mut setup, mut operands) = self.operands([head].into_iter().chain(args), true);
        let class = operands[0].clone().borrowed();
        let instance = Code::new(Repr::Owned, quote!(fast::instantiate(#class)));
        let Some((function, position)) = init else { return Some(instance.after(setup)) };
        let name = self.names.lower("instance");
        operands[0] = Code::place(quote!(#name), false).knowing(self.fact(expr));
        let call = self.method_call(expr, function, position, &operands[0], &operands)?;
        setup.extend(quote!(let #name = #instance; #call;));
        Some(Code::new(Repr::Owned, quote!(#name)).after(setup))
    }

    /// `(receiver :keyword args…)`, if that may be for a member of a class. Unless its value is `wanted`, the code is fit
    /// only for a statement.
    pub fn send(&mut self, expr: &'p Expr, head: &'p Expr, args: &'p [Expr], wanted: bool) -> Option<Code> {
        let (keyword, rest) = args.split_first()?;
        let (key, receiver) = (literal_keyword(keyword)?, self.fact(head));
        if !self.is_hot || !receiver.may_be(Types::OBJECT) || !self.analysis.facts.overloads.is_member(key) {
            return None;
        }
        let targets = self.targets(head, key, rest.len());
        // A collection's own operations keep their fast paths.
        if targets.is_empty() && is_operation(key) && receiver.may_be(TRACKED.without(Types::OBJECT)) {
            return None;
        }
        let (setup, operands) = self.operands([head].into_iter().chain(rest), !targets.is_empty());
        let keyword = self.code(keyword);
        let others = TRACKED.or(Types::STRING).without(Types::OBJECT).or(if is_operation(key) {
            Types::NIL
        } else {
            Types::NONE
        });
        if let [(target @ Target::Field(..), sites)] = &targets[..]
            && sites.len() == receiver.origins.len()
            && !receiver.may_be(others)
        {
            return Some(self.arm(expr, *target, &operands, Some(&keyword), wanted)?.after(setup));
        }
        let this = operands[0].clone().borrowed();
        let passed = [keyword.clone()].into_iter().chain(operands[1..].iter().cloned()).map(Code::owned);
        let call = match targets.is_empty() {
            true => {
                let cache = self.unit.member_cache(key);
                quote!(#cache.send(#this, &mut [#(#passed),*]))
            }
            false => quote!(fast::send_in_general(#this, &mut [#(#passed),*])),
        };
        let general = self.checked(Repr::Owned, call, expr.span);
        if targets.is_empty() {
            return Some(general.after(setup));
        }
        Some(self.dispatch(expr, targets, &operands, Some(&keyword), general, wanted)?.after(setup))
    }

    /// The meanings of a keyword that can be compiled in line for this many arguments.
    fn targets(&self, receiver: &Expr, key: Keyword, count: usize) -> Vec<(Target, Vec<u32>)> {
        let mut targets = self.analysis.facts.targets(self.fact(receiver), key);
        targets.retain(|(target, _)| match target {
            Target::Field(..) => count <= 1,
            Target::Method(function, _) => self.accepts(*function, count),
        });
        if targets.len() > MAX_ARMS { Vec::new() } else { targets }
    }

    /// Whether a method can be called directly with this many arguments after `self`.
    fn accepts(&self, method: FunctionId, count: usize) -> bool {
        match_arguments(&self.analysis.program.function(method).signature, count + 1).is_some()
    }

    fn dispatch(
        &mut self,
        expr: &Expr,
        targets: Vec<(Target, Vec<u32>)>,
        operands: &[Code],
        keyword: Option<&Code>,
        general: Code,
        wanted: bool,
    ) -> Option<Code> {
        let (fact, repr) = (self.fact(expr), Repr::of(self.fact(expr)));
        let finish = |code: Code| match wanted {
            true if code.repr == Repr::Owned => code.knowing(fact).to(repr),
            true => code.to(repr),
            false => Code::new(repr, quote!({ #code; })),
        };
        let mut arms = TokenStream::new();
        for (target, sites) in targets {
            let (code, sites) = (
                finish(self.arm(expr, target, operands, keyword, wanted)?),
                sites.into_iter().map(Literal::u32_unsuffixed),
            );
            arms.extend(quote!(#(#sites)|* => #code,));
        }
        let (this, general) = (operands[0].clone().borrowed(), finish(general));
        Some(
            Code::new(repr, quote!(match fast::class_site(#this) { #arms _ => #general }))
                .at(Precedence::Block)
                .knowing(fact),
        )
    }

    fn arm(
        &mut self,
        expr: &Expr,
        target: Target,
        operands: &[Code],
        keyword: Option<&Code>,
        wanted: bool,
    ) -> Option<Code> {
        let (slot, element) = match target {
            Target::Method(function, position) => {
                return self.method_call(expr, function, position, &operands[0], operands);
            }
            Target::Field(slot, element) => (Literal::usize_unsuffixed(slot), element),
        };
        let (this, prefix) = (operands[0].clone().borrowed(), if operands.len() == 1 { "" } else { "set_" });
        let Access { function, repr, .. } =
            element.map_or_else(|| Access::general(&format!("{prefix}slot")), |it| Access::proved(prefix, it, "_slot"));
        let Some(value) = operands.get(1) else {
            return Some(self.checked(repr, quote!(#function(#this, #keyword, #slot)), expr.span));
        };
        let stored = if wanted { lent(value) } else { value.clone() }.to(repr);
        let call = self.checked(Repr::Owned, quote!(#function(#this, #keyword, #slot, #stored)), expr.span);
        let value = value.clone().unboxed();
        Some(if wanted {
            if value.repr.is_scalar() { value } else { value.owned() }.after(quote!(#call;))
        } else {
            call
        })
    }

    /// `owner` is the instance or class that has the method, and the operands start with `self`.
    fn method_call(
        &mut self,
        expr: &Expr,
        function: FunctionId,
        position: usize,
        owner: &Code,
        operands: &[Code],
    ) -> Option<Code> {
        let matched = match_arguments(&self.analysis.program.function(function).signature, operands.len())?;
        let (owner, position) = (owner.clone().borrowed(), Literal::usize_unsuffixed(position));
        // The closure is borrowed from the receiver, which therefore cannot be moved.
        let operands: Vec<Code> = operands.iter().take(1).map(lent).chain(operands[1..].iter().cloned()).collect();
        Some(self.invoke(expr, function, quote!(fast::method(#owner, #position)), &operands, matched))
    }
}
