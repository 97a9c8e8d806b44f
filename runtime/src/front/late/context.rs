//! Lowering a form inside the blocks of a running program.

use std::collections::HashSet;

use super::frame::Frame;
use super::site::Site;
use crate::fault::Outcome;
use crate::front::binding::{Declaration, State};
use crate::front::build;
use crate::front::fallback::Way;
use crate::front::lookup::{End, Meaning};
use crate::front::lowerer::{Fate, Lowerer, Position};
use crate::front::nature::Nature;
use crate::front::scope::{Kind, ScopeId};
use crate::front::support::Macro;
use crate::ir::{Expr, Home, LabelId, Node, VarId};
use crate::library::variables::Indirect;
use crate::source::Span;
use crate::syntax::{Form, FormId, Name};
use crate::value::Val;

/// What a form is to the site that runs it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Task {
    /// What a macro has given.
    Expansion,
    /// A list whose head has turned out to be no macro.
    Call,
    Eval,
    /// A name, to be read if a variable has it.
    Resolve,
    /// The list of a text's forms, for a top level that lasts.
    TopLevel,
}

pub(in crate::front) struct Context {
    /// Outwards.
    frames: Vec<Frame>,
    externals: Vec<External>,
    /// The list that is known not to be a macro call.
    decided: Option<FormId>,
    /// The names of the `defun`s directly in the text of a top level.
    functions: HashSet<Name>,
    /// Leaves the code with a [`Way`] and a value.
    result: Option<LabelId>,
    /// How many of the sources are those of the running program.
    pub inherited_sources: usize,
}

/// Something of the running program that lowered code needs. Frames are counted outwards.
#[derive(Clone)]
pub(super) enum External {
    Variable { frame: usize, name: Name, held: Held },
    Frame(usize),
    Token(usize),
    Function,
}

/// All that lowering assumes of a variable's value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Held {
    Nothing,
    Value,
    Macro { written: bool },
    Indirect { is_constant: bool },
}

impl Held {
    fn by(frame: &Frame, name: &Name) -> Self {
        let Some(value) = frame.value(name) else { return Self::Nothing };
        if let Some(&Indirect { is_constant, .. }) = value.downcast() {
            return Self::Indirect { is_constant };
        }
        Macro::named(&value, name.as_str()).map_or(Self::Value, |found| Self::Macro { written: found.written })
    }
}

impl External {
    /// Whether it is still as it was when the code was lowered.
    pub fn holds(&self, frames: &[Frame]) -> bool {
        match self {
            Self::Variable { frame, name, held } => Held::by(&frames[*frame], name) == *held,
            _ => true,
        }
    }

    pub fn cell(&self, frames: &[Frame], function: &Val) -> Outcome {
        Ok(Val::cell(match self {
            Self::Variable { frame, name, .. } => return frames[*frame].cell_or_new(name),
            Self::Frame(frame) => frames[*frame].0.clone(),
            Self::Token(frame) => frames[*frame].token(),
            Self::Function => function.clone(),
        }))
    }
}

impl Context {
    pub(super) fn new(frames: Vec<Frame>, inherited_sources: usize) -> Self {
        Self {
            frames,
            externals: Vec::new(),
            decided: None,
            functions: HashSet::new(),
            result: None,
            inherited_sources,
        }
    }
}

impl Lowerer<'_, '_> {
    fn context(&mut self) -> &mut Context {
        self.late.as_mut().unwrap_or_else(|| unreachable!("only code made at run time has frames around it"))
    }

    /// Lowers a form as the whole program, and gives what its external cells stand for.
    pub(super) fn run_time_code(&mut self, form: &Form, task: Task, site: &Site) -> Vec<External> {
        let span = form.span();
        self.facts.makes_code = true;
        self.enter_frames(span);
        self.functions[0].name = site.function.clone();
        self.context().decided = (task == Task::Call).then(|| form.id());
        self.here.includes = site.includes;
        self.here.expansions = site.expansions + usize::from(task == Task::Expansion);
        let body = match (task, form.as_symbol()) {
            (Task::Eval, _) => self.block(Kind::Plain, std::slice::from_ref(form), span, Fate::Used),
            (Task::Resolve, Some(name)) => {
                let meaning = self.lookup(name, span);
                self.read_variables(&meaning, span)
            }
            _ => {
                let position = Position::nested(if site.is_tail { Fate::Returned } else { Fate::Used });
                let value = if task == Task::TopLevel { self.text(form, position) } else { self.lower(form, position) };
                build::labelled(self.context().result, build::vector(vec![Way::Value.code(span), value], span), span)
            }
        };
        self.finish(body);
        self.context().externals.clone()
    }

    fn text(&mut self, text: &Form, position: Position) -> Expr {
        let definitions = text.items().iter().filter(|form| form.starts_with("defun"));
        self.context().functions =
            definitions.filter_map(|form| form.operands().first()?.as_symbol().cloned()).collect();
        // Later texts may bind anything, but only this one's functions will still be there to see it.
        let top = self.top();
        (self[top].open, self[top].known.open) = (false, true);
        self.forms(text.items(), text.span(), position)
    }

    pub(in crate::front) fn is_defined_by_this_text(&self, name: &Name) -> bool {
        self.late.as_ref().is_some_and(|late| late.functions.contains(name))
    }

