use semblance_macros::sem;

fn main() {
    let _ = sem! { (let 5 6) };
    let _ = sem! { (+ 1 (break)) };
}
