//! Runs scripts that the program does not trust, and survives them.
#![forbid(unsafe_code)]

use semblance_runtime::{Engine, Error, Value};

const SCRIPTS: [&str; 4] = [
    r#"(defun greet (name) (shout (format "{}, {}" greeting name))) (println "loaded")"#,
    "(loop T)",
    "(sys/exit 1)",
    "(/ 1 0)",
];

fn main() -> Result<(), Error> {
    let mut engine = Engine::new();
    engine.max_steps(100_000).max_memory(16 << 20).on_print(|text| print!("script: {text}"));
    engine.set("greeting", "hello").set("shout", Value::function(|text: String| text.to_uppercase()));

    for script in SCRIPTS {
        if let Err(error) = engine.eval(script) {
            println!("{script} is stopped: {}", error.kind());
        }
    }
    println!("{}", engine.call("greet", ("Ada",))?);
    Ok(())
}
