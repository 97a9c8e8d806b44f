struct Socket;
struct Server;

#[semblance_macros::object]
impl Server {
    fn close(&self, _socket: Socket) {}

    fn open(&self) -> Socket {
        Socket
    }
}

fn main() {}
