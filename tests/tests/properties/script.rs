//! A script that grows beside a model, which says what each of its expressions must give.

use std::fmt::Display;
use std::sync::mpsc;

use fastrand::Rng;
use semblance_runtime::Engine;

/// The variables that a script works on. Assigning one to another makes the aliases that a change must not reach.
pub const VARIABLES: [&str; 3] = ["a", "b", "c"];

#[derive(Default)]
pub struct Script {
    lines: Vec<String>,
    /// Each with the number of lines up to the one that prints it.
    expected: Vec<(usize, String)>,
}

impl Script {
    pub fn assign(&mut self, variable: &str, code: impl Display) {
        self.lines.push(format!("(set* ({variable} {code}))"));
    }

    /// Expects the `repr` of a value, or the kind of an error.
    pub fn expect(&mut self, code: impl Display, expected: impl Display) {
        self.lines.push(format!("(print (repr (try {code} (catch error (error :kind)))))"));
        self.expected.push((self.lines.len(), expected.to_string()));
    }

    /// Runs it with each kind of variable, since each has its own way to change a value in place.
    fn check(&self, seed: u64) {
        let (bindings, body) = (VARIABLES.map(|name| format!("({name} NIL)")).join(" "), self.lines.join("\n"));
        let programs = [
            ("top-level", format!("(set {bindings}) {body}")),
            ("local", format!("(defun run () (set {bindings}) {body}) (run)")),
            ("captured", format!("(defun make () (set {bindings}) (fn () {body})) ((make))")),
        ];
        for (kind, program) in programs {
            let (sender, printed) = mpsc::channel();
            let outcome = Engine::new().on_print(move |text| _ = sender.send(text.to_owned())).eval(&program);
            for (lines, expected) in &self.expected {
                let found = printed.try_recv().unwrap_or_else(|_| format!("{outcome:?}"));
                assert_eq!(
                    &found,
                    expected,
                    "seed {seed}, {kind} variables, after\n{}",
                    self.lines[..*lines].join("\n")
                );
            }
        }
    }
}

/// The seeds to try: this many, or as many as `SEEDS` says.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("SEEDS").map_or(usual, |count| count.parse().expect("a number in SEEDS"))
}

/// Writes and checks a script for each seed.
pub fn check_scripts(write: impl Fn(&mut Script, &mut Rng)) {
    for seed in seeds(2) {
        let mut script = Script::default();
        write(&mut script, &mut Rng::with_seed(seed));
        script.check(seed);
    }
}

pub fn pick<T: Clone>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())].clone()
}

/// Two variables, which may be the same, each with its index.
pub fn two_variables(random: &mut Rng) -> [(usize, &'static str); 2] {
    [(); 2].map(|()| random.usize(..VARIABLES.len())).map(|index| (index, VARIABLES[index]))
}

/// An index as a script writes it, from either end and at times out of range, with the position that it means.
pub fn index(random: &mut Rng, length: usize) -> (i64, Option<usize>) {
    let written = random.i64(-(length as i64) - 1..=length as i64);
    let position = usize::try_from(if written < 0 { written + length as i64 } else { written });
    (written, position.ok().filter(|&position| position < length))
}

/// The start and the end of some part of a sequence.
pub fn part(random: &mut Rng, length: usize) -> (usize, usize) {
    let start = random.usize(..=length);
    (start, random.usize(start..=length))
}

pub fn truth(holds: bool) -> &'static str {
    if holds { "T" } else { "F" }
}

pub fn spaced(items: impl IntoIterator<Item: Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(" ")
}
