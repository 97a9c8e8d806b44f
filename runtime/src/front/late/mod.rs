//! Code made at run time: fall-back expansions, computed includes, `eval` and `macroexpand`.
//!
//! It is lowered by the same pass as written text, inside scopes that are rebuilt from the running program's frames,
//! and run by the evaluator. Each site keeps what it lowered last, for when the same code comes again.

mod context;
mod frame;
mod site;
mod top_level;

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

pub(super) use context::Context;
use context::{External, Task};
use frame::Frame;
pub(super) use frame::FrameInfo;
pub(super) use site::{Site, encode_sources};
pub(crate) use top_level::TopLevel;

use super::files::{Disk, Texts};
use super::modules::{Interface, Renaming};
use super::support::{FreshNames, Macro, name_of_key};
use super::{build, macros, settle};
use crate::diagnostic::{Diagnostic, Severity};
use crate::eval::Prepared;
use crate::fault::{Fault, Kind, Outcome};
use crate::ir::Program;
use crate::library::builtins;
use crate::limits::{self, MAX_EXPANSION_DEPTH, MAX_MACRO_STEPS};
use crate::per_thread::per_thread;
use crate::source::Source;
use crate::syntax::{self, Form, Name, Quoter, Shape};
use crate::value::Val;
use crate::value::meter::Charge;
use crate::{ops, sandbox};

builtins! {
    "#fallback" => fall_back(site frame sources head function) Spawns -> ANY;
    "#include" => include_file(site frame sources path function) Spawns -> ANY;
    "#with-bindings" => bind_from_map(site frame sources map function) Spawns -> ANY;
    "#import" => keep_imports(frame entries) Io -> ANY;
    "#eval" => evaluate(site frame sources form) Spawns -> ANY;
    "#macroexpand" => macroexpand(site frame sources form) Spawns -> ANY;
}

/// Code made at run time has sites too, so a thread forgets them all once it knows this many.
const REMEMBERED_SITES: usize = 4096;

per_thread! {
    static SITES: Sites
}

/// What a thread remembers of each site, by the word of the site's constant.
#[derive(Default)]
pub(crate) struct Sites(HashMap<u64, Rc<Memory>>);

impl Sites {
    /// Makes these the thread's, and gives those that were.
    pub fn install(self) -> Self {
        SITES.with(|sites| std::mem::replace(sites, self))
    }
}

struct Memory {
    /// Keeps the constant's address from being reused.
    _constant: Val,
    site: Site,
    /// The macro call's arguments as values. It is empty while the macro runs.
    arguments: RefCell<Option<(Quoter, Vec<Val>)>>,
    last: RefCell<Option<Rc<Code>>>,
}

/// A form that is ready to run, wherever its external variables are as they were.
struct Code {
    form: Form,
    prepared: Prepared,
    /// For the form, which a site keeps.
    _charge: Charge,
    externals: Vec<External>,
    refusal: Option<Refusal>,
}

/// Why code cannot start, in more detail than the error that it raises.
pub struct Refusal {
    pub errors: Vec<Diagnostic>,
    pub sources: Vec<Arc<Source>>,
}

/// One run of a site.
struct Visit<'a> {
    memory: Rc<Memory>,
    frames: Vec<Frame>,
    sources: &'a Val,
    /// The function that the site is in.
    function: &'a Val,
}

fn fall_back(site: &Val, frame: &Val, sources: &Val, head: &Val, function: &Val) -> Outcome {
    let visit = Visit::new(site, frame, sources, function)?;
    let call = &visit.memory.site.form;
    match call.head().and_then(|name| Macro::named(head, name.as_str())) {
        Some(found) => visit.run(&with_macro_steps(|| visit.expand(found))?, Task::Expansion),
        None => visit.run(call, Task::Call),
    }
}

fn include_file(site: &Val, frame: &Val, sources: &Val, path: &Val, function: &Val) -> Outcome {
    if !path.is_string() {
        return Err(Fault::expected("include", "a string for the path", path));
    }
    let visit = Visit::new(site, frame, sources, function)?;
    let call = &visit.memory.site.form;
    let items = call.items().iter().take(1).cloned().chain([Form::new(Shape::Atom(path.clone()), call.span())]);
    // The file may have changed.
    visit.memory.last.take();
    visit.run(&Form::new(Shape::List(items.collect()), call.span()), Task::Call)
}

