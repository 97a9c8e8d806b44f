//! The fuzz targets under libFuzzer. `run` builds and starts this, and says in the environment what to fuzz and where.
#![no_main]

mod targets;

use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::{env, fs, io};

use fastrand::Rng;
use targets::{Stock, Target};

static TARGET: LazyLock<&Target> = LazyLock::new(|| {
    let name = env::var("FUZZ_TARGET").unwrap_or_default();
    targets::ALL.into_iter().find(|target| target.name == name).unwrap_or_else(|| {
        eprintln!("there is no target `{name}`; there are {}", targets::ALL.map(|target| target.name).join(", "));
        std::process::exit(2)
    })
});

static STOCK: LazyLock<Stock> = LazyLock::new(|| TARGET.stock(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")));

libfuzzer_sys::fuzz_target!(init: prepare().expect("a folder to work in"), |input: &[u8]| (TARGET.check)(input));

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    let mut random = Rng::with_seed(seed.into());
    let changes_form = random.u8(..100) < TARGET.form_percentage;
    match changes_form.then(|| STOCK.mutate(&data[..size], &mut random)).flatten() {
        Some(changed) if changed.len() <= max_size => {
            data[..changed.len()].copy_from_slice(&changed);
            changed.len()
        }
        _ => libfuzzer_sys::fuzzer_mutate(data, size, max_size),
    }
});

/// Writes the dictionary, and the corpus unless an earlier run has left one.
fn prepare() -> io::Result<()> {
    let Some(folder) = env::var_os("FUZZ_FOLDER").map(PathBuf::from) else { return Ok(()) };
    let corpus = folder.join("corpus");
    if !corpus.exists() {
        fs::create_dir_all(&corpus)?;
        for (index, seed) in STOCK.seeds.iter().enumerate() {
            fs::write(corpus.join(format!("seed-{index}")), seed)?;
        }
    }
    let entry = |word: &String| {
        let escaped: String = word.bytes().map(|byte| format!("\\x{byte:02x}")).collect();
        format!("\"{escaped}\"\n")
    };
    fs::write(folder.join("dictionary"), STOCK.words.iter().map(entry).collect::<String>())
}
