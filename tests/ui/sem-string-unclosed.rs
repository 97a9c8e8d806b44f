use semblance_macros::sem;

fn main() {
    let _ = sem!("(list 1 (+ 2 3)");
}
