//! `defclass`, `super` and `defenum`.

use super::namespaces::announce_here;
use super::{Special, Use};
use crate::classes::{Declared, Outline};
use crate::diagnostic::Diagnostic;
use crate::front::advice::{ClassNote, MemberNote};
use crate::front::build;
use crate::front::function::{Definition, Role};
use crate::front::lookup::End;
use crate::front::lowerer::{Checked, Fate, Lowerer, Position};
use crate::front::methods::{Method, PARENT, SELF};
use crate::front::parameters::Parameters;
use crate::ir::{Expr, Node};
use crate::ops::Arity;
use crate::syntax::{Form, Name};
use crate::value::{Keyword, Val};

pub(super) const FORMS: &[Special] = &[
    Special {
        name: "defclass",
        usage: "(defclass name ([parent]) members…)",
        doc: "Binds a name to a class. In it `set1` makes a field, and `defun` a method that sees `self`.",
        lower: define_class,
    },
    Special {
        name: "super",
        usage: "(super :method arguments…)",
        doc: "In a method, calls the parent class's method on `self`.",
        lower: call_parent,
    },
    Special {
        name: "defenum",
        usage: "(defenum name members…)",
        doc: "Binds `name/member` to a value of its own for each member, and `name/all` to a vector of them in order.",
        lower: define_enumeration,
    },
];

struct Member<'a> {
    name: &'a Form,
    key: Keyword,
    content: Content<'a>,
}

enum Content<'a> {
    Field(&'a Form),
    /// With the bounds on its arguments.
    Method(Definition, Val),
}

impl Member<'_> {
    fn note(&self) -> MemberNote {
        let arity = match &self.content {
            Content::Field(_) => None,
            Content::Method(definition, _) => {
                let with_self = definition.parameters.signature().arity();
                Some(Arity { min: with_self.min - 1, max: with_self.max.map(|max| max - 1) })
            }
        };
        let name = self.key.by_ref().as_keyword().unwrap_or_default().to_owned();
        MemberNote { name, span: self.name.span(), arity }
    }
}

fn parse_member<'a>(class: &Use, member: &'a Form) -> Checked<Member<'a>> {
    let (name, content) = match (member.head().map(Name::shown), member.operands()) {
        (Some("set1"), [name, value]) => (name, Content::Field(value)),
        (Some("defun"), [name, parameters, body @ ..]) => {
            let parameters = Parameters::parse(parameters)?;
            let arity = parameters.signature().arity();
            let bounds = [Some(arity.min), arity.max].into_iter().flatten().map(|bound| Val::int(bound as i64));
            let parameters = parameters.after(Name::new(SELF), name.span())?;
            let definition = Definition { role: Role::Defun, parameters, body: body.to_vec(), span: member.span() };
            (name, Content::Method(definition, Val::vector(bounds)))
        }
        _ => return Err(class.expected("`(set1 name value)` or `(defun name (parameters…) body…)`", member)),
    };
    Ok(Member { name, key: Keyword::new(class.name(name)?.shown()), content })
}

fn refuse_repeats(form: &Use, names: &[&Form]) -> Checked<()> {
    let mut seen = std::collections::HashMap::new();
    for &name in names {
        if let Some(first) = seen.insert(form.name(name)?, name.span()) {
            let error = Diagnostic::syntax(name.span(), format!("two members are named `{}`", form.name(name)?));
            return Err(error.with_related(first, "the first is here").into());
        }
    }
    Ok(())
}

/// The keywords of every `(self :keyword value)` in some forms. A field that this misses only lacks a slot.
fn written_keys(forms: &[Form]) -> Vec<Keyword> {
    let (mut keys, mut pending) = (Vec::new(), Vec::from_iter(forms.iter().rev()));
    while let Some(form) = pending.pop() {
        if let ([key, _], true) = (form.operands(), form.starts_with(SELF)) {
            keys.extend(key.as_atom().and_then(Keyword::of).filter(|key| !keys.contains(key)));
        }
        pending.extend(form.items().iter().rev());
    }
    keys
}

