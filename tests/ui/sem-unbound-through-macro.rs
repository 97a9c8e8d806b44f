use semblance_macros::sem;

fn main() {
    macro_rules! call {
        ($f:ident) => { sem! { ($f 1) } };
    }
    let _ = call!(nowhere);
}
