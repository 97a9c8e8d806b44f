use semblance_macros::sem;

fn main() {
    macro_rules! next {
        ($n:expr) => { sem! { (+ $n 1) } };
    }
    let _ = next!(2 * 3);
}
