//! A short, seeded slice of each fuzz target. `tests/fuzz/run` runs one for longer, guided by coverage.

#[path = "../fuzz/src/targets/mod.rs"]
mod targets;

use std::panic;

use fastrand::Rng;
use semblance_tests::workspace_root;
use targets::Target;

fn target(name: &str) -> &'static Target {
    targets::ALL.into_iter().find(|target| target.name == name).expect("a target")
}

fn check(target: &Target, input: &[u8]) {
    let outcome = panic::catch_unwind(|| (target.check)(input));
    assert!(outcome.is_ok(), "`{}` fails on \"{}\"", target.name, input.escape_ascii());
}

fn mutate_bytes(input: &mut Vec<u8>, words: &[String], random: &mut Rng) {
    let start = random.usize(..=input.len());
    let end = input.len().min(start + random.usize(..3));
    let word = random.choice(words).filter(|_| random.u8(..4) > 0);
    input.splice(start..end, word.map_or_else(|| vec![random.u8(..)], |word| word.clone().into_bytes()));
}

fn fuzz(name: &str, inputs: usize) {
    let (target, mut random) = (target(name), Rng::with_seed(1));
    let stock = target.stock(workspace_root());
    for _ in 0..inputs {
        let mut input = random.choice(&stock.seeds).expect("a seed").clone().into_bytes();
        for _ in 0..random.usize(1..4) {
            let changes_form = random.u8(..100) < target.form_percentage;
            match changes_form.then(|| stock.mutate(&input, &mut random)).flatten() {
                Some(changed) => input = changed,
                None => mutate_bytes(&mut input, &stock.words, &mut random),
            }
        }
        check(target, &input);
    }
}

#[test]
fn reader() {
    fuzz("reader", 1500);
}

#[test]
fn tokens() {
    fuzz("tokens", 400);
}

#[test]
fn format() {
    fuzz("format", 1500);
}

#[test]
fn expander() {
    fuzz("expander", 250);
}

#[test]
fn engine() {
    fuzz("engine", 500);
}
