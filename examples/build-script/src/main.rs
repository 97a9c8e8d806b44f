//! Calls pricing rules that `build.rs` has compiled from `rules.smbl`.
#![forbid(unsafe_code)]
#![deny(missing_docs)]

/// The exports of `rules.smbl`.
pub mod rules {
    include!(concat!(env!("OUT_DIR"), "/rules.rs"));
}

fn main() -> Result<(), semblance_runtime::Error> {
    for country in ["NL", "DE", "XX"] {
        match rules::net_price(100, country) {
            Ok(price) => println!("{country}: {:.2}", price.to::<f64>()?),
            Err(error) => println!("{country}: {}", error.message()),
        }
    }
    println!("France is known: {}", rules::is_known_country("FR")?.to::<bool>()?);
    println!("{} quotes", rules::quotes()?);
    Ok(())
}
