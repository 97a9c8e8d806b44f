//! Queries Rust data with Semblance that is compiled in place.
#![forbid(unsafe_code)]

use semblance_macros::{include_sem, sem};
use semblance_runtime::{Error, Value};

fn main() -> Result<(), Error> {
    let scores = vec![("Ada", 91), ("Grace", 97), ("Alan", 58), ("Edsger", 84)];
    let pass_mark = 60;

    let ranked: Vec<String> = sem! {
        (set1 passed (#scores :filter (fn* (>= (it 1) #pass_mark))))
        ((passed :sort-by (fn* (it 1)) :desc) :map (fn* (it 0)))
    }?
    .to()?;

    let medals: Vec<String> = include_sem!("scripts/medals.smbl")?.to()?;
    for (name, medal) in ranked.iter().zip(medals) {
        println!("{medal}: {name}");
    }

    // Rust's lexer rejects a quoted list, so this one is written in a string.
    let double = Value::function(|n: i64| n * 2);
    println!("{}", sem!("('(1 2 3) :map #double)")?);
    Ok(())
}
