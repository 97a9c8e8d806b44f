use semblance_macros::sem;

fn main() {
    let _ = sem! { (+ 1 #missing) };
    let _ = sem!("(+ 1 #absent)");
}
