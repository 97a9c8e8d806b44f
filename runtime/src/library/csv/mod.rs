//! The `csv/` namespace.

#[cfg(feature = "csv")]
mod parse;
#[cfg(feature = "csv")]
mod separator;
#[cfg(feature = "csv")]
mod write;

use super::sequence::Sequence;
use super::{builtins, with_feature};
use crate::fault::Outcome;
use crate::value::Val;

builtins! {
    /// A vector of rows, each a vector of strings, or with `:header T` a map. It takes `:separator` and `:skip` (lines).
    /// (csv/parse "a,\"b, c\"\n1,2\n") ; => [["a" "b, c"] ["1" "2"]]
    /// (csv/parse "Stock\nitem;price\ntea;1,50\n" :header T :skip 1) ; => [{"item" "tea" "price" "1,50"}]
    "csv/parse" => csv_parse(text &options) Pure -> VECTOR;
    /// The text of rows, which are sequences, or maps whose keys make a header. It takes `:separator` and `:header`.
    /// (csv/write [["a" "b, c"] [1 NIL]]) ; => "a,\"b, c\"\n1,\n"
    /// (csv/write [{:item "tea" :price 1.5}] :separator ";") ; => "item;price\ntea;1.5\n"
    "csv/write" => csv_write(rows &options) Pure -> STRING;
}

fn csv_parse(text: &str, options: &[Val]) -> Outcome {
    with_feature!("csv", parse::parse(text, options))
}

fn csv_write(rows: Sequence, options: &[Val]) -> Outcome {
    with_feature!("csv", write::write(rows, options))
}
