#[derive(semblance_macros::FromValue)]
enum Protocol {
    Http,
    HTTP,
}

fn main() {}
