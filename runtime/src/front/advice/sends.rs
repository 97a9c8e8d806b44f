//! Calls with a keyword first, such as `(xs :sort)` and `(shape :area)`, and calls of classes.

use std::collections::{HashMap, HashSet};

use crate::diagnostic::Diagnostic;
use crate::front::lowerer::{Fate, Lowerer};
use crate::ir::{Expr, Node, VarId};
use crate::ops::Arity;
use crate::source::Span;
use crate::value::{Keyword, Types, Val};
use crate::{library, spelling};

const SEQUENCE: Types = Types::LIST.or(Types::VECTOR).or(Types::ARRAY).or(Types::STRING);
/// The operations that sound like changes in place.
const COPYING: &[&str] = &["append", "prepend", "with", "sort", "sort-by", "sortf", "reverse", "distinct", "flatten"];
/// Those that only a plain sequence is known to answer with a copy.
const ALSO_COPYING: &[&str] = &["filter", "take", "drop", "tail"];

/// What an expression plainly gives.
#[derive(Clone, Copy)]
enum Plain {
    Sequence,
    Map,
    Variable(VarId),
    /// The result of calling a variable, which may hold a class.
    MadeBy(VarId),
    Unknown,
}

struct Send {
    receiver: Plain,
    key: String,
    key_span: Span,
    arguments: usize,
    span: Span,
    is_discarded: bool,
}

pub(in crate::front) struct ClassNote {
    /// The code that gives its parent.
    pub parent: Option<Expr>,
    pub members: Vec<MemberNote>,
}

pub(in crate::front) struct MemberNote {
    pub name: String,
    pub span: Span,
    /// Present for a method.
    pub arity: Option<Arity>,
}

#[derive(Default)]
pub(super) struct Sends {
    all: Vec<Send>,
    constructions: Vec<(VarId, usize, Span)>,
    first_values: HashMap<VarId, Plain>,
    classes: HashMap<VarId, ClassNote>,
    /// The keywords that the program has as members of classes or keys of maps.
    keys: HashSet<String>,
}

fn keyword_in(expr: &Expr) -> Option<&str> {
    if let Node::Const(value) = &expr.node { value.as_keyword() } else { None }
}

fn plain(expr: &Expr) -> Plain {
    let of_types = |types: Types| match types {
        _ if types.is_within(Types::NIL) => Plain::Unknown,
        _ if types.is_within(SEQUENCE) => Plain::Sequence,
        _ if types.is_within(Types::MAP) => Plain::Map,
        _ => Plain::Unknown,
    };
    match &expr.node {
        Node::Const(value) if !value.is_bound() => Plain::Unknown,
        Node::Const(value) if value.as_vector().is_some() && !value.is(&Val::NIL) => Plain::Sequence,
        Node::Const(value) => of_types(value.types()),
        Node::CallBuiltin(builtin, _) => of_types(builtin.result),
        Node::Vector(_) => Plain::Sequence,
        Node::Map(_) => Plain::Map,
        Node::Get(variable) => Plain::Variable(*variable),
        Node::Call(head, _) if let Node::Get(variable) = head.node => Plain::MadeBy(variable),
        _ => Plain::Unknown,
    }
}

impl Lowerer<'_, '_> {
    pub fn note_first_value(&mut self, variable: VarId, value: &Expr) {
        if self.advice.seeks_traps {
            self.advice.sends.first_values.insert(variable, plain(value));
        }
    }

    pub fn note_map(&mut self, items: &[Expr]) {
        if self.advice.seeks_traps {
            self.advice.sends.keys.extend(items.iter().step_by(2).filter_map(keyword_in).map(str::to_owned));
        }
    }

    pub fn note_class(&mut self, variable: Option<VarId>, class: ClassNote) {
        self.advice.sends.keys.extend(class.members.iter().map(|member| member.name.clone()));
        self.advice.sends.classes.extend(variable.map(|variable| (variable, class)));
    }

    pub fn note_call(&mut self, callee: &Expr, args: &[Expr], span: Span, fate: Fate) {
        if !self.advice.seeks_traps {
            return;
        }
        let is_discarded = fate == Fate::Discarded && self.is_watched();
        let (sends, receiver) = (&mut self.advice.sends, plain(callee));
        if let Plain::Variable(variable) = receiver
            && sends.classes.contains_key(&variable)
        {
            sends.constructions.push((variable, args.len(), span));
        } else if let Some(key) = args.first().and_then(keyword_in) {
            let (key, key_span, arguments) = (key.to_owned(), args[0].span, args.len() - 1);
            sends.all.push(Send { receiver, key, key_span, arguments, span, is_discarded });
        }
    }

