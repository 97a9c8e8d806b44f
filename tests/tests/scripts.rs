//! The scripts in `examples/`, and the benchmarks at their small sizes, print the right output and earn no warning.

use std::path::{Path, PathBuf};

use libtest_mimic::{Arguments, Trial};
use semblance_tests::{Advice, Finished, Mode, Verdict, files_under, read, workspace_root};

#[derive(Clone)]
struct Script {
    path: PathBuf,
    args: Vec<String>,
    output: String,
}

fn main() {
    let root = workspace_root();
    // The folders in `examples/` hold a script's modules, or are Cargo projects with tests of their own.
    let examples = files_under(&root.join("examples"), "smbl").into_iter();
    let examples = examples.filter(|path| path.parent() == Some(&root.join("examples"))).map(Script::example);
    let benchmarks = files_under(&root.join("tests/bench/programs"), "smbl").into_iter().map(Script::benchmark);
    let mut trials = Vec::new();
    for script in examples.chain(benchmarks) {
        let name = script.path.strip_prefix(root).expect("a file of the project").display().to_string();
        for mode in Mode::BOTH.into_iter().filter(|mode| mode.can_run(&read(&script.path))) {
            let script = script.clone();
            trials.push(Trial::test(format!("{}::{name}", mode.label()), move || Ok(script.run(mode)?)));
        }
        trials.push(Trial::test(format!("checked::{name}"), move || Ok(Advice::NONE.check(&script.path)?)));
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

impl Script {
    /// `examples/NAME.smbl`, given the files `examples/samples/NAME.*` if there are any, prints `tests/examples/NAME.txt`.
    fn example(path: PathBuf) -> Self {
        let name = Path::new(path.file_name().expect("a file")).with_extension("txt");
        let samples = path.with_file_name("samples").read_dir().expect("the samples can be listed");
        let samples =
            samples.map(|entry| entry.expect("a sample").path()).filter(|it| it.file_stem() == path.file_stem());
        let args = samples.map(|sample| sample.display().to_string()).collect();
        Self { output: read(&workspace_root().join("tests/examples").join(name)), args, path }
    }

    fn benchmark(path: PathBuf) -> Self {
        let case: serde_json::Value = read(&path.with_file_name("case.json")).parse().expect("case.json is JSON");
        let output = case["small_output"].as_str().expect("the case has a small output").into();
        Self { output, args: vec![case["small"].to_string()], path }
    }

    fn run(self, mode: Mode) -> Verdict {
        let finished = mode.run(&self.path, &self.args);
        let expected = Finished { status: Some(0), stdout: self.output, stderr: String::new() };
        if finished == expected { Ok(()) } else { Err(format!("expected {expected:#?}\ngot {finished:#?}")) }
    }
}