/// Runs the site's `with-bindings` again, with the map written out.
fn bind_from_map(site: &Val, frame: &Val, sources: &Val, map: &Val, function: &Val) -> Outcome {
    let entries = map.as_map().ok_or_else(|| Fault::expected("with-bindings", "a map", map))?.entries();
    if let Some((key, _)) = entries.iter().find(|(key, _)| name_of_key(key).is_none()) {
        return Err(Fault::expected("with-bindings", "a string, a symbol or a keyword for each key", key));
    }
    limits::afford(entries.len() * 2 * syntax::FORM_BYTES)?;
    limits::spend(entries.len())?;
    let visit = Visit::new(site, frame, sources, function)?;
    let call = &visit.memory.site.form;
    let atoms = entries.into_iter().flat_map(|(key, value)| [key, value]);
    let written = Shape::Map(atoms.map(|atom| Form::new(Shape::Atom(atom), call.span())).collect());
    let mut items = call.items().to_vec();
    if let Some(operand) = items.get_mut(1) {
        *operand = Form::new(written, call.span());
    }
    // The code holds the map's values, so it is not kept.
    let code = visit.lower(&Form::new(Shape::List(items), call.span()), Task::Call);
    run_with(&code, &visit.frames, function)
}

fn keep_imports(frame: &Val, entries: &Val) -> Outcome {
    if let Some(imports) = Frame(frame.clone()).imports().and_then(Val::as_map) {
        for [name, target] in entries.as_vector().unwrap_or_default().as_chunks().0 {
            imports.insert(name, target.clone())?;
        }
    }
    // What sites have lowered may mean something else now.
    drop(Sites::default().install());
    Ok(Val::NIL)
}

fn evaluate(site: &Val, frame: &Val, sources: &Val, form: &Val) -> Outcome {
    let top_level = Val::NIL;
    let visit = Visit::new(site, frame, sources, &top_level)?;
    visit.run(&Quoter::default().unquote(form, visit.memory.site.form.span())?, Task::Eval)
}

fn macroexpand(site: &Val, frame: &Val, sources: &Val, form: &Val) -> Outcome {
    let mut items = form.as_list().into_iter().flatten();
    let Some((head, name)) = items.next().and_then(|head| Some((head, head.as_symbol()?))) else {
        return Ok(form.clone());
    };
    let top_level = Val::NIL;
    let visit = Visit::new(site, frame, sources, &top_level)?;
    let value = visit.run(&Quoter::default().unquote(head, visit.memory.site.form.span())?, Task::Resolve)?;
    match Macro::named(&value, name) {
        Some(found) => {
            with_macro_steps(|| ops::call(found.function().by_ref(), &mut items.cloned().collect::<Vec<_>>()))
        }
        None => Ok(form.clone()),
    }
}

/// Turns an endless macro into an error that the program may catch. An engine has a limit of its own.
fn with_macro_steps<T>(expand: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    if sandbox::is_active() {
        return expand();
    }
    limits::with_fuel(MAX_MACRO_STEPS, || {
        expand().map_err(|fault| match limits::spend(0) {
            Ok(()) => fault,
            Err(_) => Fault::new(Kind::Limit, format!("this macro has not ended after {MAX_MACRO_STEPS} steps")),
        })
    })
}

fn recall(constant: &Val) -> Outcome<Rc<Memory>> {
    if let Some(memory) = SITES.with(|Sites(sites)| sites.get(&constant.word()).cloned()) {
        return Ok(memory);
    }
    let site = Site::decode(constant)?;
    let memory = Rc::new(Memory { _constant: constant.clone(), site, arguments: None.into(), last: None.into() });
    if SITES.with(|Sites(sites)| sites.len()) >= REMEMBERED_SITES {
        drop(SITES.take());
    }
    SITES.with(|Sites(sites)| sites.insert(constant.word(), Rc::clone(&memory)));
    Ok(memory)
}

