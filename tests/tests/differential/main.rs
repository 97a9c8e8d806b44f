//! Random programs must print the same whether compiled or evaluated.
//!
//! | variable | meaning |
//! |---|---|
//! | `PROGRAMS` | how many to run; a few without it |
//! | `SEED` | of the first; each has the next |
//! | `MEMCHECK` | if set, the compiled programs run under valgrind, and a fault that it finds is a difference |

mod generate;
mod grammar;

use std::process::Command;

use generate::{OWN, Part, Tree};
use semblance_runtime::__private::source::Source;
use semblance_runtime::__private::{front, stack};
use semblance_tests::{Scratch, finish, memcheck, semblance};

/// How many programs share one run of rustc.
const BATCH: u64 = 40;
/// With more, inference would give up following the classes.
const BATCH_WITH_CLASSES: usize = 10;
const SEPARATOR: &str = "=== next program\n";
const PRELUDE: &str = "\
(set1 unknown (+ 1 (length sys/args)))
(defdynamic dynamic 0)
(defmacro attempt (form) `(try ,form (catch e (println (e :kind) (e :line) (e :message)))))
";

/// What changes how a whole batch is compiled.
#[derive(Clone, Copy, Debug)]
enum Setting {
    Plain,
    Optimised,
    Threaded,
    FallingBack,
}

impl Setting {
    fn of_batch(number: u64) -> Self {
        match number % 20 {
            1 => Self::Optimised,
            2 | 7 | 12 | 17 => Self::Threaded,
            3 | 13 => Self::FallingBack,
            _ => Self::Plain,
        }
    }

    fn prelude(self) -> &'static str {
        match self {
            Self::Plain | Self::Optimised => {
                "(defmacro twice (form) `(progn ,form ,form)) (defmacro elsewhere (form) form)\n"
            }
            Self::Threaded => {
                "(defmacro twice (form) form) (defmacro elsewhere (form) `(async/await (async/run ,form))) (elsewhere 0)\n"
            }
            Self::FallingBack => {
                "(defmacro twice (form) (if sys/args NIL form)) (defmacro elsewhere (form) `(let () ,form))\n"
            }
        }
    }
}

fn source(programs: &[Vec<Tree>], setting: Setting) -> String {
    let mut text = format!("{PRELUDE}{}", setting.prelude());
    for (number, forms) in programs.iter().enumerate() {
        forms.iter().for_each(|form| text += &format!("{}\n", form.text().replace(OWN, &format!("p{number}-"))));
        text += &format!("(print {SEPARATOR:?})\n");
    }
    text
}

/// The first program on which the two back ends differ, and how.
fn first_difference(programs: &[Vec<Tree>], setting: Setting) -> Option<(usize, String)> {
    let scratch = Scratch::new();
    let (file, executable) = (scratch.write("batch.smbl", source(programs, setting)), scratch.path().join("batch"));
    let evaluated = finish(semblance().arg("eval").arg(&file));
    assert_eq!(evaluated.status, Some(0), "{}\n{}", evaluated.stderr, source(programs, setting));
    let unoptimised = (!matches!(setting, Setting::Optimised)).then_some("--debug");
    let system_heap = std::env::var_os("MEMCHECK").map(|_| "--system-heap");
    let built =
        finish(semblance().arg("build").arg(&file).args(unoptimised).args(system_heap).arg("-o").arg(&executable));
    // For a failure that does not say which program it is in.
    let by_halving = |how: String| {
        let (first, second) = programs.split_at(programs.len() / 2);
        let in_second = || first_difference(second, setting).map(|(index, how)| (first.len() + index, how));
        let in_half = (!first.is_empty()).then(|| first_difference(first, setting).or_else(in_second));
        in_half.flatten().unwrap_or((0, how))
    };
    if built.status != Some(0) {
        return Some(by_halving(built.stderr[built.stderr.find("error[internal]").unwrap_or(0)..].to_owned()));
    }
    let compiled = finish(&mut if system_heap.is_some() { memcheck(&executable) } else { Command::new(&executable) });
    let outputs = evaluated.stdout.split(SEPARATOR).zip(compiled.stdout.split(SEPARATOR).chain(std::iter::repeat("")));
    let Some((index, (expected, found))) =
        outputs.take(programs.len()).enumerate().find(|(_, (left, right))| left != right)
    else {
        return (compiled.status != Some(0)).then(|| by_halving(compiled.stderr));
    };
    Some((index, format!("evaluated:\n{expected}compiled:\n{found}{}", compiled.stderr)))
}

