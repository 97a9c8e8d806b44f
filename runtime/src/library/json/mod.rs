//! The `json/` namespace.

#[cfg(feature = "json")]
mod parse;
#[cfg(feature = "json")]
mod trail;
#[cfg(feature = "json")]
mod write;

use super::{builtins, with_feature};
use crate::fault::Outcome;
use crate::value::Val;

builtins! {
    /// The value of a JSON text. Objects are maps with string keys in order, arrays are vectors, and `null` is NIL.
    /// (json/parse """{"id": 12345678901234567890, "tags": [1.5, null]}""") ; => {"id" 12345678901234567890 "tags" [1.5 NIL]}
    "json/parse" => json_parse(text) Pure -> INT | DOUBLE | BOOL | STRING | NIL | VECTOR | MAP;
    /// A value as JSON text, on one line unless `:pretty T` indents it. Keywords and symbols become strings.
    /// (println (json/write {:id 7 :tags ["a" NIL T]})) ; => {"id":7,"tags":["a",null,true]}
    "json/write" => json_write(value &options) Pure -> STRING;
}

fn json_parse(text: &str) -> Outcome {
    with_feature!("json", parse::parse(text))
}

fn json_write(value: &Val, options: &[Val]) -> Outcome {
    with_feature!("json", write::write(value, options))
}
