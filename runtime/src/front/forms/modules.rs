//! Forms that bring other files into a program, or show this one to others.

use std::path::Path;

use super::{Special, Use, namespaces};
use crate::diagnostic::{Diagnostic, Severity};
use crate::fault::Fault;
use crate::front::build;
use crate::front::lowerer::{Checked, Fate, Lowerer};
use crate::front::modules::Request;
use crate::ir::Expr;
use crate::limits;
use crate::sandbox::{self, Capability};
use crate::source::Span;
use crate::syntax::{self, Form, Name, Shape};
use crate::value::Val;

pub(super) const FORMS: &[Special] = &[
    Special {
        name: "import",
        usage: "(import path [:as name] [:only (names…)])",
        doc: "Runs a module once, and gives this block its names: as `file/x`, as `name/x`, or the listed ones bare.",
        lower: import,
    },
    Special {
        name: "export",
        usage: "(export names…)",
        doc: "Picks the names of the top level that importers see, or the Rust crate that the file is built into.",
        lower: export,
    },
    Special {
        name: "include",
        usage: "(include path)",
        doc: "Runs another file in the current block. The path is relative to this file, and `.smbl` is optional.",
        lower: include,
    },
    Special {
        name: "embed",
        usage: "(embed path)",
        doc: "Gives the text of a file, which is read at compile time and becomes part of the program.",
        lower: embed,
    },
];

/// What an engine's script runs in place of a form that reads a file, if it may not.
fn refusal(span: Span) -> Option<Expr> {
    let denied = sandbox::require(Capability::Files).err();
    denied.as_ref().and_then(Fault::error).map(|error| build::raise(&error.kind_name(), &error.message, span))
}

fn unreadable(lowerer: &mut Lowerer, form: &Use, problem: &str) -> Expr {
    let message = format!("cannot {} {problem}", form.special.name);
    lowerer.diagnostics.push(Diagnostic::warning("io", form.span, &message));
    build::raise("io", &message, form.span)
}

fn literal_path<'f>(form: &Use, path: &'f Form) -> Checked<&'f str> {
    let written = path.as_str().filter(|path| Path::new(path).file_name().is_some());
    written.ok_or_else(|| form.expected("the path of a file in a literal string", path))
}

fn names(form: &Use, items: &[Form]) -> Checked<Vec<(Name, Span)>> {
    items.iter().map(|name| Ok((form.name(name)?.clone(), name.span()))).collect()
}

fn import(lowerer: &mut Lowerer, form: Use) -> Checked {
    let [path, options @ ..] = form.args else { return Err(form.needs("a path")) };
    let (written, span) = (literal_path(&form, path)?, form.span);
    let (mut alias, mut only) = (None, None);
    for option in options.chunks(2) {
        match (option[0].as_atom().and_then(Val::as_keyword), option.get(1)) {
            (Some("as"), Some(name)) if alias.is_none() => alias = Some(form.name(name)?.as_qualifier()),
            (Some("only"), Some(list)) if only.is_none() => {
                let is_list = list.as_list().is_some() || matches!(list.shape(), Shape::Vector(_));
                if !is_list || list.operand_of("quote").is_some() {
                    return Err(form.expected("a list of names", list));
                }
                only = Some(names(&form, list.items())?);
            }
            (Some(key @ ("as" | "only")), value) => {
                let fault = if value.is_some() { "is given twice" } else { "needs a value" };
                return Err(form.error(option[0].span(), format!("`:{key}` {fault}")));
            }
            _ => return Err(form.expected("`:as` or `:only`", &option[0])),
        }
    }
    let qualifier =
        if alias.is_none() && only.is_none() { Some(default_qualifier(written, path.span())?) } else { alias };
    if lowerer.late.is_some() && lowerer[lowerer.top()].written {
        let message = "code made at run time cannot import, since modules are compiled into the program";
        return Err(Diagnostic::syntax(span, message).into());
    }
    if let Some(refusal) = refusal(span) {
        return Ok(refusal);
    }
    let text = match lowerer.texts.program(written, span) {
        Ok(text) => text,
        Err(problem) => return Ok(unreadable(lowerer, &form, &problem)),
    };
    let request = Request { text, qualifier, bare: only.unwrap_or_default(), span };
    let mut steps = vec![lowerer.import(&request, form.position)?];
    steps.extend(request.qualifier.map(|it| namespaces::announce_here(lowerer, &it, span, form.position.direct)));
    Ok(build::sequence(steps, build::nil(span)))
}