/// Every tree that has one hole replaced by a literal or by a hole of its own, larger cuts first.
fn smaller_trees(tree: &Tree) -> Vec<Tree> {
    let mut smaller = Vec::new();
    let mut deeper = Vec::new();
    for (index, part) in tree.parts.iter().enumerate() {
        let Part::Hole(hole) = part else { continue };
        let with = |replacement: Tree| {
            let mut tree = tree.clone();
            tree.parts[index] = Part::Hole(replacement);
            tree
        };
        let inner = hole.parts.iter().filter_map(|part| if let Part::Hole(inner) = part { Some(inner) } else { None });
        let literal = (hole.parts.len() > 1).then(|| Tree::literal(hole.kind, hole.kind.literals()[0]));
        smaller.extend(literal.into_iter().chain(inner.filter(|inner| inner.kind == hole.kind).cloned()).map(with));
        deeper.extend(smaller_trees(hole).into_iter().map(with));
    }
    smaller.into_iter().chain(deeper).collect()
}

fn shrink(mut program: Vec<Tree>, mut how: String, setting: Setting) -> (Vec<Tree>, String) {
    let runs = |program: &Vec<Tree>| {
        let text = source(std::slice::from_ref(program), setting);
        stack::on_large_stack(|| {
            let lowered = front::lower(Source::new("batch.smbl", text), &front::Disk);
            lowered.program.is_some() && lowered.diagnostics.iter().all(|it| it.kind != "unbound")
        })
    };
    'smaller: loop {
        let without = (0..program.len()).map(|index| [&program[..index], &program[index + 1..]].concat());
        let with_smaller = program.iter().enumerate().flat_map(|(index, form)| {
            let program = &program;
            smaller_trees(form)
                .into_iter()
                .map(move |form| [&program[..index], &[form], &program[index + 1..]].concat())
        });
        let candidates: Vec<Vec<Tree>> = without.chain(with_smaller).filter(runs).collect();
        for batch in candidates.chunks(BATCH as usize / 4) {
            if let Some((index, difference)) = first_difference(batch, setting) {
                (program, how) = (batch[index].clone(), difference);
                continue 'smaller;
            }
        }
        return (program, how);
    }
}

#[test]
fn generated_programs_agree() {
    let setting = |name| std::env::var(name).ok().map(|text| text.parse::<u64>().expect("a number"));
    let (first, count) = (setting("SEED").unwrap_or(0), setting("PROGRAMS").unwrap_or(4 * BATCH));
    for start in (first..first + count).step_by(BATCH as usize) {
        let (setting, has_objects) = (Setting::of_batch(start / BATCH), (start / BATCH) % 7 == 1);
        let seeds: Vec<u64> = (start..(start + BATCH).min(first + count)).collect();
        for seeds in seeds.chunks(if has_objects { BATCH_WITH_CLASSES } else { seeds.len() }) {
            let programs: Vec<Vec<Tree>> = seeds.iter().map(|&seed| generate::program(seed, has_objects)).collect();
            if let Some((index, how)) = first_difference(&programs, setting) {
                println!("the program of seed {} differs; shrinking it\n{how}", seeds[index]);
                let (program, how) = shrink(programs[index].clone(), how, setting);
                panic!("{}\n{how}", source(&[program], setting));
            }
        }
    }
    println!("{count} programs agree");
}
