use semblance_macros::sem;

fn main() {
    let _ = sem!((+ 1 2));
    let _ = sem![(+ 1 2)];
}
