use semblance_macros::sem;

fn main() {
    let _ = sem! { (include "nowhere") };
}
