//! Views of the arrays that a loop indexes, taken once before it.
//!
//! An array gets one if its storage is proved and holds scalars, its variable stays the same throughout the loop, and
//! nothing that the loop runs can change its length.

use std::collections::{BTreeMap, HashSet};

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use semblance_runtime::__private::ir::{Elements, Expr, Node, VarId};
use semblance_runtime::__private::library::Effect;
use semblance_runtime::__private::value::Types;

use super::collections::{OPAQUE, operation_name};
use super::function::Emitter;
use crate::infer::{Element, Fact, TRACKED, resizes};
use crate::ownership::{Repr, Storage};

/// More would not stay in registers.
const MAX_VIEWS: usize = 6;

#[derive(Clone)]
pub struct View {
    pub name: Ident,
    pub repr: Repr,
}

/// What a loop does that matters to views.
#[derive(Default)]
struct Survey<'p> {
    indexed: BTreeMap<VarId, (Repr, &'p Fact)>,
    changed: HashSet<VarId>,
    /// The origins of the arrays that its own text resizes.
    resized: HashSet<u32>,
    runs_other_code: bool,
}

impl<'p> Emitter<'_, 'p> {
    /// Writes a loop, after the views that it can use.
    pub fn with_views(&mut self, round: &'p Expr, write: impl FnOnce(&mut Self) -> TokenStream) -> TokenStream {
        let mut survey = Survey::default();
        round.walk(&mut |expr| self.survey(expr, &mut survey));
        let (outer, mut setup) = (self.views.clone(), TokenStream::new());
        for (&variable, &(repr, arrays)) in &survey.indexed {
            let may_be_resized = match survey.runs_other_code {
                true => self.analysis.facts.is_ever_resized(arrays),
                false => arrays.origins.iter().any(|origin| survey.resized.contains(&origin.id)),
            };
            let is_wanted = self.views.len() < MAX_VIEWS && !self.views.contains_key(&variable);
            if is_wanted && !may_be_resized && !survey.changed.contains(&variable) {
                let name = self.names.lower(&format!("{}-items", self.analysis.program.variable(variable).name));
                let array = self.read(variable, false).borrowed();
                setup.extend(quote!(let #name = ArrayView::<#repr>::of(#array);));
                self.views.insert(variable, View { name, repr });
            }
        }
        let statement = write(self);
        self.views = outer;
        if setup.is_empty() { statement } else { quote!({ #setup #statement }) }
    }

    /// The view that serves an access to an array.
    pub fn view(&self, array: &Expr) -> Option<View> {
        let (variable, repr) = self.viewable(array)?;
        self.views.get(&variable).filter(|view| view.repr == repr).cloned()
    }

    fn viewable(&self, array: &Expr) -> Option<(VarId, Repr)> {
        let Node::Get(variable) = array.node else { return None };
        let is_steady = matches!(self.storage(variable), Storage::Local(_) | Storage::Global(Repr::Borrowed));
        let repr = match self.analysis.facts.proved_array(self.fact(array)).filter(|_| is_steady)? {
            Element::Double => Repr::Double,
            Element::Flag => Repr::Bool,
            Element::Small => Repr::Int,
            Element::Number | Element::Value => return None,
        };
        Some((variable, repr))
    }

    fn survey(&self, expr: &'p Expr, survey: &mut Survey<'p>) {
        let has_methods = self.analysis.facts.overloads.may_run_methods();
        let may_run_methods =
            |operand: &Expr| self.fact(operand).may_be(if has_methods { TRACKED } else { Types::OBJECT });
        survey.changed.extend(expr.declares());
        match &expr.node {
            Node::Set(variable, _) => _ = survey.changed.insert(*variable),
            Node::CallBuiltin(builtin, args) => {
                survey.runs_other_code |= builtin.effect != Effect::Pure || args.iter().any(may_run_methods);
            }
            Node::Map(entries) => survey.runs_other_code |= entries.iter().any(may_run_methods),
            Node::Each(each) => survey.runs_other_code |= self.walks_an_object(&each.elements),
            Node::Call(head, args) => {
                let receiver = self.fact(head);
                let is_access = match (operation_name(args), &args[..]) {
                    (Some("set!"), [_, _, _]) => true,
                    (None, [index]) => !self.fact(index).may_be(Types::KEYWORD),
                    _ => false,
                };
                if is_access && let Some((variable, repr)) = self.viewable(head) {
                    survey.indexed.insert(variable, (repr, self.analysis.facts.variable(variable)));
                }
                let is_resize = operation_name(args).is_some_and(resizes);
                survey.resized.extend(receiver.origins.iter().map(|origin| origin.id).filter(|_| is_resize));
                let may_call_back = !is_access && !is_resize && args.len() > 1 && !receiver.is(Types::MAP);
                survey.runs_other_code |= receiver.may_be(OPAQUE) || may_call_back;
                survey.runs_other_code |= args.iter().any(may_run_methods) || !is_access && may_run_methods(head);
            }
            _ => {}
        }
    }

    fn walks_an_object(&self, elements: &Elements) -> bool {
        matches!(elements, Elements::Items(sequence) if self.fact(sequence).may_be(Types::OBJECT))
    }
}
