struct Counter(u32);

#[semblance_macros::object]
impl Counter {
    fn finish(self) -> u32 {
        self.0
    }

    fn add(&mut self, amount: impl Into<u32>) {
        self.0 += amount.into();
    }

    async fn total(&self) -> u32 {
        self.0
    }
}

fn main() {}
