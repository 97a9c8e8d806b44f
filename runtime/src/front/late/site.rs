//! What a call of the evaluator needs to know of the program's text, as constants that an executable can carry.

use std::sync::Arc;

use crate::fault::{Fault, Kind, Outcome};
use crate::front::build;
use crate::ir::Expr;
use crate::per_thread::per_thread;
use crate::source::{Extent, Source, Span};
use crate::stack;
use crate::syntax::{Form, Name, Shape};
use crate::value::{Object, Val};

/// A place that runs code made at run time.
pub(in crate::front) struct Site {
    pub form: Form,
    /// How many expansions and includes it is inside.
    pub expansions: usize,
    pub includes: usize,
    pub is_tail: bool,
    /// The name of the function that it is in.
    pub function: Option<Name>,
}

const ATOM: u32 = 0;
const LIST: u32 = 1;
const VECTOR: u32 = 2;
const MAP: u32 = 3;
/// A double that no literal can spell, as its text.
const UNSPELLABLE: u32 = 4;

fn number(value: &Val) -> u32 {
    value.as_int().unwrap_or(0) as u32
}

impl Site {
    /// A flat vector: the fields, then for each form in reading order its tag, its place, and its value or length.
    pub fn encode(&self) -> Expr {
        let count = |count: usize| Val::int(count as i64);
        let function = self.function.as_ref().map(Name::to_val).unwrap_or_default();
        let mut words = vec![count(self.expansions), count(self.includes), Val::bool(self.is_tail), function];
        let mut pending = vec![&self.form];
        while let Some(form) = pending.pop() {
            let (tag, payload) = match form.shape() {
                Shape::Atom(value) => match value.as_double().filter(|double| !double.is_finite()) {
                    Some(double) => (UNSPELLABLE, Val::string(&double.to_string())),
                    None => (ATOM, value.clone()),
                },
                Shape::Symbol(name) => (ATOM, name.to_val()),
                Shape::List(items) => (LIST, count(items.len())),
                Shape::Vector(items) => (VECTOR, count(items.len())),
                Shape::Map(items) => (MAP, count(items.len())),
            };
            let Span { source, start, end, line, column } = form.span();
            words.extend([tag, source, start, end, line, column].map(|field| Val::int(field.into())));
            words.push(payload);
            pending.extend(form.items().iter().rev());
        }
        let span = self.form.span();
        // An expression for each word would take many times the memory of a large form.
        if words.iter().all(|word| build::as_builtin(word).is_none()) {
            return build::constant(Val::vector(words), span);
        }
        build::vector(words.iter().map(|word| build::literal(word, span)).collect(), span)
    }

    pub fn decode(encoded: &Val) -> Outcome<Self> {
        let Some([expansions, includes, is_tail, function, forms @ ..]) = encoded.as_vector() else {
            return Err(damaged());
        };
        Ok(Self {
            form: decode_form(&mut forms.as_chunks().0.iter())?,
            expansions: number(expansions) as usize,
            includes: number(includes) as usize,
            is_tail: is_tail.is_true(),
            function: Name::of(function),
        })
    }
}

fn damaged() -> Fault {
    Fault::new(Kind::Value, "this program was compiled for another version of the runtime")
}

fn decode_form(words: &mut std::slice::Iter<[Val; 7]>) -> Outcome<Form> {
    stack::check()?;
    let [fields @ .., payload] = words.next().ok_or_else(damaged)?;
    let [tag, source, start, end, line, column] = fields.each_ref().map(number);
    let mut items = || (0..number(payload)).map(|_| decode_form(words)).collect::<Outcome<_>>();
    let shape = match tag {
        LIST => Shape::List(items()?),
        VECTOR => Shape::Vector(items()?),
        MAP => Shape::Map(items()?),
        UNSPELLABLE => {
            Shape::Atom(Val::double(payload.as_str().and_then(|text| text.parse().ok()).ok_or_else(damaged)?))
        }
        _ => Name::of(payload).map_or_else(|| Shape::Atom(payload.clone()), Shape::Symbol),
    };
    Ok(Form::new(shape, Span { source, start, end, line, column }))
}

/// The sources of code made at run time, which need not be spelled out.
struct Sources(Vec<Arc<Source>>);

impl Object for Sources {
    fn type_name(&self) -> &'static str {
        "sources"
    }
}

/// For each source, the vector of its name, text and first line, and the name, start and end of each function in it.
pub(in crate::front) fn encode_sources(sources: &[Arc<Source>], at_run_time: bool) -> Val {
    if at_run_time {
        return Val::object(Sources(sources.to_vec()));
    }
    let extent =
        |extent: &Extent| [Val::string(&extent.name), Val::int(extent.start.into()), Val::int(extent.end.into())];
    Val::vector(sources.iter().map(|source| {
        let fields = [Val::string(&source.name), Val::string(&source.text), Val::int(source.first_line.into())];
        Val::vector(fields.into_iter().chain(source.functions.iter().flat_map(extent)))
    }))
}

pub(super) fn decode_sources(encoded: &Val) -> Vec<Arc<Source>> {
    per_thread! {
        static LAST: (Val, Vec<Arc<Source>>)
    }

    if let Some(Sources(sources)) = encoded.downcast() {
        return sources.clone();
    }
    LAST.with(|(constant, sources)| {
        if !constant.is(encoded) {
            *constant = encoded.clone();
            *sources = encoded.as_vector().into_iter().flatten().filter_map(decode_source).map(Arc::new).collect();
        }
        sources.clone()
    })
}

fn decode_source(encoded: &Val) -> Option<Source> {
    let [name, text, first_line, functions @ ..] = encoded.as_vector()? else { return None };
    let extent = |[name, start, end]: &[Val; 3]| {
        Some(Extent { name: name.as_str()?.to_owned().into(), start: number(start), end: number(end) })
    };
    let functions = functions.as_chunks().0.iter().filter_map(extent).collect();
    Some(Source { functions, first_line: number(first_line), ..Source::new(name.as_str()?, text.as_str()?) })
}