fn default_qualifier(written: &str, span: Span) -> Checked<Name> {
    let file = Path::new(written).file_name().unwrap_or_default().to_string_lossy();
    let stem = file.strip_suffix(".smbl").unwrap_or(&file);
    let member = format!("{stem}/x");
    match &syntax::read(&member, 0).forms[..] {
        [form] if form.as_symbol() == Some(&Name::new(&member)) => Ok(Name::new(stem).as_qualifier()),
        _ => {
            let error = Diagnostic::syntax(span, format!("`{stem}` cannot be written as part of a name"));
            Err(error.with_help("give the module a name with `:as`").into())
        }
    }
}

fn export(lowerer: &mut Lowerer, form: Use) -> Checked {
    let (names, file) = (names(&form, form.args)?, lowerer.file_scope());
    // Code made at run time comes too late to show anything to anyone.
    if lowerer[file].frame_depth.is_some() {
        return Ok(build::nil(form.span));
    }
    if lowerer.here.scope != file || !form.position.direct {
        let error = Diagnostic::syntax(form.span, "this `export` is not at the top level");
        return Err(error.with_help("move it out; a name in a namespace is exported as `(export shop/price)`").into());
    }
    if file == lowerer.top() {
        names.iter().for_each(|(name, span)| lowerer.add_export(name, *span));
    } else {
        lowerer.modules.export(names.into_iter());
    }
    Ok(build::nil(form.span))
}

fn include(lowerer: &mut Lowerer, form: Use) -> Checked {
    let [path] = form.args else { return Err(form.needs("one path")) };
    let span = form.span;
    let Some(written) = path.as_str() else {
        if path.as_atom().is_some() {
            return Err(form.expected("a path", path));
        }
        let path = lowerer.operand(path);
        let reason = "this file is read at run time: its path is not a literal string".to_owned();
        return Ok(lowerer.run_in_this_block("#include", form.form, path, reason, Fate::Used));
    };
    if let Some(refusal) = refusal(span) {
        return Ok(refusal);
    }
    lowerer.expansions.includes += 1;
    if lowerer.here.includes >= limits::MAX_INCLUDE_DEPTH || lowerer.expansions.includes > limits::MAX_INCLUDES {
        // Once is enough to say it, and a file that includes itself twice would otherwise take for ever.
        let first = lowerer.expansions.includes <= limits::MAX_INCLUDES + 1;
        lowerer.expansions.includes = limits::MAX_INCLUDES + 1;
        let (depth, count) = (limits::MAX_INCLUDE_DEPTH, limits::MAX_INCLUDES);
        let message = format!("files are included more than {depth} deep, or more than {count} times");
        let error = Diagnostic::new(Severity::Error, "limit", span, message).with_help("does a file include itself?");
        return if first { Err(error.into()) } else { Ok(build::nil(span)) };
    }
    let forms = match lowerer.texts.program(written, span) {
        Ok(text) => text.forms,
        Err(problem) => return Ok(unreadable(lowerer, &form, &problem)),
    };
    lowerer.modules.note_text(&forms);
    lowerer.expansions.record(form.form, forms.to_vec());
    lowerer.here.includes += 1;
    let value = lowerer.forms(&forms, span, form.position);
    lowerer.here.includes -= 1;
    Ok(value)
}

fn embed(lowerer: &mut Lowerer, form: Use) -> Checked {
    let [path] = form.args else { return Err(form.needs("one path")) };
    let written = literal_path(&form, path)?;
    Ok(refusal(form.span).unwrap_or_else(|| match lowerer.texts.data(written, form.span) {
        Ok(text) => build::constant(text, form.span),
        Err(problem) => unreadable(lowerer, &form, &problem),
    }))
}
