//! Reactive streams: values that are recomputed when those they depend on change.
//!
//! A stream owns those that depend on it, and they hold only the cell of its value. So the graph has no cycle of
//! references, and whether a function runs never depends on when a program lets go of a stream.

mod propagation;
mod timer;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};

use crate::fault::{Fault, Kind, Outcome};
use crate::library::builtins;
use crate::library::methods::Methods;
use crate::library::sequence::Items;
use crate::value::{Array, Cell, Object, Shared, Types, Val};
use crate::{futures, ops};

builtins! {
    /// A stream whose value changes with each `:push!`.
    /// (let ((level (stream/source 1))) (level :push! 2) (level :value)) ; => 2
    "stream/source" => source_stream(value) Any -> OBJECT;
    /// A stream of what a function gives for the values of its dependencies, now and after each change of theirs.
    /// (let ((n (stream/source 1))) (set1 sum (stream + n n 10)) (n :push! 2) (sum :value)) ; => 14
    "stream" => derived_stream(function &dependencies) Any -> OBJECT;
    /// Calls a function with each later value of a stream, and gives the stream.
    /// (let ((seen (array))) ((stream/on (stream/source 1) (fn* (seen :push! it))) :push! 2) seen) ; => #array[2]
    "stream/on" => listen_to_stream(stream function) Any -> OBJECT;
    /// A source that counts from 0, one more each period, until `:close!`.
    /// (let ((ticks (stream/every 60000))) (ticks :close!) (ticks :value)) ; => 0
    "stream/every" => ticking_stream(milliseconds) Spawns -> OBJECT;
}

const METHODS: Methods = Methods(&[("value", 0), ("push!", 1), ("close!", 0)]);

static NEXT_RANK: AtomicU64 = AtomicU64::new(0);

struct Node {
    /// Higher than that of each dependency, since those were made earlier.
    rank: u64,
    /// A vector with one value for each [`Part`], so that an engine can weigh them.
    parts: Shared,
    is_closed: AtomicBool,
    /// Its timer is in the middle of a push.
    is_ticking: AtomicBool,
}

#[derive(Clone, Copy)]
enum Part {
    /// A cell.
    Value,
    /// NIL for a source. Otherwise a vector of the function, and then a cell for each of its arguments.
    Formula,
    /// An array of functions.
    Listeners,
    /// An array of streams.
    Dependents,
}

impl Node {
    fn create(value: Val, formula: Val) -> Val {
        let parts = Shared::new(Val::vector([Val::cell(value), formula, Val::array([]), Val::array([])]));
        let rank = NEXT_RANK.fetch_add(1, SeqCst);
        Val::object(Self { rank, parts, is_closed: AtomicBool::new(false), is_ticking: AtomicBool::new(false) })
    }

    /// For a value that is known to be a stream.
    fn of(stream: &Val) -> &Self {
        stream.downcast().expect("a stream")
    }

    fn part(&self, part: Part) -> &Val {
        &self.parts.as_vector().expect("a stream's parts are a vector")[part as usize]
    }

    fn value(&self) -> &Cell {
        self.part(Part::Value).as_cell().expect("a stream's value is in a cell")
    }

    fn array(&self, part: Part) -> &Array {
        self.part(part).as_array().expect("this part of a stream is an array")
    }

    fn is_closed(&self) -> bool {
        self.is_closed.load(SeqCst)
    }

    /// It takes no lock, since a listener that holds the lock may be waiting for this thread.
    fn close(&self) -> Outcome<()> {
        self.is_closed.store(true, SeqCst);
        for part in [Part::Listeners, Part::Dependents] {
            while self.array(part).pop().is_some() {}
        }
        timer::let_tick_end(self)
    }

    fn check_pushable(&self) -> Outcome<()> {
        let problem = match self.part(Part::Formula).is_nil() {
            false => "a stream that is computed from others",
            true if self.is_closed() => "a closed stream",
            true => return Ok(()),
        };
        Err(Fault::new(Kind::Value, format!("cannot `:push!` to {problem}")))
    }
}

impl Object for Node {
    fn type_name(&self) -> &'static str {
        "stream"
    }

    fn held(&self) -> Option<&Val> {
        Some(&self.parts)
    }

    fn call(&self, this: &Val, args: &mut [Val]) -> Outcome {
        match METHODS.select(this, args)? {
            ("value", _) => Ok(self.value().get()),
            ("push!", [value]) => futures::synchronised(|| {
                self.check_pushable()?;
                propagation::push(this, value.clone()).map(|()| value.clone())
            }),
            _ => self.close().map(|()| Val::NIL),
        }
    }
}

fn evaluate(formula: &Val) -> Outcome {
    let mut parts = Items::of(formula);
    let function = parts.next().cloned().unwrap_or_default();
    ops::call(function.by_ref(), &mut parts.filter_map(Val::as_cell).map(Cell::get).collect::<Vec<_>>())
}

fn source_stream(value: Val) -> Val {
    Node::create(value, Val::NIL)
}

fn derived_stream(function: Val, dependencies: &[Val]) -> Outcome {
    let cell_of = |dependency: &Val| match dependency.downcast::<Node>() {
        Some(node) => node.part(Part::Value).clone(),
        None => Val::cell(dependency.clone()),
    };
    let formula = Val::vector([function].into_iter().chain(dependencies.iter().map(cell_of)));
    let stream = Node::create(Val::NIL, formula.clone());
    let attach = || {
        Node::of(&stream).value().set(evaluate(&formula)?);
        let mut open = dependencies.iter().filter_map(Val::downcast::<Node>).filter(|node| !node.is_closed());
        open.try_for_each(|node| node.array(Part::Dependents).push(stream.clone()))
    };
    futures::synchronised(|| propagation::holding_pushes(attach))?;
    Ok(stream)
}

fn listen_to_stream(stream: &Val, function: Val) -> Outcome {
    let node = stream.downcast::<Node>().ok_or_else(|| Fault::expected("stream/on", "a reactive stream", stream))?;
    if function.types().is_within(Types::NUMBER.or(Types::BOOL).or(Types::SYMBOL).or(Types::KEYWORD).or(Types::NIL)) {
        return Err(Fault::not_callable(&function));
    }
    if !node.is_closed() {
        node.array(Part::Listeners).push(function)?;
    }
    Ok(stream.clone())
}

fn ticking_stream(milliseconds: f64) -> Outcome {
    let stream = source_stream(Val::small(0));
    timer::start(&stream, milliseconds).map(|()| stream)
}
