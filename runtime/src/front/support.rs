//! The built-ins that deal with code as data, and those that lowered forms call. None of them links the expander.

use std::cell::Cell;
use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::fault::{Fault, Kind, Outcome};
use crate::generated::packed::unpack;
use crate::library::builtins;
use crate::ops::Signature;
use crate::syntax::{self, Name, Quoter};
use crate::value::{Keyword, ListBuilder, Object, Shared, Val};

builtins! {
    /// The one form that a text spells, as data.
    /// (read "(+ 1 [2])") ; => (+ 1 [2])
    "read" => read_form(text) Pure -> ANY;
    /// A symbol that no other equals, for a macro to name its own variables with.
    /// (= (gensym) (gensym)) ; => F
    "gensym" => gensym() Io -> SYMBOL;
    "#unbound" => unbound(name [help]) Pure -> NONE;
    "#raise" => raise(kind message) Pure -> NONE;
    "#mismatch" => mismatch_message(opening value) Pure -> STRING;
    "#macro" => make_macro(name written function) Calls -> ANY;
    "#holds-value" => holds_value(cell) Io -> BOOL;
    "#splice" => splice(items) Pure -> LIST;
    "#join-lists" => join_lists(&lists) Pure -> LIST;
    "#list-to-map" => list_to_map(items) Pure -> MAP;
    "#unpack" => unpack(packed) Pure -> ANY;
    "#step" => count_step() Io -> LIST;
    "#slots" => match_slots(signature arguments) Pure -> ANY;
    // Rust may hand a script's function to a thread of its own.
    "#rust" => rust_function(block index) Spawns -> FUNCTION;
}

fn read_form(text: &str) -> Outcome {
    crate::limits::afford(text.len() * (syntax::FORM_BYTES / 4))?;
    crate::limits::spend(text.len() / 4)?;
    let reading = syntax::read(text, 0);
    if let Some(error) = reading.first_error() {
        let message = format!("{} (line {}, column {} of the text)", error.message, error.span.line, error.span.column);
        return Err(Fault::new(if error.kind == "limit" { Kind::Limit } else { Kind::Syntax }, message));
    }
    match &reading.forms[..] {
        [form] => Quoter::default().quote(form),
        forms => Err(Fault::new(Kind::Syntax, format!("`read` takes the text of one form, but got {}", forms.len()))),
    }
}

/// The names that `gensym` gives during one pass of the front end. They are the same in each pass, and leave the
/// running program's count alone, so that it sees the same names whether it was compiled or not.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct FreshNames {
    /// Zero for written text.
    series: u64,
    count: u64,
}

static NAMES_AT_RUN_TIME: AtomicU64 = AtomicU64::new(1);

thread_local! {
    static NAMES_AHEAD_OF_TIME: Cell<Option<FreshNames>> = const { Cell::new(None) };
}

impl FreshNames {
    /// For lowering code made at run time.
    pub fn new_series() -> Self {
        Self { series: NAMES_AT_RUN_TIME.fetch_add(1, Ordering::Relaxed), count: 0 }
    }

    pub fn count(self) -> u64 {
        self.count
    }
}

pub(super) fn with_fresh_names<T>(names: &mut FreshNames, work: impl FnOnce() -> T) -> T {
    let outer = NAMES_AHEAD_OF_TIME.replace(Some(*names));
    let result = work();
    *names = NAMES_AHEAD_OF_TIME.replace(outer).unwrap_or(*names);
    result
}

/// The reader refuses a leading `#`, so no written name can be one of these.
fn gensym() -> Val {
    let Some(FreshNames { series, count }) = NAMES_AHEAD_OF_TIME.get() else {
        return Val::symbol(&format!("#{:x}", NAMES_AT_RUN_TIME.fetch_add(1, Ordering::Relaxed)));
    };
    NAMES_AHEAD_OF_TIME.set(Some(FreshNames { series, count: count + 1 }));
    Val::symbol(&if series == 0 { format!("#g{count}") } else { format!("#g{count}.{series}") })
}

pub(crate) fn unbound_message(name: &str) -> String {
    format!("`{name}` is not bound")
}

fn unbound(name: &Val, help: Option<&str>) -> Outcome {
    Err(Fault::new(Kind::Unbound, unbound_message(name.as_symbol().unwrap_or_default()))
        .with_help(help.map(str::to_owned)))
}

fn raise(kind: &Val, message: &str) -> Outcome {
    Err(Fault::thrown(Keyword::new(kind.as_keyword().unwrap_or_default()), message.to_owned(), Val::NIL))
}

fn mismatch_message(opening: &str, value: &Val) -> Val {
    Val::string(&format!("{opening} `{}`", value.brief()))
}

/// The emitter names the function itself in place of this call.
fn rust_function(_block: &Val, _index: &Val) -> Outcome {
    Err(Fault::new(Kind::Syntax, "the evaluator cannot run Rust"))
}