impl<'a> Visit<'a> {
    fn new(site: &Val, frame: &Val, sources: &'a Val, function: &'a Val) -> Outcome<Self> {
        Ok(Self { memory: recall(site)?, frames: Frame::chain(frame), sources, function })
    }

    fn expand(&self, found: &Macro) -> Outcome<Form> {
        let Memory { site, arguments, .. } = &*self.memory;
        if site.expansions >= MAX_EXPANSION_DEPTH {
            let message = format!("macro expansions are nested more than {MAX_EXPANSION_DEPTH} deep");
            return Err(Fault::new(Kind::Limit, message));
        }
        if let Some(renaming) = self.renaming_for(found) {
            return renaming.around(site.form.operands(), |args| {
                let mut quoter = Quoter::default();
                let mut values = quoter.quote_all(args)?;
                macros::apply(found.function(), &mut quoter, &mut values, site.form.span())
            });
        }
        let (mut quoter, values) = match arguments.take() {
            Some(quoted) => quoted,
            None => {
                let mut quoter = Quoter::default();
                let values = quoter.quote_all(site.form.operands())?;
                (quoter, values)
            }
        };
        let expansion = macros::apply(found.function(), &mut quoter, &mut values.clone(), site.form.span());
        arguments.replace(quoter.is_reusable().then_some((quoter, values)));
        expansion
    }

    /// What a call of a macro has to rename, if the macro comes from another file.
    fn renaming_for(&self, found: &Macro) -> Option<Renaming> {
        let qualifier = Name::new(found.module.as_ref()?);
        let (top, inner) = self.frames.split_last()?;
        if inner.last().and_then(Frame::info).is_some_and(|file| file.prefix.as_ref() == Some(&qualifier)) {
            return None;
        }
        let interface = Interface::decode(&top.value(&qualifier)?)?;
        Some(interface.renaming(|name| top.value(name).is_some() || top.imported(name).is_some()))
    }

    fn run(&self, form: &Form, task: Task) -> Outcome {
        let last = self.memory.last.borrow().clone();
        let reusable =
            last.filter(|code| code.form.is_same(form) && code.externals.iter().all(|it| it.holds(&self.frames)));
        let code = reusable.unwrap_or_else(|| Rc::new(self.lower(form, task)));
        self.memory.last.replace(Some(Rc::clone(&code)));
        run_with(&code, &self.frames, self.function)
    }

    fn lower(&self, form: &Form, task: Task) -> Code {
        let mut texts = Texts::new(&Disk, site::decode_sources(self.sources));
        let inherited_sources = texts.sources().len();
        prepare(&mut texts, form, task, &self.memory.site, || Context::new(self.frames.clone(), inherited_sources))
    }
}

/// Lowers a form to code, which raises the form's first error if it has any.
fn prepare(texts: &mut Texts, form: &Form, task: Task, site: &Site, context: impl Fn() -> Context) -> Code {
    let names = FreshNames::new_series();
    let mut externals = Vec::new();
    let lowered = settle(texts, form.span(), |lowerer| {
        lowerer.expansions.fresh_names = names;
        lowerer.late = Some(context());
        externals = lowerer.run_time_code(form, task, site);
    });
    let mut refusal = None;
    let program = lowered.program.unwrap_or_else(|| {
        let mut program = Program { sources: lowered.sources, ..build::program(form.span()) };
        let errors: Vec<_> = lowered.diagnostics.into_iter().filter(|it| it.severity == Severity::Error).collect();
        if let Some(error) = errors.first() {
            program.functions[0].body = build::raise(error.kind, &error.message, error.span);
        }
        refusal = Some(Refusal { errors, sources: program.sources.clone() });
        program
    });
    let _charge = Charge::new(form.size() * syntax::FORM_BYTES);
    Code { form: form.clone(), _charge, prepared: Prepared::new(&program), externals, refusal }
}

fn run_with(code: &Code, frames: &[Frame], function: &Val) -> Outcome {
    let cells = code.externals.iter().map(|external| external.cell(frames, function));
    code.prepared.run(&cells.collect::<Outcome<Vec<_>>>()?)
}
