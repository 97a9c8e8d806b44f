//! Times `add(a, b)` from Rust, with the conversion of both arguments and of the result.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

mod script {
    include!(concat!(env!("OUT_DIR"), "/add.rs"));
}

const CALLS: i64 = 1_000_000;
const ROUNDS: usize = 9;

/// Prints the median round's time for one call. Each call takes the result of the one before.
fn measure<E>(name: &str, mut add: impl FnMut(i64, i64) -> Result<i64, E>) -> Result<(), E> {
    let mut times = Vec::new();
    for _ in 0..ROUNDS {
        let start = Instant::now();
        let sum = (0..CALLS).try_fold(0, |sum, n| add(black_box(sum), black_box(n)))?;
        times.push(start.elapsed());
        assert_eq!(sum, CALLS * (CALLS - 1) / 2, "{name} adds wrongly");
    }
    times.sort();
    println!("{name:<10} {:>6.1} ns", times[ROUNDS / 2].as_nanos() as f64 / CALLS as f64);
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    measure("semblance", |a, b| script::add(a, b)?.to())?;

    let lua = mlua::Lua::new();
    let add: mlua::Function = lua.load("function(a, b) return a + b end").eval()?;
    measure("mlua", |a, b| add.call((a, b)))?;

    let (engine, mut scope) = (rhai::Engine::new(), rhai::Scope::new());
    let ast = engine.compile("fn add(a, b) { a + b }")?;
    let options = || rhai::CallFnOptions::new().eval_ast(false);
    measure("rhai", |a, b| engine.call_fn_with_options(options(), &mut scope, &ast, "add", (a, b)))?;
    Ok(())
}
