//! With the `source` feature, embeds this crate's own source, so that an installed `semblance` can build the runtime
//! for any toolchain with the checkout gone.

use std::fmt::Write;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    if env::var_os("CARGO_FEATURE_SOURCE").is_none() {
        return Ok(());
    }
    println!("cargo::rerun-if-changed=src");
    let mut files = Vec::new();
    collect("src", &mut files)?;
    files.sort();

    let mut hasher = DefaultHasher::new();
    let mut code = String::from("/// Each file under `src`, by its path within the crate.\n");
    code += "pub static FILES: &[(&str, &[u8])] = &[\n";
    for file in &files {
        (file, fs::read(file)?).hash(&mut hasher);
        let _ = writeln!(code, r#"({file:?}, include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/", {file:?}))),"#);
    }
    code += "];\n";
    let _ = writeln!(code, "/// Changes whenever `FILES` does.\npub const HASH: u64 = {};", hasher.finish());

    // A published crate has a lock file of its own; in a checkout it is the workspace's.
    let lock = ["Cargo.lock", "../Cargo.lock"].into_iter().find(|path| Path::new(path).is_file());
    for (name, path) in [("MANIFEST", Some("Cargo.toml")), ("LOCK", lock)] {
        let text = path.map(read_watched).transpose()?.unwrap_or_default();
        let _ = writeln!(code, "pub static {name}: &str = {text:?};");
    }
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
    fs::write(out.join("own_source.rs"), code)
}

fn read_watched(path: &str) -> io::Result<String> {
    println!("cargo::rerun-if-changed={path}");
    fs::read_to_string(path)
}

fn collect(folder: &str, files: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let name = entry?.file_name();
        // Editors keep their swap and lock files under hidden names.
        let Some(name) = name.to_str().filter(|name| !name.starts_with('.')) else { continue };
        let path = format!("{folder}/{name}");
        if Path::new(&path).is_dir() {
            collect(&path, files)?;
        } else {
            files.push(path);
        }
    }
    Ok(())
}
