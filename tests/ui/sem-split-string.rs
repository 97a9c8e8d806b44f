use semblance_macros::sem;

fn main() {
    let _ = sem! { """one " 2 " three""" };
}
