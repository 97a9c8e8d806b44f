//! How `for` follows the collections after its first, which drives the loop as in `do-list`.
//!
//! Each step is plain IR that tests the collection's type. Where inference knows the type only one branch is left, and
//! the type of the items is known too.

use crate::front::build;
use crate::front::lowerer::Lowerer;
use crate::ir::{Elements, Expr, VarId};
use crate::source::Span;
use crate::value::Val;

/// The variables that hold a loop's place in one collection.
pub(super) struct Follower {
    course: Course,
    span: Span,
}

enum Course {
    Range {
        next: VarId,
        end: VarId,
        step: VarId,
    },
    /// A list shrinks in `items`, a vector or an array is indexed, and anything else has a cursor.
    Items {
        items: VarId,
        index: VarId,
        cursor: VarId,
    },
}

/// Evaluates an operand once, ahead of the loop.
pub(super) fn hold(lowerer: &mut Lowerer, name: &str, value: Expr, setup: &mut Vec<Expr>) -> VarId {
    let variable = lowerer.temporary(name, value.span);
    setup.push(build::declare(variable, value));
    variable
}

fn integer(value: i64, span: Span) -> Expr {
    build::constant(Val::small(value), span)
}

impl Follower {
    pub fn new(lowerer: &mut Lowerer, elements: Elements, setup: &mut Vec<Expr>) -> Self {
        match elements {
            Elements::Range(bounds, span) => Self::of_range(lowerer, bounds, span, setup),
            Elements::Items(items) | Elements::Times(items) => Self::of_items(lowerer, items, setup),
        }
    }

    fn of_range(lowerer: &mut Lowerer, bounds: Vec<Expr>, span: Span, setup: &mut Vec<Expr>) -> Self {
        let implied_start = (bounds.len() == 1).then(|| integer(0, span));
        let mut bounds = implied_start.into_iter().chain(bounds);
        let [next, end, step] = ["next", "end", "step"]
            .map(|name| hold(lowerer, name, bounds.next().unwrap_or_else(|| integer(1, span)), setup));
        setup.push(build::call_named("#check-range", [next, end, step].map(|it| build::get(it, span)).into(), span));
        Self { course: Course::Range { next, end, step }, span }
    }

    fn of_items(lowerer: &mut Lowerer, items: Expr, setup: &mut Vec<Expr>) -> Self {
        let span = items.span;
        let items = hold(lowerer, "items", items, setup);
        let of_items = |name| build::call_named(name, vec![build::get(items, span)], span);
        let unless = |otherwise, test| build::branch(of_items(test), build::nil(span), otherwise, span);
        let cursor = ["array?", "vector?", "list?"].into_iter().fold(of_items("#cursor"), unless);
        let (cursor, index) = (hold(lowerer, "cursor", cursor, setup), hold(lowerer, "index", integer(0, span), setup));
        Self { course: Course::Items { items, index, cursor }, span }
    }

    /// Gives the next item, or else runs `stop`, which is an exit.
    pub fn step(&self, lowerer: &mut Lowerer, stop: &Expr) -> Expr {
        let span = self.span;
        let get = |variable| build::get(variable, span);
        let call = |name, args: &[VarId]| build::call_named(name, args.iter().copied().map(get).collect(), span);
        let branch = |test, then, otherwise| build::branch(test, then, otherwise, span);
        let mut take = |has_item, item, place, advanced| {
            let mut steps = Vec::new();
            let item = hold(lowerer, "item", item, &mut steps);
            steps.push(build::set(place, advanced, span));
            branch(has_item, build::sequence(steps, get(item)), stop.clone())
        };
        match self.course {
            Course::Range { next, end, step } => {
                let rises = build::call_named(">", vec![get(step), integer(0, span)], span);
                let is_inside = branch(rises, call("<", &[next, end]), call(">", &[next, end]));
                take(is_inside, get(next), next, call("+", &[next, step]))
            }
            Course::Items { items, index, cursor } => {
                let linked = take(get(items), call("car", &[items]), items, call("cdr", &[items]));
                let mut indexed = || {
                    let is_inside = build::call_named("<", vec![get(index), call("length", &[items])], span);
                    let following = build::call_named("+", vec![get(index), integer(1, span)], span);
                    take(is_inside, build::call(get(items), vec![get(index)], span), index, following)
                };
                let general = branch(call("#has-ended", &[cursor]), stop.clone(), call("#advance", &[cursor]));
                let unlinked = branch(call("array?", &[items]), indexed(), general);
                branch(call("vector?", &[items]), indexed(), branch(call("list?", &[items]), linked, unlinked))
            }
        }
    }
}
