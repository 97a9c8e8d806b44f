//! `rust` and `rust/crate`, which only collect what the `semblance` command is to build.

use super::{Special, Use};
use crate::diagnostic::{Diagnostic, Severity};
use crate::front::build;
use crate::front::files::RustReader;
use crate::front::lowerer::{Checked, Lowerer, Position};
use crate::ir::{RustBlock, RustCrate};
use crate::ops::Arity;
use crate::source::Span;
use crate::syntax::{Form, Name, Shape};
use crate::value::Val;

pub(super) const FORMS: &[Special] = &[
    Special {
        name: "rust",
        usage: r#"(rust """items…""")"#,
        doc: "Compiles Rust into the program, and binds the kebab-case name of each `pub fn` in the innermost block.",
        lower: block,
    },
    Special {
        name: "rust/crate",
        usage: r#"(rust/crate "name" "version" :features ["feature"…] :path "folder")"#,
        doc: "Lets the program's Rust use a crate. The options may be left out, and with `:path` so may the version.",
        lower: declare_crate,
    },
];

/// Generated code needs these names for itself.
const RESERVED: &[&str] = &["alloc", "core", "semblance-runtime", "std"];

fn error(span: Span, message: String) -> Diagnostic {
    Diagnostic::new(Severity::Error, "rust", span, message)
}

fn reader(lowerer: &Lowerer, form: &Use) -> Checked<RustReader> {
    lowerer.texts.rust_reader().ok_or_else(|| {
        let name = form.special.name;
        let message = format!("`{name}` works only in a script that `semblance run` or `semblance build` compiles");
        let help = "the evaluator cannot run Rust; a Rust host passes its own functions in with `Value::function`";
        error(form.span, message).with_help(help).into()
    })
}

fn block(lowerer: &mut Lowerer, form: Use) -> Checked {
    let read = reader(lowerer, &form)?;
    let [literal] = form.args else { return Err(form.needs("one string of Rust")) };
    let code = literal.as_str().ok_or_else(|| form.expected("a literal string of Rust", literal))?;
    let mut block = RustBlock { code: code.to_owned(), span: literal.span(), functions: Vec::new() };
    let source = lowerer.texts.sources()[block.span.source as usize].clone();
    block.functions = read(code).map_err(|refusal| Diagnostic {
        help: refusal.help.map(String::from),
        ..error(block.place(refusal.range, &source), refusal.message)
    })?;

    // A file that is included twice has its Rust, and any statics in it, once.
    let blocks = &mut lowerer.program.rust.blocks;
    let index = blocks.iter().position(|known| known.span == block.span && known.code == code).unwrap_or_else(|| {
        blocks.push(block.clone());
        blocks.len() - 1
    });
    let mut effects = Vec::new();
    for (number, function) in block.functions.iter().enumerate() {
        let span = block.place(function.range.clone(), &source);
        let indices = [index, number].map(|index| build::constant(Val::int(index as i64), span));
        let value = build::call_named("#rust", indices.into(), span);
        let position = Position { direct: form.position.direct, ..Position::STATEMENT };
        let bound = lowerer.bind(&Name::new(&function.name), span, value, position);
        if let Some(variable) = bound.variable {
            lowerer[variable].rust_arity = Some(Arity::exactly(function.parameters));
        }
        effects.push(bound.expr);
    }
    Ok(build::sequence(effects, build::nil(form.span)))
}

fn declare_crate(lowerer: &mut Lowerer, form: Use) -> Checked {
    reader(lowerer, &form)?;
    let [name, rest @ ..] = form.args else { return Err(form.needs("a name and a version")) };
    let name = word(&form, name, "a crate's name", "-_")?;
    if RESERVED.contains(&&*name.replace('_', "-")) {
        return Err(error(form.span, format!("`{name}` is there for every `rust` form, and cannot be declared")).into());
    }
    let (version, options) = match rest {
        [first, options @ ..] if keyword(first).is_none() => {
            (Some(word(&form, first, "a version", ".,*^~<=>+- ")?), options)
        }
        _ => (None, rest),
    };
    let mut declared = RustCrate { name, version, features: Vec::new(), path: None, span: form.span };
    for option in options.chunks(2) {
        match (keyword(&option[0]), option) {
            (Some("features"), [_, features]) => {
                let Shape::Vector(features) = features.shape() else {
                    return Err(form.expected("a vector of features", features));
                };
                for feature in features {
                    declared.features.push(word(&form, feature, "a feature", "-_+.")?);
                }
            }
            (Some("path"), [_, path]) => {
                let written = path.as_str().ok_or_else(|| form.expected("a path as a literal string", path))?;
                let folder = lowerer.texts.crate_folder(written, form.span);
                declared.path = Some(folder.map_err(|message| error(path.span(), message))?);
            }
            (Some(key @ ("features" | "path")), _) => return Err(form.needs(&format!("a value after `:{key}`"))),
            _ => return Err(form.expected("`:features` or `:path`", &option[0])),
        }
    }
    if declared.version.is_none() && declared.path.is_none() {
        return Err(form.needs("a version or a `:path`"));
    }
    add_crate(&mut lowerer.program.rust.crates, declared)?;
    Ok(build::nil(form.span))
}

fn keyword(form: &Form) -> Option<&str> {
    form.as_atom()?.as_keyword()
}

/// A string of ASCII letters, digits and the given signs.
fn word(form: &Use, operand: &Form, what: &str, signs: &str) -> Checked<String> {
    let text = operand.as_str().ok_or_else(|| form.expected(&format!("{what} as a literal string"), operand))?;
    let message = match text.chars().find(|&c| !c.is_ascii_alphanumeric() && !signs.contains(c)) {
        Some(stray) => format!("{what} cannot hold the character {stray:?}"),
        None if text.trim().is_empty() => format!("{what} cannot be empty"),
        None => return Ok(text.to_owned()),
    };
    Err(form.error(operand.span(), message))
}

/// A program has one copy of a crate, which must satisfy every form that declares it.
fn add_crate(crates: &mut Vec<RustCrate>, mut declared: RustCrate) -> Checked<()> {
    let Some(known) = crates.iter_mut().find(|known| known.name == declared.name) else {
        crates.push(declared);
        return Ok(());
    };
    if known.path != declared.path {
        let error = error(declared.span, format!("the crate `{}` is declared with two sources", known.name));
        return Err(error.with_related(known.span, "the other is here").into());
    }
    known.features.append(&mut declared.features);
    // Cargo refuses `*` beside another requirement.
    let requirements = [known.version.take(), declared.version].into_iter().flatten().filter(|it| it.trim() != "*");
    let joined =
        requirements.reduce(|first, second| if first == second { first } else { format!("{first}, {second}") });
    known.version = joined.or_else(|| known.path.is_none().then(|| "*".to_owned()));
    Ok(())
}
