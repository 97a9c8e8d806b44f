//! A toolchain of shell scripts with a cache of its own, for tests that would otherwise have to build a runtime.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use semblance_tests::{Finished, Scratch, binary, finish};

use crate::{output, with_echo};

/// Its executables print the release that built their runtime, and then what the script says after `mark-`.
const RUSTC: &str = r#"#!/bin/sh
set -e
case "$1" in
  --print) echo "$MOCK"; exit;;
  -vV) echo "release: $(cat "$MOCK/release")"; echo "host: mock-linux-host"; exit;;
esac
echo "rustc $*" >> "$MOCK/log"
for word; do
  case "$word" in --extern=*) runtime="${word#*=*=}";; *.rs) main="$word";; esac
  [ "$last" != -o ] || out="$word"
  last="$word"
done
eval "$IN_RUSTC"
release=$(cat "$runtime")
printf '#!/bin/sh\necho %s %s\n' "$release" "$(sed -n 's/.*mark-\([0-9]*\).*/\1/p' "$main" | head -1)" > "$out"
chmod +x "$out"
"#;

const CARGO: &str = r#"#!/bin/sh
set -e
[ "$1" = build ] || exit 0
echo "cargo $*" >> "$MOCK/log"
mkdir "$CARGO_TARGET_DIR"
library="$CARGO_TARGET_DIR/made.rlib"
cp "$MOCK/release" "$library"
eval "$IN_CARGO"
echo '{"package_id":"","target":{"name":"semblance_runtime","kind":["lib"]},"filenames":["'"$library"'"]}'
"#;

/// What `echo.smbl` prints.
pub const RAN: &str = "1.999.0\n";

/// The tools run the shell text in `IN_RUSTC` and `IN_CARGO` half-way through their work.
pub struct Mock {
    pub scratch: Scratch,
}

impl Mock {
    pub fn new() -> Self {
        let mock = Self { scratch: with_echo() };
        fs::create_dir(mock.path("home")).unwrap();
        mock.install("1.999.0");
        mock
    }

    /// Leaves the tools' size and time as they were, as some package managers do.
    pub fn install(&self, release: &str) {
        self.scratch.write("tools/release", release);
        for (name, text) in [("rustc", RUSTC), ("cargo", CARGO)] {
            self.scratch.write(format!("tools/bin/{name}.txt"), text);
            // Were the program open in this process, another test's child could inherit it and keep it busy.
            let copy = "cp $0.txt new && chmod +x new && touch -t 200001010000 new && mv new $0";
            output(finish(Command::new("sh").current_dir(self.path("tools/bin")).args(["-c", copy, name])));
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    pub fn store(&self) -> PathBuf {
        self.path("cache/store-v1")
    }

    /// A shell, in which `$SEMBLANCE` is the command.
    pub fn shell(&self, text: &str) -> Command {
        let mut shell = Command::new("sh");
        shell.args(["-c", text]).current_dir(self.scratch.path()).env("SEMBLANCE", binary());
        shell.env("MOCK", self.path("tools")).env("RUSTC", self.path("tools/bin/rustc"));
        shell.env("SEMBLANCE_CACHE", self.path("cache")).env("HOME", self.path("home"));
        for name in ["CARGO_HOME", "RUSTUP_HOME", "XDG_CACHE_HOME"] {
            shell.env_remove(name);
        }
        shell
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = self.shell(r#"exec "$SEMBLANCE" "$@""#);
        command.arg("sh").args(arguments);
        command
    }

    pub fn semblance(&self, arguments: &[&str]) -> Finished {
        finish(&mut self.command(arguments))
    }

    /// The command lines with which a tool has built something.
    pub fn calls(&self, tool: &str) -> Vec<String> {
        let log = fs::read_to_string(self.path("tools/log")).unwrap_or_default();
        log.lines().filter(|line| line.starts_with(tool)).map(String::from).collect()
    }

    /// The sorted names in a folder that start in this way.
    pub fn names(&self, folder: &str, start: &str) -> Vec<String> {
        let names = fs::read_dir(self.path(folder)).unwrap().map(|file| file.unwrap().file_name());
        let mut names: Vec<String> = names.map(|name| name.to_string_lossy().into()).collect();
        names.retain(|name| name.starts_with(start));
        names.sort();
        names
    }
}
