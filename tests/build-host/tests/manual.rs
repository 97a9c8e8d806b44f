#[test]
fn the_manual_quotes_the_example_that_is_tested() {
    let example = [
        include_str!("../../../examples/build-script/build.rs"),
        include_str!("../../../examples/build-script/src/rules.smbl"),
        include_str!("../../../examples/build-script/src/main.rs"),
    ];
    let blocks: Vec<&str> = include_str!("../../../docs/build.md").split("```").skip(1).step_by(2).collect();
    assert_eq!(blocks.len(), example.len());
    for (block, file) in blocks.iter().zip(example) {
        let (_language, code) = block.split_once('\n').unwrap();
        assert!(file.ends_with(code), "{code}");
    }
}
