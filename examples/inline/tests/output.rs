#[test]
fn prints_the_expected_output() {
    let run = std::process::Command::new(env!("CARGO_BIN_EXE_example-inline")).output().unwrap();
    assert!(run.status.success(), "{run:?}");
    assert_eq!(String::from_utf8_lossy(&run.stdout), include_str!("output.txt"));
}
