//! A top level that lasts from one text to the next: a frame that no program owns.

use super::context::{Context, Task};
use super::frame::{Frame, FrameInfo};
use super::site::Site;
use super::{Code, Refusal, prepare, run_with};
use crate::fault::Outcome;
use crate::front::files::{Disk, Files, Texts};
use crate::front::scope::Kind;
use crate::library::reflection::doc_text;
use crate::library::variables::{Indirect, read_through};
use crate::source::{Source, Span};
use crate::syntax::{self, Form, Name, Shape};
use crate::value::{Shared, Val};

pub struct TopLevel(Shared);

impl Default for TopLevel {
    fn default() -> Self {
        let info = FrameInfo {
            kind: Kind::Program,
            open: true,
            written: false,
            is_tail: false,
            name: None,
            prefix: None,
            home: None,
            constants: Vec::new(),
        };
        let [cells, imports] = [(); 2].map(|()| Val::map_of_items([]).unwrap_or_default());
        Self(Shared::new(Val::vector([Val::NIL, info.encode(), cells, Val::NIL, imports])))
    }
}

impl TopLevel {
    /// A value that reaches every definition.
    pub fn root(&self) -> Shared {
        self.0.clone()
    }

    /// Lets go of the definitions. Nothing is bound afterwards.
    pub fn abandon(&mut self) {
        self.0 = Shared::NIL;
    }

    fn frame(&self) -> Frame {
        Frame(Val::clone(&self.0))
    }

    /// Runs a text, unless it has a syntax error.
    pub fn run(&self, source: Source) -> Outcome {
        let mut texts = Texts::new(&Disk, Vec::new());
        let span = Span { line: 1, column: 1, ..Span::default() };
        let form = Form::new(Shape::List(texts.add(source).to_vec()), span);
        self.run_code(&self.prepare(texts, form))
    }

    /// Runs the forms in a part of a text, which its caller has read without an error.
    pub fn run_part(&self, source: Source, part: Span, files: &dyn Files) -> Result<Outcome, Refusal> {
        let forms = syntax::read_from(&source.text[..part.end as usize], part).forms;
        let mut code = self.prepare(Texts::new(files, vec![source.into()]), Form::new(Shape::List(forms), part));
        code.refusal.take().map_or_else(|| Ok(self.run_code(&code)), Err)
    }

    fn prepare(&self, mut texts: Texts, form: Form) -> Code {
        let site = Site { form, expansions: 0, includes: 0, is_tail: false, function: None };
        prepare(&mut texts, &site.form, Task::TopLevel, &site, || Context::new(vec![self.frame()], 0))
    }

    fn run_code(&self, code: &Code) -> Outcome {
        let way_and_value = run_with(code, &[self.frame()], &Val::NIL)?;
        Ok(way_and_value.as_vector().and_then(<[Val]>::last).cloned().unwrap_or_default())
    }

    pub fn get(&self, name: &str) -> Option<Val> {
        let (frame, name) = (self.frame(), Name::new(name));
        frame.value(&name).or_else(|| frame.value(&frame.imported(&name)?)).map(|contents| read_through(&contents))
    }

    /// Binds a name, and makes the namespaces that it is in.
    pub fn set(&self, name: &str, value: Val) {
        let qualifiers = name.match_indices('/').filter(|&(at, _)| at > 0).map(|(at, _)| (&name[..=at], Val::T));
        for (name, value) in qualifiers.chain([(name, value)]) {
            // It fails only inside another engine's call that a limit has just stopped.
            if let Some(cell) = self.frame().cell_or_new(&Name::new(name)).ok().as_ref().and_then(Val::as_cell) {
                match cell.get().downcast::<Indirect>() {
                    Some(variable) => variable.set_root(value),
                    None => cell.set(value),
                }
            }
        }
    }

    /// The names that are bound, in order.
    pub fn names(&self) -> Vec<String> {
        let frame = self.frame();
        let own = frame.names();
        let mut names = own.clone();
        for (name, target) in frame.imports().and_then(Val::as_map).map(|map| map.entries()).unwrap_or_default() {
            let (Some(name), Some(target)) = (Name::of(&name), Name::of(&target)) else { continue };
            // A qualifier stands for all the names of its module.
            let members = own.iter().filter_map(|member| member.as_str().strip_prefix(target.as_str()));
            names.extend(members.filter(|_| name.is_qualifier()).map(|member| name.join(&Name::new(member))));
            names.push(name);
        }
        let names = names.into_iter().filter(|name| !name.is_qualifier());
        let mut names: Vec<String> = names.map(|name| name.as_str().to_owned()).collect();
        names.retain(|name| !name.starts_with('#') && self.get(name).is_some());
        names.sort();
        names.dedup();
        names
    }

    /// The doc string of a function or a macro.
    pub fn doc(&self, name: &str) -> Option<String> {
        doc_text(&self.get(name)?).map(str::to_owned)
    }
}
