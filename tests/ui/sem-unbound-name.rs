use semblance_macros::sem;

fn main() {
    let limit = 3;
    let _ = sem! { (list limit no-such-name true) };
}
