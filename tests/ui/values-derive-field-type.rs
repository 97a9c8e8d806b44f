struct Socket;

#[derive(semblance_macros::IntoValue, semblance_macros::FromValue)]
struct Peer {
    name: String,
    socket: Socket,
}

fn main() {}
