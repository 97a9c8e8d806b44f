#[derive(semblance_macros::IntoValue)]
union Bits {
    integer: u32,
    float: f32,
}

fn main() {}
