//! Scripts among standard streams, links and permissions, which a language test cannot set up.

use std::fs::{self, Permissions};
use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::{Command, Stdio};

use semblance_tests::{Scratch, binary, finish, finish_with_input};

use crate::{assert_says, command_in, output};

fn evaluating(scratch: &Scratch, program: &str) -> Command {
    scratch.write("script.smbl", program);
    command_in(scratch.path(), &["eval", "script.smbl"])
}

#[test]
fn the_ways_to_read_standard_input_can_be_mixed() {
    let scratch = Scratch::new();
    let program = "(println (repr [(io/read-line) ((io/lines) :take 2) (io/read-all) (io/read-line)]))";
    let text = "\u{feff}é\r\nb\r\n\r\nd\r\ne";
    for input in [text.into(), text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()] {
        let printed = output(finish_with_input(&mut evaluating(&scratch, program), &input));
        assert_eq!(printed, "[\"é\" [\"b\" \"\"] \"d\\ne\" NIL]\n");
    }
    let failed = finish_with_input(&mut evaluating(&scratch, "((io/lines) :each println)"), b"a\n\xe9\n");
    assert_eq!(failed.stdout, "a\n");
    assert_says(&failed, 1, &["error[value]: line 2 of standard input"]);
}

#[test]
fn a_prompt_is_sent_before_the_wait_for_its_answer() {
    let scratch = Scratch::new();
    let mut command = evaluating(&scratch, r#"(println "name?") (println "hello" (io/read-line))"#);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut printed, mut text) = (BufReader::new(child.stdout.take().unwrap()), String::new());
    printed.read_line(&mut text).unwrap();
    child.stdin.as_mut().unwrap().write_all(b"A\n").unwrap();
    printed.read_to_string(&mut text).unwrap();
    assert_eq!((&*text, child.wait().unwrap().code()), ("name?\nhello A\n", Some(0)));
}

#[test]
fn writing_follows_links_and_keeps_permissions() {
    let scratch = Scratch::new();
    let real = scratch.write("real", "old");
    fs::set_permissions(&real, Permissions::from_mode(0o750)).unwrap();
    symlink("real", scratch.path().join("link")).unwrap();
    symlink("later", scratch.path().join("dangling")).unwrap();
    let program = r#"(io/write-file "link" "new") (fs/copy "link" "dangling") (print 1)
        (io/write-file "/dev/stdout" "2") (io/write-file "/dev/null" "x") (print 3)"#;
    assert_eq!(output(finish(&mut evaluating(&scratch, program))), "123");
    for file in [real, scratch.path().join("later")] {
        assert_eq!(fs::read_to_string(&file).unwrap(), "new");
        assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o750);
    }
}

#[test]
fn a_write_that_fails_half_way_leaves_the_old_contents() {
    let scratch = Scratch::new();
    let file = scratch.write("data", "old");
    scratch.write("script.smbl", r#"(io/write-file "data" (join (range 10000)))"#);
    // A limit on the size of files stands in for a full disk.
    let limited = r#"trap '' XFSZ; ulimit -f 8; exec "$0" eval script.smbl"#;
    let failed = finish(Command::new("sh").args(["-c", limited]).arg(binary()).current_dir(scratch.path()));
    assert_says(&failed, 1, &["error[io]: cannot write `data`"]);
    assert_eq!(fs::read_to_string(file).unwrap(), "old");
    assert_eq!(fs::read_dir(scratch.path()).unwrap().count(), 2);
}

#[test]
fn a_glob_follows_links_but_not_in_circles() {
    let scratch = Scratch::new();
    ["top/[a]/x.txt", "top/y.txt", "apart/z.txt"].iter().for_each(|name| _ = scratch.write(name, ""));
    for (target, link) in [("..", "top/[a]/up"), (".", "top/[a]/here"), ("../apart", "top/link"), ("gone", "top/lost")]
    {
        symlink(target, scratch.path().join(link)).unwrap();
    }
    let program = r#"(do-list ["top/**/*.txt" "t*/**" "**/**/z.txt"] pattern (println (fs/glob pattern)))"#;
    let expected = "[top/[a]/x.txt top/link/z.txt top/y.txt]\n[top/[a] top/link]\n[apart/z.txt top/link/z.txt]\n";
    assert_eq!(output(finish(&mut evaluating(&scratch, program))), expected);
}

#[test]
fn a_time_in_a_zone_whose_offset_has_seconds_reads_back_the_same() {
    let scratch = Scratch::new();
    let mut command =
        evaluating(&scratch, r#"(set1 text (time/format 0 :zone "local")) (println text (time/parse text))"#);
    assert_eq!(output(finish(command.env("TZ", "OLD-0:19:32"))), "1970-01-01T00:20:00+00:20 0.0\n");
}
