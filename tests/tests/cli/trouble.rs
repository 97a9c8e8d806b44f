//! The cache in a crowd, after a crash, damaged, shared with strangers and overfull.

use std::ffi::OsStr;
use std::fs::{self, File, Permissions};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{PermissionsExt, chown};
use std::path::Path;
use std::thread;
use std::time::{Duration, SystemTime};

use semblance_tests::{finish, read};

use crate::mock::{Mock, RAN};
use crate::{assert_says, output};

const STORE: &str = "cache/store-v1";

fn run_marked(mock: &Mock, number: usize) {
    let name = format!("{number}.smbl");
    mock.scratch.write(&name, format!("(println \"mark-{number}\")"));
    assert_eq!(output(mock.semblance(&[&name])), format!("1.999.0 {number}\n"));
}

fn age(path: &Path, hours: u64) {
    File::open(path).unwrap().set_modified(SystemTime::now() - Duration::from_secs(hours * 3600)).unwrap();
}

#[test]
fn many_scripts_at_once_share_one_build_of_the_runtime() {
    let mock = &Mock::new();
    thread::scope(|scope| (0..8).for_each(|number| _ = scope.spawn(move || run_marked(mock, number))));
    assert_eq!((mock.calls("cargo").len(), mock.calls("rustc").len()), (1, 8));
}

#[test]
fn cleaning_spares_what_a_build_uses_however_long_it_takes() {
    let mock = Mock::new();
    let clean = r#"find "$SEMBLANCE_CACHE" -exec touch -t 200001010000 {} +; "$SEMBLANCE" cache clean >> "$MOCK/said""#;
    assert_eq!(output(finish(mock.command(&["echo.smbl"]).env("IN_CARGO", clean).env("IN_RUSTC", clean))), RAN);
    assert!(read(&mock.path("tools/said")).ends_with("kept 2 entries for a running build\n"));
    output(mock.semblance(&["cache", "clean"]));
    assert_eq!(mock.names(STORE, ""), ["locks"]);
}

