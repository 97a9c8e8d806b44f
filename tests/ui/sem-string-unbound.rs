use semblance_macros::sem;

fn main() {
    let _ = sem!(
        r#"
        (set1 total 1)
        (+ totl 1)
        "#
    );
}
