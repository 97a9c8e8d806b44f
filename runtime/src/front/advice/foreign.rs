//! Names from other Lisps, and ours for the same things.

use crate::front::forms;
use crate::library;

/// Their names, and the special form or built-in that takes their place.
const COUNTERPARTS: &[(&str, &str)] = &[
    ("lambda λ", "fn"),
    ("defn defn- defunc func function", "defun"),
    ("defvar defparameter var", "set1"),
    ("defconstant const", "defconst"),
    ("define-syntax syntax-rules define-syntax-rule", "defrules"),
    ("define-macro", "defmacro"),
    ("defstruct defrecord define-record-type struct class", "defclass"),
    ("begin do", "progn"),
    ("let* letrec letrec*", "let"),
    ("while", "loop"),
    ("dotimes", "do-times"),
    ("dolist doseq for-each foreach mapc", "do-list"),
    ("case ecase switch", "match"),
    ("destructuring-bind", "dlet"),
    ("handler-case unwind-protect", "try"),
    ("require load", "import"),
    ("provide", "export"),
    ("error raise", "throw"),
    ("display princ", "print"),
    ("displayln newline terpri prn puts", "println"),
    ("mapcar map", ":map"),
    ("filter remove-if-not", ":filter"),
    ("reduce fold foldl fold-left", ":reduce"),
    ("first head", ":head"),
    ("rest tail", ":tail"),
    ("count len size string-length vector-length", "length"),
    ("null? nilp empty?", "nil?"),
    ("eq eql equal eq? eqv? equal? == string= string=?", "="),
    ("not= /=", "!="),
    ("inc add1", "1+"),
    ("dec sub1", "1-"),
    ("modulo", "mod"),
    ("rem remainder", "%"),
    ("quotient", "quot"),
    ("expt", "math/pow"),
    ("str number->string to-string", "as-string"),
    ("string->number parse-integer", "parse-number"),
    ("input", "io/read-line"),
    ("quit", "sys/exit"),
    ("help describe", "doc"),
    ("elif", "cond"),
    ("is", "assert"),
    ("conj", ":append"),
    ("push", ":push!"),
];

/// Those that need more words.
const IDIOMS: &[(&str, &str)] = &[
    (
        "define def",
        "a variable is bound with `(set1 name value)`, and a function with `(defun name (parameters…) body…)`",
    ),
    (
        "setq setf set!",
        "`(set1 name value)` binds a name in the innermost block, and `(set* (name value))` assigns one",
    ),
    ("incf decf", "a variable is changed with `set*`, as in `(set* (count (+ count 1)))`"),
    ("flet labels letfn", "a `defun` inside a block is local to it"),
    ("true t True", "true is written `T`"),
    ("false False", "false is written `F`"),
    ("null None", "nothing is written `NIL`, and `(nil? value)` tests for it"),
    ("else otherwise", "the last clause of a `cond` is written `(T body…)`"),
    ("continue", "`(recur)` starts a loop's next round"),
    (
        "nth aref elt list-ref vector-ref get gethash",
        "a collection is called with an index or a key, as in `(items 0)`",
    ),
    ("concat concatenate string-append", "`+` joins strings, lists and vectors"),
    ("catch finally", "it belongs at the end of a `try`, as in `(try body… (catch e handler…) (finally cleanup…))`"),
];

/// The names in those tables whose operands are not all expressions.
const BINDERS: &str = "define def setq setf set! flet labels letfn catch";

fn lists(names: &str, name: &str) -> bool {
    names.split(' ').any(|listed| listed == name)
}

fn find(table: &[(&str, &'static str)], name: &str) -> Option<&'static str> {
    table.iter().find(|(names, _)| lists(names, name)).map(|&(_, ours)| ours)
}

/// Whether a name is that of a special form elsewhere.
pub(super) fn is_form(name: &str) -> bool {
    lists(BINDERS, name) || find(COUNTERPARTS, name).and_then(forms::lookup).is_some()
}

/// How the same thing is written here. That includes `(sort xs)`, for the operation of that name.
pub(super) fn help(name: &str) -> Option<String> {
    if let Some(idiom) = find(IDIOMS, name) {
        return Some(idiom.to_owned());
    }
    let ours = find(COUNTERPARTS, name).map_or_else(|| format!(":{name}"), str::to_owned);
    let usage = forms::lookup(&ours).map(|special| special.usage.to_owned());
    let usage = usage.or_else(|| Some(library::lookup(&ours)?.written_call()))?;
    Some(format!("Semblance has `{ours}` for this, written `{usage}`"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn their_names_are_not_ours_and_each_has_help() {
        for name in COUNTERPARTS.iter().chain(IDIOMS).flat_map(|(names, _)| names.split(' ')) {
            assert!(forms::lookup(name).is_none() && library::lookup(name).is_none(), "{name}");
            assert!(help(name).is_some(), "{name}");
        }
    }
}
