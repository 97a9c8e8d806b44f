use semblance_macros::sem;

fn main() {
    let point = (1, 2);
    let _ = sem! { (+ 1 #point.0) };
}