fn define_class(lowerer: &mut Lowerer, form: Use) -> Checked {
    let [written, parents, body @ ..] = form.args else { return Err(form.needs("a name and a list for its parent")) };
    let (name, span) = (form.name(written)?, form.span);
    let parent = match parents.as_list().ok_or_else(|| form.expected("`()` or `(parent)`", parents))? {
        _ if parents.starts_with("defun") || parents.starts_with("set1") => {
            return Err(form.needs("`()` or `(parent)` before its members"));
        }
        [_, extra, ..] => return Err(form.error(extra.span(), "a class has at most one parent".to_owned())),
        parents => parents.first(),
    };
    let doc = body.first().and_then(Form::as_str);
    let body = &body[usize::from(doc.is_some())..];
    let members = body.iter().map(|member| parse_member(&form, member)).collect::<Checked<Vec<_>>>()?;
    refuse_repeats(&form, &members.iter().map(|member| member.name).collect::<Vec<_>>())?;
    let declared = members.iter().map(|member| match &member.content {
        Content::Field(_) => (member.key, Declared::Field),
        Content::Method(_, bounds) => (member.key, Declared::Method(bounds)),
    });
    let declared: Vec<_> = declared.chain(written_keys(body).into_iter().map(|key| (key, Declared::Written))).collect();
    let outline = Outline::to_val(name.shown(), doc.map_or(Val::NIL, Val::string), parent.is_some(), &declared);

    // `super` reads the parent from a variable that no text can name.
    let holder = parent.map(|_| Name::new(&format!("#parent-of-{}-{}", name.shown().replace('/', "-"), span.start)));
    let (mut steps, mut operands) = (Vec::new(), vec![build::constant(outline, span)]);
    let mut note = ClassNote { parent: None, members: members.iter().map(Member::note).collect() };
    if let Some((parent, holder)) = parent.zip(holder.as_ref()) {
        let value = lowerer.operand(parent);
        note.parent = Some(value.clone());
        let bound = lowerer.bind(holder, span, value, Position { fate: Fate::Discarded, ..form.position }).expr;
        if form.position.direct {
            lowerer.add_statement(bound)
        } else {
            steps.push(bound)
        }
        operands.push(lowerer.read_name(holder, parent.span()));
    }
    let mut methods = Vec::new();
    for member in members {
        operands.push(match member.content {
            Content::Field(value) => lowerer.operand(value),
            Content::Method(definition, _) => {
                let method = Method::new(form.name(member.name)?.clone(), holder.clone());
                let id = lowerer.add_method(name, definition, method);
                methods.push(id);
                Expr::new(Node::Lambda(id), span)
            }
        });
    }
    let bound = lowerer.bind(name, written.span(), build::call_named("#class", operands, span), form.position);
    lowerer.note_class(bound.variable, note);
    methods.into_iter().for_each(|method| lowerer.schedule_method(method, bound.variable, form.position));
    Ok(build::sequence(steps, bound.expr))
}

fn call_parent(lowerer: &mut Lowerer, form: Use) -> Checked {
    let parent = lowerer.lookup(&Name::new(PARENT), form.span);
    if !matches!(parent.end, End::Variable(_)) {
        return Err(form.error(form.span, "this `super` is not inside a method of a class with a parent".to_owned()));
    }
    if form.args.is_empty() {
        return Err(form.needs("a method's keyword"));
    }
    let mut operands = vec![lowerer.read_variables(&parent, form.span), lowerer.read_name(&Name::new(SELF), form.span)];
    operands.extend(lowerer.operands(form.args));
    Ok(build::call_named("#super", operands, form.span))
}

fn define_enumeration(lowerer: &mut Lowerer, form: Use) -> Checked {
    let [written, members @ ..] = form.args else { return Err(form.needs("a name")) };
    let (name, span) = (form.name(written)?, form.span);
    refuse_repeats(&form, &members.iter().collect::<Vec<_>>())?;
    let (qualifier, all) = (name.as_qualifier(), name.as_qualifier().join(&Name::new("all")));
    // The vector comes first, and last as the value.
    let mut names = vec![(all.clone(), written.span())];
    for member in members {
        names.push((qualifier.join(form.name(member)?), member.span()));
        if form.name(member)?.as_str() == "all" {
            return Err(form.error(member.span(), format!("a member cannot be named `all`, since `{all}` lists them")));
        }
    }
    let announcement = announce_here(lowerer, &qualifier, span, form.position.direct);
    let texts = [written].into_iter().chain(members).filter_map(Form::as_symbol);
    let texts = texts.map(|name| build::constant(Val::string(name.shown()), span)).collect();
    let mut made = Some(build::sequence(vec![announcement], build::call_named("#enum", texts, span)));
    let steps: Vec<usize> = (0..=names.len()).collect();
    Ok(lowerer.steps(&steps, span, form.position, |lowerer, &step, position| {
        let Some((name, place)) = names.get(step) else { return lowerer.read_name(&all, span) };
        let value = made.take().unwrap_or_else(|| build::item(lowerer.read_name(&all, span), step - 1, span));
        lowerer.bind(name, *place, value, position).expr
    }))
}