/// What a macro's variable holds, and what the name of a special form evaluates to.
pub(crate) struct Macro {
    /// As its definition wrote it.
    name: String,
    /// The qualifier of the module that defines it.
    pub module: Option<String>,
    /// It is defined by written text.
    pub written: bool,
    /// A special form has its doc string here.
    function: Shared,
}

impl Macro {
    /// The macro in a value, if it was reached by its own name rather than through a variable that merely holds it.
    pub fn named<'a>(value: &'a Val, name: &str) -> Option<&'a Self> {
        let own = |found: &&Self| found.name.rsplit('/').next() == name.rsplit('/').next();
        value.downcast::<Self>().filter(own).filter(|found| found.function.is_function())
    }

    pub fn function(&self) -> &Val {
        &self.function
    }

    pub fn doc(&self) -> Option<&str> {
        self.function.as_str().or_else(|| Some(self.function.description()?.doc))
    }
}

impl Object for Macro {
    fn type_name(&self) -> &'static str {
        "fn"
    }

    fn held(&self) -> Option<&Val> {
        Some(&self.function)
    }

    fn print(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        write!(out, "#<macro {}>", self.name)
    }

    fn call(&self, _this: &Val, _args: &mut [Val]) -> Outcome {
        let what = if self.function.is_function() { "a macro" } else { "a special form" };
        let message = format!("`{}` is {what}, which can be called only by its name; wrap it in a `fn`", self.name);
        Err(Fault::new(Kind::NotCallable, message))
    }
}

fn make_macro(name: &Val, written: bool, function: Val) -> Val {
    let name = Name::new(name.as_symbol().unwrap_or_default());
    let module = name.module().map(|qualifier| qualifier.as_str().to_owned());
    Val::object(Macro { name: name.without_module().to_string(), module, written, function: Shared::new(function) })
}

/// Whether a cell is bound to anything but a macro.
fn holds_value(cell: &Val) -> bool {
    cell.as_cell().map(|cell| cell.get()).is_some_and(|value| value.is_bound() && value.downcast::<Macro>().is_none())
}

/// The name that a key of `with-bindings` stands for.
pub(super) fn name_of_key(key: &Val) -> Option<Name> {
    key.as_str().or_else(|| key.as_keyword()).or_else(|| key.as_symbol()).map(Name::new)
}

fn splice(items: &Val) -> Outcome {
    if items.is_list() {
        return Ok(items.clone());
    }
    if let Some(map) = items.as_map() {
        return Ok(Val::list(map.entries().into_iter().flat_map(|(key, value)| [key, value])));
    }
    let fixed = items.as_array().map_or_else(|| items.clone(), |array| array.snapshot());
    let list = fixed.as_vector().map(|items| Val::list(items.iter().cloned()));
    list.ok_or_else(|| Fault::expected(",@", "a collection to splice", items))
}

/// The last list is shared rather than copied.
fn join_lists(lists: &[Val]) -> Outcome {
    let Some((last, earlier)) = lists.split_last() else { return Ok(Val::NIL) };
    let items = || earlier.iter().filter_map(Val::as_list).flatten();
    crate::limits::reserve(items().count(), size_of::<[Val; 3]>())?;
    let mut joined = ListBuilder::default();
    items().for_each(|item| joined.push(item.clone()));
    Ok(joined.finish_with(last.clone()))
}

fn count_step() -> Outcome {
    crate::limits::spend(1).map(|()| Val::NIL)
}

fn list_to_map(items: &Val) -> Outcome {
    Val::map_of_items(items.as_list().into_iter().flatten().cloned())
}

/// A function's name and signature as data, for `#slots`.
pub(super) fn describe_signature(name: &str, signature: &Signature) -> Val {
    let [required, optional] = [signature.required, signature.optional].map(|count| Val::int(count as i64));
    let keys = signature.keys.iter().map(|key| key.by_ref().owned());
    Val::vector([Val::string(name), required, optional, Val::bool(signature.rest)].into_iter().chain(keys))
}

/// Matches a list of arguments to a signature. Each slot becomes a vector of its value, which is empty if it has none.
fn match_slots(signature: &Val, arguments: &Val) -> Outcome {
    let Some([name, required, optional, rest, keys @ ..]) = signature.as_vector() else { return Ok(Val::NIL) };
    let [required, optional] = [required, optional].map(|count| count.as_int().unwrap_or(0) as usize);
    let signature =
        Signature { required, optional, keys: keys.iter().filter_map(Keyword::of).collect(), rest: rest.is_true() };
    let mut arguments: Vec<Val> = arguments.as_list().into_iter().flatten().cloned().collect();
    let mut slots = vec![Val::UNBOUND; signature.slots()];
    signature.bind(name.as_str().unwrap_or_default(), &mut arguments, &mut slots)?;
    Ok(Val::vector(slots.into_iter().map(|slot| Val::vector(Some(slot).filter(Val::is_bound)))))
}
