//! Functions that are made of other functions.

use super::builtins;
use super::operations::call_back;
use crate::fault::{Fault, Outcome};
use crate::value::{Code, Ref, Types, Val};
use crate::{limits, ops};

builtins! {
    /// Its argument.
    /// ([1 NIL 2 F] :filter identity) ; => [1 2]
    "identity" => identity(value) Pure -> ANY;
    /// A function that calls `function` with these arguments, followed by its own.
    /// ([1 2] :map (partial - 10)) ; => [9 8]
    "partial" => partial(function &arguments) Pure -> FUNCTION;
    /// A function that calls the last of these with its arguments, and each earlier one with the result of the next.
    /// ((compose - 1+ *) 2 3) ; => -7
    "compose" => compose(&functions) Pure -> FUNCTION;
}

const NOT_CALLABLE: Types = Types::NUMBER.or(Types::BOOL).or(Types::SYMBOL).or(Types::KEYWORD);

/// Its captures are the function, then the first arguments.
static PARTIAL: Code = Code::new("", call_partial);
/// Its captures are the functions, in the order in which they are called.
static COMPOSED: Code = Code::new("", call_composed);

fn identity(value: Val) -> Val {
    value
}

/// The mistake is reported where it is made, not where the result is called.
fn callable(who: &str, function: &Val) -> Outcome<()> {
    if function.types().overlaps(NOT_CALLABLE) { Err(Fault::expected(who, "a function", function)) } else { Ok(()) }
}

fn partial(function: &Val, arguments: &[Val]) -> Outcome {
    callable("partial", function)?;
    Ok(Val::closure(&PARTIAL, [std::slice::from_ref(function), arguments].concat()))
}

fn call_partial(this: Ref, args: &mut [Val]) -> Outcome {
    let (function, first) = (this.captures()[0].by_ref(), &this.captures()[1..]);
    if let ([first], [second]) = (first, &mut *args) {
        return call_back(function, [first.clone(), second.take()]);
    }
    limits::spend(1 + (first.len() + args.len()) / 16)?;
    ops::call(function, &mut first.iter().cloned().chain(args.iter_mut().map(Val::take)).collect::<Vec<_>>())
}

fn compose(parts: &[Val]) -> Outcome {
    if parts.is_empty() {
        return Ok(functions::identity.value());
    }
    parts.iter().try_for_each(|function| callable("compose", function))?;
    Ok(Val::closure(&COMPOSED, parts.iter().rev().cloned()))
}

fn call_composed(this: Ref, args: &mut [Val]) -> Outcome {
    limits::spend(1)?;
    let first = ops::call(this.captures()[0].by_ref(), args)?;
    this.captures()[1..].iter().try_fold(first, |result, function| call_back(function.by_ref(), [result]))
}
