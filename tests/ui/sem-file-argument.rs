use semblance_macros::include_sem;

fn main() {
    let _ = include_sem!(table);
}
