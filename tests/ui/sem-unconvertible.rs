use semblance_macros::sem;

fn show<T>(item: T) {
    let _ = sem! { (println #item) };
}

fn main() {
    show(1);
}
