//! Truth, lists, and what lowered control forms call.

use super::builtins;
use crate::fault::{Fault, Outcome};
use crate::unwind;
use crate::value::Val;

builtins! {
    /// T if the value is false, else F.
    /// (not NIL) ; => T
    "not" => not(value) Pure -> BOOL;
    /// A list of the arguments.
    /// (list 1 (+ 1 1)) ; => (1 2)
    "list" => list(&items) Pure -> LIST;
    /// A list that starts with the item and goes on with the list, which is not copied.
    /// (cons 1 '(2 3)) ; => (1 2 3)
    "cons" => cons(item list) Pure -> PAIR;
    "#same" => same(left right) Pure -> BOOL;
    "#exit-to" => exit_to(token value) Calls -> NONE;
    "#exit-named" => exit_named(name value) Any -> NONE;
}

fn not(value: bool) -> bool {
    !value
}

fn list(items: &[Val]) -> Val {
    Val::list(items.iter().cloned())
}

fn cons(item: Val, list: Val) -> Outcome {
    match list {
        _ if list.is_list() => Ok(Val::cons(item, list)),
        // The empty vector equals NIL.
        _ if list.is_nil() => Ok(Val::cons(item, Val::NIL)),
        _ => Err(Fault::expected("cons", "a list for `list`", &list)),
    }
}

fn same(left: &Val, right: &Val) -> bool {
    left.is(right)
}

fn exit_to(token: &Val, value: Val) -> Outcome {
    Err(unwind::exit_to(token, value))
}

fn exit_named(name: &Val, value: Val) -> Outcome {
    Err(unwind::exit_named(name, value))
}