#[test]
fn a_killed_build_of_the_runtime_is_not_used_and_is_swept_up() {
    let mock = Mock::new();
    let killed = finish(mock.command(&["echo.smbl"]).env("IN_CARGO", r#": > "$library"; kill -9 $PPID; exit"#));
    assert_eq!(killed.status, None);
    let left = mock.names(STORE, ".partial-");
    assert_eq!(left.len(), 2, "the script's and the runtime's");
    left.iter().for_each(|scratch| age(&mock.store().join(scratch), 1));
    assert_eq!(output(mock.semblance(&["echo.smbl"])), RAN);
    assert!(mock.names(STORE, ".partial-").is_empty());
}

#[test]
fn a_runtime_that_cargo_did_not_finish_is_not_kept() {
    let mock = Mock::new();
    for (trouble, phrase) in [("echo No space left >&2; exit 101", "No space left"), ("exit 0", "did not say where")] {
        assert_says(&finish(mock.command(&["echo.smbl"]).env("IN_CARGO", trouble)), 1, &["error[toolchain]", phrase]);
        assert_eq!(mock.names(STORE, ""), ["locks"]);
    }
    assert_eq!(output(mock.semblance(&["echo.smbl"])), RAN);
}

#[test]
fn every_file_in_the_cache_may_be_damaged() {
    let mock = Mock::new();
    output(mock.semblance(&["echo.smbl"]));
    let damages = [
        r#"find cache -type f ! -name seal -exec sh -c 'echo junk > "$0"' {} \;"#,
        r#"find cache -type f -exec sh -c ': > "$0"' {} \;"#,
        r#"for item in cache/*/*; do rm -r "$item"; : > "$item"; done"#,
        r#"for item in cache/*/*; do rm -r "$item"; mkdir "$item"; done"#,
        "rm -r cache",
    ];
    for (round, damage) in damages.iter().enumerate() {
        output(finish(&mut mock.shell(damage)));
        for _ in 0..2 {
            assert_eq!(output(mock.semblance(&["echo.smbl"])), RAN, "{damage}");
        }
        assert_eq!([mock.calls("cargo").len(), mock.calls("rustc").len()], [round + 2; 2], "{damage}");
    }
}

#[test]
fn an_upgrade_builds_the_runtime_and_the_script_again() {
    let mock = Mock::new();
    assert_eq!(output(mock.semblance(&["echo.smbl"])), RAN);
    mock.install("2.000.0");
    assert_eq!(output(mock.semblance(&["echo.smbl"])), "2.000.0\n");
    // rustup's proxy stays the same file when it is told to lead elsewhere.
    mock.scratch.write("tools/release", "3.0.0");
    mock.scratch.write("home/.rustup/settings.toml", "default_toolchain = 'three'");
    assert_eq!(output(mock.semblance(&["echo.smbl"])), "3.0.0\n");
    mock.scratch.write("tools/release", "4.0.0");
    assert_eq!(output(finish(mock.command(&["echo.smbl"]).env("RUSTUP_TOOLCHAIN", "four"))), "4.0.0\n");
}

#[test]
fn the_system_heap_has_a_runtime_and_executables_of_its_own() {
    let mock = Mock::new();
    let flags = r#"echo "flags $CARGO_ENCODED_RUSTFLAGS" >> "$MOCK/log""#;
    for options in [&["run"][..], &["run", "--system-heap"], &["build", "--system-heap"], &["run"]] {
        output(finish(mock.command(options).arg("echo.smbl").env("IN_CARGO", flags)));
    }
    let have = |tool, flag| mock.calls(tool).iter().map(|call| call.contains(flag)).collect::<Vec<_>>();
    assert_eq!(have("flags", "--cfg=semblance_system_heap"), [false, true]);
    assert_eq!(have("rustc", "-Cstrip"), [true, false]);
}

#[test]
fn the_users_settings_for_cargo_do_not_shape_the_runtime() {
    let mock = Mock::new();
    let mut command = mock.command(&["echo.smbl"]);
    let overridden = ["RUSTC_WRAPPER", "RUSTC_WORKSPACE_WRAPPER", "CARGO_ENCODED_RUSTFLAGS", "CARGO_TARGET_DIR"];
    command.envs(overridden.map(|name| (name, "theirs"))).env("CARGO_BUILD_BUILD_DIR", "theirs");
    // Cargo runs in another folder, and must still find these.
    command.envs(["CARGO_HOME", "RUSTUP_HOME", "TMPDIR"].map(|name| (name, "tools")));
    let checks = r#"if env | grep -qx '[A-Z_]*=theirs'; then exit 1; fi
        [ "$PWD" = / ]; [ "$CARGO_HOME" -ef "$MOCK" ]; [ "$RUSTUP_HOME" -ef "$MOCK" ]; [ "$TMPDIR" -ef "$MOCK" ]"#;
    assert_eq!(output(finish(command.env("IN_CARGO", checks))), RAN);
    assert!(mock.calls("cargo")[0].contains("--target mock-linux-host --profile semblance"));
}

#[test]
fn without_a_home_the_cache_and_cargos_downloads_are_in_the_temporary_folder() {
    // Not even the superuser can write under a file.
    for home in ["gone", "echo.smbl/home"] {
        let mock = Mock::new();
        let mut command = mock.command(&["echo.smbl"]);
        command.env_remove("SEMBLANCE_CACHE").env("HOME", mock.path(home)).env("TMPDIR", mock.scratch.path());
        assert_eq!(output(finish(command.env("IN_CARGO", r#"mkdir "$CARGO_HOME""#))), RAN);
        assert_eq!((mock.names(".", "semblance-").len(), mock.path(home).exists()), (1, false));
    }
}

#[test]
fn a_cache_that_others_could_have_changed_is_refused() {
    let mock = Mock::new();
    output(mock.semblance(&["echo.smbl"]));
    let run = || mock.semblance(&["echo.smbl"]);
    let set_mode = |folder, mode| fs::set_permissions(mock.path(folder), Permissions::from_mode(mode)).unwrap();
    for (folder, mode) in [(STORE, 0o770), (STORE, 0o1777), ("cache", 0o777)] {
        set_mode(folder, mode);
        assert_says(&run(), 1, &["other users can write", "SEMBLANCE_CACHE"]);
        set_mode(folder, 0o700);
    }
    // Only the superuser can give a folder away.
    for folder in [STORE, "cache"].map(|folder| mock.path(folder)) {
        if chown(&folder, Some(54321), None).is_ok() {
            assert_says(&run(), 1, &["another user"]);
            chown(&folder, Some(0), None).unwrap();
        }
    }
    set_mode("cache", 0o1777);
    set_mode(STORE, 0o755);
    assert_eq!(output(run()), RAN);
    assert_eq!(mock.store().metadata().unwrap().permissions().mode() & 0o777, 0o700);
}

#[test]
fn a_cache_that_the_tools_could_not_name_is_refused() {
    let mock = Mock::new();
    let run = |name: &[u8]| finish(mock.command(&["echo.smbl"]).env("SEMBLANCE_CACHE", OsStr::from_bytes(name)));
    for (name, cause) in
        [(&b"a\xff"[..], "UTF-8"), (b"a\nb", "control character"), (b"a:b", "separator"), (b"{a}", "brace")]
    {
        assert_says(&run(name), 1, &["cannot use the cache folder", cause]);
    }
    if cfg!(target_os = "linux") {
        assert_says(&run(b"a%20b"), 1, &["the linker cannot"]);
    }
    assert_eq!(output(run("@it's a=b, -é".as_bytes())), RAN);
    assert!(mock.calls("rustc")[0].contains("= -Ldependency"), "the folder is remapped to nothing");
}

#[test]
fn every_kind_of_item_counts_towards_the_limit() {
    let mock = Mock::new();
    output(mock.semblance(&["echo.smbl"]));
    let old = ["bench-0/target/deep/x", "crates-0/x", "runtime-0/x", "script-0/x", "receipt-0", "rejected-0.rs"];
    for (number, name) in old.iter().enumerate() {
        // A file with a hole takes no room.
        File::create(mock.scratch.write(Path::new(STORE).join(name), "")).unwrap().set_len(513 << 20).unwrap();
        let item = mock.store().join(name.split('/').next().unwrap());
        age(&item, 1);
        // A copy of a script brings no new entry, only a note.
        mock.scratch.write(format!("{number}/echo.smbl"), crate::ECHO);
        output(finish(mock.command(&["echo.smbl"]).current_dir(mock.path(&number.to_string()))));
        assert!(!item.exists(), "{name}");
    }
    assert_eq!(mock.calls("rustc").len(), 1);
}