    fn enter_frames(&mut self, span: Span) {
        let frames = self.context().frames.clone();
        for (depth, info) in frames.iter().enumerate().rev().filter_map(|(depth, frame)| Some((depth, frame.info()?))) {
            let id = self.open_scope(info.kind, span, if info.is_tail { Fate::Returned } else { Fate::Used });
            let scope = &mut self[id];
            scope.frame_depth = Some(depth);
            scope.home = info.home.map(|distance| ScopeId(id.0 - distance as u32));
            (scope.open, scope.written, scope.name, scope.prefix) = (info.open, info.written, info.name, info.prefix);
        }
    }

    /// Whether a list has been handed over once already, and its head found to be no macro.
    pub(in crate::front) fn is_decided(&self, form: &Form) -> bool {
        self.late.as_ref().is_some_and(|late| late.decided == Some(form.id()))
    }

    /// Whether other code made at run time could define a name as a macro before this code calls it.
    pub(in crate::front) fn may_become_a_macro(&self, name: &Name, meaning: &Meaning) -> bool {
        let is_open = |variable: &VarId| self[*variable].gained || self[self[*variable].scope].frame_depth.is_some();
        let is_unknown = self.late.is_some() && !self.is_defined_by_this_text(name);
        is_unknown && matches!(meaning.end, End::Unbound) && meaning.maybe.iter().any(is_open)
    }

    fn running_frame(&self, scope: ScopeId) -> Option<&Frame> {
        self.late.as_ref().zip(self[scope].frame_depth).map(|(late, depth)| &late.frames[depth])
    }

    pub(in crate::front) fn frame_has(&self, scope: ScopeId, name: &Name) -> bool {
        self.running_frame(scope).is_some_and(|frame| frame.cell(name).is_some())
    }

    /// The names that are bound in a running block.
    pub(in crate::front) fn running_names(&self, scope: ScopeId) -> Vec<Name> {
        let Some(frame) = self.running_frame(scope) else { return Vec::new() };
        frame.names().into_iter().filter(|name| frame.value(name).is_some()).collect()
    }

    /// The map of a running block's imports.
    pub(in crate::front) fn running_imports(&self, scope: ScopeId) -> Option<&Val> {
        self.running_frame(scope)?.imports()
    }

    /// The value of a variable of the running top level.
    pub(in crate::front) fn held_by_top_level(&self, name: &Name) -> Option<Val> {
        self.running_frame(self.top())?.value(name)
    }

    /// What keeps imports for later code, if they are those of a running block.
    pub(in crate::front) fn lasting_imports(&mut self, scope: ScopeId, entries: Vec<Expr>, span: Span) -> Option<Expr> {
        let frame = self.external_frame(self[scope].frame_depth?, span);
        Some(build::call_named("#import", vec![build::get(frame, span), build::vector(entries, span)], span))
    }

    fn make_external(&mut self, variable: VarId, external: External) -> VarId {
        let externals = &mut self.context().externals;
        externals.push(external);
        self.program.variables[variable.0 as usize].home = Home::External(externals.len() as u32 - 1);
        variable
    }

    /// Makes a new variable of a running block stand for that block's cell.
    pub(in crate::front) fn attach_external(&mut self, variable: VarId, frame: usize) {
        let name = self[variable].name.clone();
        let held = Held::by(&self.context().frames[frame], &name);
        let nature = match held {
            Held::Indirect { is_constant: true } => Nature::RunningConstant { is_indirect: true },
            Held::Indirect { is_constant: false } => Nature::Dynamic,
            _ if self.context().frames[frame].has_constant(&name) => Nature::RunningConstant { is_indirect: false },
            _ => Nature::Ordinary,
        };
        self.make_external(variable, External::Variable { frame, name, held });
        let binding = &mut self[variable];
        binding.nature = nature;
        binding.declaration = Declaration::Elsewhere;
        binding.state = if held == Held::Nothing { State::Maybe } else { State::Settled };
        binding.is_macro = matches!(held, Held::Macro { .. });
        binding.protected = held == Held::Macro { written: true };
    }

    fn add_external(&mut self, name: &str, external: External, span: Span) -> VarId {
        let variable = self.temporary(name, span);
        self.make_external(variable, external)
    }

    pub(in crate::front) fn external_frame(&mut self, depth: usize, span: Span) -> VarId {
        self.add_external("frame", External::Frame(depth), span)
    }

    pub(in crate::front) fn external_token(&mut self, depth: usize, span: Span) -> VarId {
        self.add_external("activation", External::Token(depth), span)
    }

    /// The closure that `recur` would restart.
    pub(in crate::front) fn running_function(&mut self, span: Span) -> Expr {
        if self.current_function() != self.program.main {
            return Expr::new(Node::CurrentFunction, span);
        }
        build::get(self.add_external("this", External::Function, span), span)
    }

    /// Ends the code, and asks the site that ran it to take an exit.
    pub(in crate::front) fn leave_site(&mut self, way: Way, value: Expr, span: Span) -> Expr {
        let label = self.context().result.unwrap_or_else(|| self.program.add_label("result"));
        self.context().result = Some(label);
        build::exit(label, build::vector(vec![way.code(span), value], span), span)
    }
}
