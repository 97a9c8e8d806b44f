//! What a build writes and says. `tests/build-host` compiles and calls its output.

use std::time::SystemTime;

use tempfile::TempDir;

use super::*;

struct Project(TempDir);

impl Project {
    fn with(files: &[(&str, &str)]) -> Self {
        let project = Self(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| project.write(name, text));
        project
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    /// Builds files and folders. Gives the directives or the error, with relative paths.
    fn build(&self, names: &[&str]) -> Result<String, String> {
        let (mut build, mut cargo) = (Build::new(), Directives::default());
        for name in names {
            if name.contains('.') {
                build.file(self.path(name))
            } else {
                build.dir(self.path(name))
            };
        }
        let relative = |text: String| text.replace('\\', "/").replace(&self.root(), "");
        match build.compile_into(&self.path("out"), &mut cargo) {
            Ok(()) => Ok(relative(cargo.to_string())),
            Err(error) => Err(relative(format!("{error:?}"))),
        }
    }

    fn root(&self) -> String {
        self.path("").display().to_string().replace('\\', "/")
    }
}

fn outcome(script: &str) -> Result<String, String> {
    Project::with(&[("a.smbl", script)]).build(&["a.smbl"])
}

#[test]
fn names_map_to_rust() {
    let cases = [
        ("net-price", "net_price"),
        ("empty?", "is_empty"),
        ("is-open?", "is_open"),
        ("has-key?", "has_key"),
        ("shop/open?", "shop_is_open"),
        ("reset!", "reset"),
        ("list->text", "list_to_text"),
        ("1+", "_1_plus"),
        ("<=", "lt_eq"),
        ("/", ""),
        ("type", "r#type"),
        ("gen", "r#gen"),
        ("true", "r#true"),
        ("self", "self_"),
        ("größe", "größe"),
        ("_", ""),
        ("☃", ""),
    ];
    for (name, expected) in cases {
        assert_eq!(names::rust_name(name).map(|name| name.to_string()).unwrap_or_default(), expected, "{name}");
    }
}

#[test]
fn an_error_shows_its_place_and_line() {
    let expected = "\
cannot compile `a.smbl`

error[arity]: `car` takes 1 argument, but got 0
 --> a.smbl:2:13
  |
2 | (defun f () (car))
  |             ^^^^^
  |
  = help: it is written `(car items)`";
    assert_eq!(outcome("(export f)\n(defun f () (car))").unwrap_err(), expected);
}

#[test]
fn mistakes_are_errors() {
    let cases = [
        ("(defun f (", "error[syntax]"),
        ("(defun f () nope)", "error[unbound]"),
        ("(defun f (x) x) (f)", "error[arity]"),
        ("(export abs)", "`abs` is exported, but the top level does not define it"),
        ("(rust \"pub fn f() {}\")", "`rust` works only in a script"),
        ("(rust/crate \"sha2\" \"1\")", "`rust/crate` works only in a script"),
        ("(export 1)", "expected a name"),
        ("(defun f () (export f))", "this `export` is not at the top level"),
        ("(set1 go 1) (set1 go! 2) (export go go!)", "`go` and `go!` would both be `go` in Rust"),
        ("(set1 ☃ 1) (export ☃)", "`☃` cannot be made into a Rust name"),
    ];
    for (script, expected) in cases {
        let error = outcome(script).unwrap_err();
        assert!(error.contains(expected) && error.contains("a.smbl:1:"), "{error}");
    }
}

#[test]
fn other_warnings_go_to_cargo() {
    let cases = [
        ("(set1 x {:odd}) (export x)", "cargo:warning=1 | (set1 x {:odd})"),
        ("(defmacro m () 1) (export m)", "`m` is a macro"),
        ("1", "`a.smbl` has no `(export …)`"),
    ];
    for (script, expected) in cases {
        let said = outcome(script).unwrap();
        assert!(said.contains(expected) && said.lines().all(|line| line.starts_with("cargo:")), "{said}");
    }
}

#[test]
fn bad_inputs_are_named() {
    let project = Project::with(&[("x/a.smbl", ""), ("y/a.smbl", "")]);
    assert!(project.build(&["no.smbl"]).unwrap_err().starts_with("cannot read `no.smbl`: "));
    assert!(project.build(&["no"]).unwrap_err().starts_with("cannot read the folder `no`: "));
    assert!(project.build(&["x", "x/a.smbl"]).is_ok());
    assert_eq!(project.build(&["y"]).unwrap_err(), "`x/a.smbl` and `y/a.smbl` would both become `a.rs`; rename one");
}

#[test]
fn a_folder_gives_its_scripts_and_every_file_is_watched() {
    let project = Project::with(&[
        ("s/a.smbl", "(set1 n 1) (include \"part\") (include \"bare\") (export f)"),
        ("s/part.smbl", "(defun f () n)"),
        ("s/bare", "1"),
        ("s/.hidden.smbl", "("),
        ("s/tax/a.smbl", "(set1 x 1) (export x)"),
    ]);
    let watched = ["s", "s/a.smbl", "s/bare", "s/part.smbl", "s/tax/a.smbl"];
    assert_eq!(project.build(&["s"]).unwrap(), watched.map(|path| format!("cargo:rerun-if-changed={path}\n")).concat());
    assert_eq!(
        ["out/a.rs", "out/tax/a.rs", "out/part.rs"].map(|name| project.path(name).exists()),
        [true, true, false]
    );
}

#[test]
fn no_text_breaks_out_of_a_directive() {
    let mut cargo = Directives::default();
    cargo.watch(Path::new("s/a\ncargo:rustc-cfg=x.smbl"));
    cargo.warn("a\ncargo:rustc-cfg=x");
    assert_eq!(cargo.to_string(), "cargo:rerun-if-changed=s\ncargo:warning=a\ncargo:warning=cargo:rustc-cfg=x\n");
}

#[test]
fn output_is_rewritten_only_when_it_changes() {
    let project = Project::with(&[]);
    let rewrites = |script| {
        project.write("a.smbl", script);
        project.build(&["a.smbl"]).unwrap();
        let output = fs::File::options().write(true).open(project.path("out/a.rs")).unwrap();
        let is_new = output.metadata().unwrap().modified().unwrap() != SystemTime::UNIX_EPOCH;
        output.set_modified(SystemTime::UNIX_EPOCH).unwrap();
        is_new
    };
    let (one, two) = ("(set1 x {:a 1 :b 2}) (defun f (k) (x k)) (export x f)", "(set1 x 2) (export x)");
    assert_eq!([one, one, two].map(rewrites), [true, false, true]);
}

#[test]
fn a_doc_string_is_rustdoc() {
    let project = Project::with(&[("a.smbl", "(export f)\n(defun f (net-amount)\n  \"\"\"One.\n\n  Two.\"\"\"\n  1)")]);
    project.build(&["a.smbl"]).unwrap();
    let rust = fs::read_to_string(project.path("out/a.rs")).unwrap();
    assert!(rust.contains("/// One.\n///\n/// Two.\n///\n/// Exported as `f`"), "{rust}");
    assert!(rust.contains("net_amount: impl ::semblance_runtime::IntoValue"), "{rust}");
}

#[test]
fn modules_are_found_and_watched_but_only_the_script_exports() {
    let script = "(import \"m\" :only (shown)) (export shown own) (defun own () (embed \"note.txt\"))";
    let module = "(export shown other) (defun shown (x) x) (defun other () 2)";
    let project = Project::with(&[("a.smbl", script), ("lib/m.smbl", module), ("note.txt", "noted")]);
    let (mut build, mut cargo) = (Build::new(), Directives::default());
    build.file(project.path("a.smbl")).include_dir(project.path("lib"));
    build.compile_into(&project.path("out"), &mut cargo).unwrap();
    let watched = cargo.to_string().replace('\\', "/").replace(&project.root(), "");
    assert_eq!(watched.replace("cargo:rerun-if-changed=", ""), "a.smbl\nlib/m.smbl\nnote.txt\n");
    let rust = fs::read_to_string(project.path("out/a.rs")).unwrap();
    assert_eq!(["shown", "own", "other"].map(|name| rust.contains(&format!("pub fn {name}("))), [true, true, false]);
}

#[test]
fn a_source_in_the_output_folder_is_not_overwritten() {
    let project = Project::with(&[("out/a.rs", "(set1 x 1) (export x)")]);
    assert_eq!(project.build(&["out/a.rs"]).unwrap_err(), "cannot write `out/a.rs`: it is a source file");
}

#[cfg(unix)]
#[test]
fn a_files_name_stays_within_its_directives_and_its_comment() {
    let name = "s/a\ncargo:rustc-cfg=x\r\u{202e}.smbl";
    let project = Project::with(&[(name, "(set1 x {:odd}) (export x)")]);
    let said = project.build(&["s"]).unwrap();
    let mut lines = said.split_terminator(['\n', '\r']);
    assert_eq!(lines.next(), Some("cargo:rerun-if-changed=s"));
    assert!(said.contains("rustc-cfg") && lines.all(|line| line.starts_with("cargo:warning=")), "{said}");
    let rust = fs::read_to_string(project.path(&name.replace("s/", "out/")).with_extension("rs")).unwrap();
    assert!(syn::parse_file(&rust).is_ok() && !rust.contains(['\r', '\u{202e}']), "{rust}");
}

#[test]
fn scripts_are_decoded_as_the_command_decodes_them() {
    let project = Project::with(&[]);
    let script = "\u{feff}(defun text () \"\"\"é\r\nb\"\"\")";
    fs::write(project.path("a.smbl"), script.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()).unwrap();
    project.build(&["a.smbl"]).unwrap();
    let rust = fs::read_to_string(project.path("out/a.rs")).unwrap();
    assert!(rust.contains(r#""é\nb""#), "{rust}");
    fs::write(project.path("a.smbl"), b"\n; caf\xe9").unwrap();
    let error = project.build(&["a.smbl"]).unwrap_err();
    assert!(["a.smbl", "line 2", "Windows-1252"].iter().all(|part| error.contains(part)), "{error}");
}