    pub(super) fn check_sends(&mut self) {
        let sends = std::mem::take(&mut self.advice.sends);
        // Any of these may give an instance a field.
        let written: HashSet<&str> = sends.all.iter().filter(|it| it.arguments == 1).map(|it| &*it.key).collect();
        for send in &sends.all {
            let (first, is_certain) = match send.receiver {
                Plain::Variable(variable) => {
                    (sends.first_values.get(&variable).copied().unwrap_or(Plain::Unknown), self.never_changes(variable))
                }
                other => (other, true),
            };
            let warning = match first {
                Plain::Sequence if is_certain => misused_operation(send).or_else(|| self.discarded(send, true)),
                Plain::Map => None,
                Plain::MadeBy(class) if sends.classes.contains_key(&class) => {
                    let is_field = send.arguments == 0 && written.contains(&*send.key);
                    self.lineage(class, &sends)
                        .filter(|_| is_certain)
                        .and_then(|it| misused_member(send, &it, is_field))
                }
                Plain::Sequence => self.discarded(send, false),
                _ => self.discarded(send, false).filter(|_| !sends.keys.contains(&send.key)),
            };
            self.diagnostics.extend(warning);
        }
        for &(class, arguments, span) in &sends.constructions {
            let Some(members) = self.lineage(class, &sends) else { continue };
            let (arity, place, label) = match members.iter().find(|member| member.name == "init") {
                Some(MemberNote { arity: Some(arity), span, .. }) => (*arity, *span, "the arguments go to this method"),
                _ => (Arity::exactly(0), self.program.variable(class).span, "this class has no method `init`"),
            };
            if !arity.accepts(arguments) {
                let message = arity.mismatch_message(self[class].name.shown(), arguments);
                self.diagnostics.push(Diagnostic::warning("arity", span, message).with_related(place, label));
            }
        }
    }

    fn never_changes(&self, variable: VarId) -> bool {
        self[variable].writes == 1 && !self.is_exposed(variable)
    }

    /// The members of a class, then those of its ancestors, if all are known.
    fn lineage<'s>(&self, mut class: VarId, sends: &'s Sends) -> Option<Vec<&'s MemberNote>> {
        let mut members = Vec::new();
        for _ in 0..sends.classes.len() {
            let note = sends.classes.get(&class).filter(|_| self.never_changes(class))?;
            members.extend(&note.members);
            match note.parent.as_ref().map(plain) {
                None => return Some(members),
                Some(Plain::Variable(parent)) => class = parent,
                Some(_) => break,
            }
        }
        None
    }

    fn discarded(&self, send: &Send, is_sequence: bool) -> Option<Diagnostic> {
        let key = &*send.key;
        let copies = COPYING.contains(&key) || (is_sequence && ALSO_COPYING.contains(&key));
        if !send.is_discarded || !copies || !library::lookup(&format!(":{key}"))?.arity.accepts(send.arguments + 1) {
            return None;
        }
        let name = match send.receiver {
            Plain::Variable(variable) => self[variable].name.without_module().to_string(),
            _ => "items".to_owned(),
        };
        let rest = if send.arguments == 0 { "" } else { " …" };
        let in_place = match key {
            "append" => "; `:push!` changes an array in place",
            "with" => "; `:set!` changes an array in place",
            _ => "",
        };
        let message = format!("`:{key}` gives a new collection, which is dropped here");
        let help = format!("to keep it, write `(set* ({name} ({name} :{key}{rest})))`{in_place}");
        Some(Diagnostic::warning("discarded", send.span, message).with_help(help))
    }
}

fn misused_operation(send: &Send) -> Option<Diagnostic> {
    let key = &send.key;
    if library::operation(&Keyword::new(key).by_ref()).is_some() {
        return None;
    }
    let warning = Diagnostic::warning("operation", send.key_span, format!("no sequence has an operation `:{key}`"));
    Some(Diagnostic { help: library::operation_help(key), ..warning })
}

fn misused_member(send: &Send, members: &[&MemberNote], may_be_field: bool) -> Option<Diagnostic> {
    let key = &send.key;
    if let Some(member) = members.iter().find(|member| member.name == *key) {
        let arity = member.arity.filter(|arity| !arity.accepts(send.arguments))?;
        let message = arity.mismatch_message(&format!(":{key}"), send.arguments);
        return Some(Diagnostic::warning("arity", send.span, message).with_related(member.span, "it is defined here"));
    }
    if may_be_field || send.arguments == 1 {
        return None;
    }
    // A field may be added under a computed keyword, so only a near miss is a sign of a mistake.
    let help = spelling::keyword_help(key, &mut members.iter().map(|member| &*member.name))?;
    let message = format!("this instance has no field or method `:{key}`");
    Some(Diagnostic::warning("operation", send.key_span, message).with_help(help))
}
