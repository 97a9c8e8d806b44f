use semblance_runtime::__private::{front, source::Source, stack};
fn main() {
    stack::on_large_stack(|| {
        for path in std::env::args().skip(1) {
            let text = std::fs::read_to_string(&path).unwrap();
            let Some(program) = front::lower(Source::new(path.clone(), text), &front::Disk).program else { continue };
            let name = std::path::Path::new(&path).file_stem().unwrap().to_str().unwrap().replace('-', "_");
            let r = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
                semblance_compiler::__private::executable(&program).rust
            }));
            match r {
                Ok(r) => std::fs::write(format!("/tmp/gen/{name}.rs"), r).unwrap(),
                Err(_) => println!("FAILED {path}"),
            }
        }
    });
}
