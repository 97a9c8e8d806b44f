//! Variables that hold their value at one remove: the dynamic ones, and constants that code made at run time defines.

use super::builtins;
use crate::fault::{Fault, Kind, Outcome};
use crate::per_thread::per_thread;
use crate::value::{Object, Shared, Val};
use crate::{ops, stack};

builtins! {
    "#dynamic" => make_dynamic(value) Any -> OBJECT;
    "#constant" => make_constant(value) Any -> OBJECT;
    "#indirect?" => is_indirect(contents) Pure -> BOOL;
    "#read-through" => read_through(contents) Io -> ANY;
    "#assign-through" => assign_through(name contents value) Any -> ANY;
    // Takes a name, its variable's contents and a value for each binding, and gives the depth to go back to.
    "#bind" => bind_dynamics(&triples) Any -> INT;
    "#unbind" => unbind_dynamics(depth) Io -> NIL;
}

/// What such a variable holds. No program sees one, since the front end reads and assigns through it.
pub(crate) struct Indirect {
    pub is_constant: bool,
    /// A cell, with the value that holds outside every `binding`.
    root: Shared,
}

impl Indirect {
    fn holding(value: Val, is_constant: bool) -> Val {
        Val::object(Self { is_constant, root: Shared::new(Val::cell(value)) })
    }

    pub fn set_root(&self, value: Val) {
        if let Some(root) = self.root.as_cell() {
            root.set(value);
        }
    }
}

impl Object for Indirect {
    fn type_name(&self) -> &'static str {
        "variable"
    }

    fn held(&self) -> Option<&Val> {
        Some(&self.root)
    }

    /// An engine calls whatever has come to shadow a built-in without reading through it first.
    fn call(&self, this: &Val, args: &mut [Val]) -> Outcome {
        stack::check()?;
        ops::call(read_through(this).by_ref(), args)
    }
}

/// One thread's bindings.
#[derive(Default)]
struct Bindings {
    /// Each dynamic that is bound, with its innermost value.
    innermost: Vec<(Val, Val)>,
    /// For each binding in force, oldest first, the index of its dynamic and the value that it hides, if any.
    hidden: Vec<(usize, Option<Val>)>,
}

per_thread! {
    static BINDINGS: Bindings
}

impl Bindings {
    fn index_of(&self, dynamic: &Val) -> Option<usize> {
        self.innermost.iter().position(|(bound, _)| bound.is(dynamic))
    }

    fn push(&mut self, dynamic: &Val, value: Val) {
        if let Some(index) = self.index_of(dynamic) {
            self.hidden.push((index, Some(std::mem::replace(&mut self.innermost[index].1, value))));
        } else {
            self.hidden.push((self.innermost.len(), None));
            self.innermost.push((dynamic.clone(), value));
        }
    }

    /// Ends the newest binding if there are more than `depth`, and gives what it held.
    fn pop_above(&mut self, depth: usize) -> Option<(Val, Val)> {
        if self.hidden.len() <= depth {
            return None;
        }
        match self.hidden.pop()? {
            (index, Some(outer)) => Some((Val::NIL, std::mem::replace(&mut self.innermost[index].1, outer))),
            (_, None) => self.innermost.pop(),
        }
    }
}

/// When dropped, ends the bindings made since. An engine's limit stops a script without running its cleanups.
pub(crate) struct Depth(usize);

impl Depth {
    pub fn here() -> Self {
        Self(binding_depth())
    }
}

impl Drop for Depth {
    fn drop(&mut self) {
        unbind_to(self.0);
    }
}

/// The bindings of a thread at one moment, for a future to start with.
#[derive(Default)]
pub(crate) struct Snapshot(Vec<(Shared, Shared)>);

impl Snapshot {
    pub fn take() -> Self {
        let share = |(dynamic, value): &(Val, Val)| (Shared::new(dynamic.clone()), Shared::new(value.clone()));
        Self(BINDINGS.read(|bindings| bindings.innermost.iter().map(share).collect()))
    }

    /// Does some work with these in place of the thread's own bindings.
    pub fn run<R>(self, work: impl FnOnce() -> R) -> R {
        /// Puts the thread's own back, even after a panic in a host's code.
        struct Swapped(Bindings);

        impl Drop for Swapped {
            fn drop(&mut self) {
                BINDINGS.with(|bindings| std::mem::swap(bindings, &mut self.0));
            }
        }

        let innermost = self.0.into_iter().map(|(dynamic, value)| (dynamic.into_inner(), value.into_inner())).collect();
        let inherited = Bindings { innermost, hidden: Vec::new() };
        let _own = BINDINGS.with(|bindings| Swapped(std::mem::replace(bindings, inherited)));
        work()
    }
}

pub(crate) fn constant_message(name: &str) -> String {
    format!("`{name}` is a constant, so it cannot be assigned or bound again in its block")
}

pub(crate) fn not_dynamic_message(name: &str) -> String {
    format!("`binding` needs a dynamic variable, and `{name}` is not one")
}

fn make_dynamic(value: Val) -> Val {
    Indirect::holding(value, false)
}

fn make_constant(value: Val) -> Val {
    Indirect::holding(value, true)
}

fn is_indirect(contents: &Val) -> bool {
    contents.downcast::<Indirect>().is_some()
}

/// The value of a variable of any kind, from what it holds.
pub(crate) fn read_through(contents: &Val) -> Val {
    let Some(Indirect { root, .. }) = contents.downcast() else { return contents.clone() };
    let bound = BINDINGS.read(|bindings| Some(bindings.innermost[bindings.index_of(contents)?].1.clone()));
    bound.or_else(|| Some(root.as_cell()?.get())).unwrap_or_default()
}

fn as_dynamic(contents: &Val) -> Option<&Indirect> {
    contents.downcast::<Indirect>().filter(|variable| !variable.is_constant)
}

fn assign_through(name: &Val, contents: &Val, value: Val) -> Outcome {
    let Some(dynamic) = as_dynamic(contents) else {
        return Err(Fault::new(Kind::Syntax, constant_message(name.as_symbol().unwrap_or_default())));
    };
    let replaced = BINDINGS.with(|bindings| {
        let index = bindings.index_of(contents)?;
        Some(std::mem::replace(&mut bindings.innermost[index].1, value.clone()))
    });
    if replaced.is_none() {
        dynamic.set_root(value.clone());
    }
    Ok(value)
}

fn bind_dynamics(triples: &[Val]) -> Outcome {
    let triples = triples.as_chunks().0;
    if let Some([name, ..]) = triples.iter().find(|[_, contents, _]| as_dynamic(contents).is_none()) {
        return Err(Fault::new(Kind::Syntax, not_dynamic_message(name.as_symbol().unwrap_or_default())));
    }
    let depth = binding_depth();
    BINDINGS.with(|bindings| triples.iter().for_each(|[_, dynamic, value]| bindings.push(dynamic, value.clone())));
    Ok(Val::int(depth as i64))
}

fn unbind_dynamics(depth: &Val) {
    unbind_to(depth.as_int().unwrap_or(0) as usize);
}

fn binding_depth() -> usize {
    BINDINGS.read(|bindings| bindings.hidden.len())
}

fn unbind_to(depth: usize) {
    while BINDINGS.with(|bindings| bindings.pop_above(depth)).is_some() {}
}
