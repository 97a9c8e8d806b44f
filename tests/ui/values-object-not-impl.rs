#[semblance_macros::object]
struct Counter(u32);

fn main() {}
