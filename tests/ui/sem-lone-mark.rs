use semblance_macros::sem;

fn main() {
    let _ = sem! { (+ 1 #) };
    let _ = sem! { (+ 1 #()) };
    let _ = sem! { (+ 1 #5) };
}
