//! `async/map` and `async/filter`.
//!
//! Tasks take batches of items until none is left. Each first queues one more task, so the pool always has one to start
//! when a core is free or a worker blocks, and cheap items never cost more than a few.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use super::locked;
use super::task::{Ending, Task};
use crate::fault::{ErrorValue, Fault, Outcome};
use crate::library::sequence::{Items, Sequence, Shape};
use crate::library::{Collector, stream};
use crate::limits::{self, MAX_FUTURE_THREADS};
use crate::sandbox::{self, Capability};
use crate::value::{Object, Shared, Val};
use crate::{ops, unwind};

struct Job {
    /// A vector.
    items: Shared,
    function: Shared,
    batch_size: usize,
    /// For each batch, a vector of its results, or its first error.
    batches: Vec<OnceLock<Ending>>,
    next_batch: AtomicUsize,
    /// Those that the caller has yet to wait for.
    tasks: Mutex<Vec<Arc<Task>>>,
}

impl Job {
    fn add_task(&self, this: &Val) -> Outcome<()> {
        let task = super::start(this, &[])?;
        locked(&self.tasks).push(task);
        Ok(())
    }

    /// An error skips no item, since an earlier one may be waiting for a later one.
    fn run_batch(&self, items: &[Val]) -> Outcome<Ending> {
        let (mut results, mut first_error) = (Collector::new(Shape::Vector, items.len()), None);
        for item in items {
            limits::spend(1)?;
            match unwind::contain(ops::call(self.function.by_ref(), &mut [item.clone()])) {
                Ok(result) => results.push(result),
                Err(fault) => _ = first_error.get_or_insert(fault.catch()?),
            }
        }
        Ok(first_error.map_or_else(|| Ok(Shared::new(results.finish())), |error| Err(Shared::new(error))))
    }

    fn finish(&self) -> Outcome<()> {
        let mut failure = None;
        let next_task = || locked(&self.tasks).pop();
        while let Some(task) = next_task() {
            failure = failure.or(task.wait()?.as_ref().err().cloned());
        }
        let failure = failure.as_ref().or_else(|| self.batches.iter().find_map(|batch| batch.get()?.as_ref().err()));
        failure.and_then(|error| raised_again(error)).map_or(Ok(()), Err)
    }

    fn results(&self) -> impl Iterator<Item = &Val> {
        self.batches.iter().filter_map(|batch| batch.get()?.as_ref().ok()).flat_map(|results| Items::of(results))
    }
}

/// The error of a built-in that was given as the function has no place yet, and gets the caller's.
fn raised_again(error: &Val) -> Option<Fault> {
    let value = error.downcast::<ErrorValue>()?;
    if value.place().is_some() { Fault::rethrown(error) } else { Some(Fault::resumed(value.clone(), true)) }
}

impl Object for Job {
    fn type_name(&self) -> &'static str {
        "fn"
    }

    fn extra_bytes(&self) -> usize {
        size_of_val(&self.batches[..])
    }

    /// The work of one task.
    fn call(&self, this: &Val, _args: &mut [Val]) -> Outcome {
        let items = self.items.as_vector().unwrap_or_default();
        let claim = || Some(self.next_batch.fetch_add(1, Relaxed)).filter(|&index| index < self.batches.len());
        for (round, index) in std::iter::from_fn(claim).enumerate() {
            if round == 0 && index + 1 < self.batches.len() {
                self.add_task(this)?;
            }
            let ending = self.run_batch(items.chunks(self.batch_size).nth(index).unwrap_or_default())?;
            self.batches[index].get_or_init(|| ending);
        }
        Ok(Val::NIL)
    }
}

/// Calls a function on every item, and collects what `choose` makes of each item and its result.
pub(super) fn collect(who: &str, items: &Val, function: Val, choose: fn(&Val, &Val) -> Option<Val>) -> Outcome {
    sandbox::require(Capability::Threads)?;
    let streamed = items.as_stream().map(|items| stream::collect(items.walk()?, Shape::Vector)).transpose()?;
    let refusal = || Fault::expected(who, "a list, vector or array", items);
    let items = Sequence::of(streamed.as_ref().unwrap_or(items)).ok_or_else(refusal)?;
    let (shape, length) = (items.shape, items.reserve_copy()?);
    let batch_size = length.div_ceil(MAX_FUTURE_THREADS).max(1);
    let this = Val::object(Job {
        items: Shared::new(items.into_shape(Shape::Vector)?),
        function: Shared::new(function),
        batch_size,
        batches: (0..length.div_ceil(batch_size)).map(|_| OnceLock::new()).collect(),
        next_batch: AtomicUsize::new(0),
        tasks: Mutex::default(),
    });
    let job = this.downcast::<Job>().expect("it was just made");
    job.add_task(&this)?;
    job.finish()?;
    Ok(shape.collect(Items::of(&job.items).zip(job.results()).filter_map(|(item, result)| choose(item, result))))
}
