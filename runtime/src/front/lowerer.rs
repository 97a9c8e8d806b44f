//! One pass over a program: the state it keeps, and what it does with each kind of form.

use std::collections::HashMap;

use super::advice::Notes;
use super::binding::{Binding, Flow};
use super::build;
use super::facts::Facts;
use super::files::Texts;
use super::function::FunctionState;
use super::macros::{ENDLESS, Expansions, MacroCall};
use super::modules::Modules;
use super::nature::Claims;
use super::scope::{Kind, Scope, ScopeId};
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, Home, Program, VarId};
use crate::source::Span;
use crate::syntax::{self, Form, Name, Shape};
use crate::{limits, stack};

/// The most stack that a later pass takes for a level of the IR.
const LEVEL_BYTES: usize = if cfg!(debug_assertions) { 1 << 10 } else { 512 };

/// What becomes of a form's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fate {
    Discarded,
    Used,
    /// It is the function's result, and nothing is left to do.
    Returned,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Position {
    pub fate: Fate,
    /// The form stands directly in its block, so it may add statements to it.
    pub direct: bool,
}

impl Position {
    pub const STATEMENT: Self = Self { fate: Fate::Discarded, direct: true };
    pub const OPERAND: Self = Self::nested(Fate::Used);

    pub const fn nested(fate: Fate) -> Self {
        Self { fate, direct: false }
    }

    pub const fn last(fate: Fate) -> Self {
        Self { fate, direct: true }
    }
}

/// A malformed form is reported, and the pass goes on with the next.
pub(super) type Checked<T = Expr> = Result<T, Box<Diagnostic>>;

/// Where in the program the pass is. A function body that is lowered later resumes from a copy.
#[derive(Clone, Debug, Default)]
pub(super) struct Here {
    pub scope: ScopeId,
    /// The top-level form that it is in.
    pub statement: Span,
    pub nesting: usize,
    /// The operands of the forms around it that become chains of branches.
    pub links: usize,
    pub includes: usize,
    pub expansions: usize,
    /// The innermost macro call whose expansion this is part of.
    pub macro_call: Option<MacroCall>,
    /// The written call that led to that one.
    pub first_macro_call: Option<MacroCall>,
}

/// A call of a variable, whose argument count is checked once the variable is known to hold one function.
pub(super) struct CallSite {
    pub callee: VarId,
    pub arguments: usize,
    pub span: Span,
}

pub(super) struct Lowerer<'a, 'files> {
    pub facts: &'a mut Facts,
    pub texts: &'a mut Texts<'files>,
    pub program: Program,
    /// [`Home::Local`] in a program that may run more than once.
    pub top_level_home: Home,
    /// One for each of the program's variables.
    pub bindings: Vec<Binding>,
    /// One for each of the program's functions.
    pub functions: Vec<FunctionState>,
    pub scopes: Vec<Scope>,
    /// How many scopes each place has opened. Forms that a macro makes share the place of its call.
    pub scopes_at: HashMap<Span, u32>,
    pub here: Here,
    pub flow: Flow,
    pub expansions: Expansions,
    pub modules: Modules,
    pub calls: Vec<CallSite>,
    pub claims: Claims,
    pub advice: Notes,
    /// Each `return-from` with no enclosing text of its name.
    pub dynamic_exits: Vec<(Name, Span)>,
    /// The names in the first file's `export` forms, each where it is first written.
    pub exports: Vec<(Name, Span)>,
    /// Holds the program's sources for code made at run time, if there is any.
    pub sources_variable: Option<VarId>,
    /// Present when the code being lowered was itself made at run time.
    pub late: Option<super::late::Context>,
    /// Present when an editor has asked.
    pub notes: Option<super::survey::Notes>,
    pub diagnostics: Vec<Diagnostic>,
}

impl<'a, 'files> Lowerer<'a, 'files> {
    pub fn new(facts: &'a mut Facts, texts: &'a mut Texts<'files>, span: Span) -> Self {
        Self {
            facts,
            texts,
            program: build::program(span),
            top_level_home: Home::TopLevel,
            bindings: Vec::new(),
            functions: vec![FunctionState::default()],
            scopes: Vec::new(),
            scopes_at: HashMap::new(),
            here: Here::default(),
            flow: Flow::default(),
            expansions: Expansions::default(),
            modules: Modules::default(),
            calls: Vec::new(),
            claims: Claims::default(),
            advice: Notes::default(),
            dynamic_exits: Vec::new(),
            exports: Vec::new(),
            sources_variable: None,
            late: None,
            notes: None,
            diagnostics: Vec::new(),
        }
    }

    /// Lowers the top level of written text.
    pub fn top_level(&mut self, forms: &[Form], span: Span) {
        self.advice.seeks_traps = true;
        let body = self.block(Kind::Program, forms, span, Fate::Used);
        self.finish(body);
    }

    pub fn finish(&mut self, body: Expr) {
        self.program.sources = self.sources_with_extents();
        self.program.functions[0].body = self.with_sources(body);
        self.check_calls();
        self.check_claims();
        self.check_dynamic_exits();
        self.check_exports();
        self.learn();
        if !self.facts.stale {
            self.advise();
        }
        (0..self.bindings.len()).for_each(|index| self.unstage(VarId(index as u32)));
    }

    pub fn lower(&mut self, form: &Form, position: Position) -> Expr {
        if self.here.nesting == 0 {
            return self.after_its_imports(form, |this| this.descend(form, position));
        }
        self.descend(form, position)
    }

    fn descend(&mut self, form: &Form, position: Position) -> Expr {
        self.here.nesting += 1;
        let lowered = self.dispatch(form, position);
        self.here.nesting -= 1;
        self.or_report(lowered, form.span())
    }

    pub fn or_report(&mut self, lowered: Checked, span: Span) -> Expr {
        lowered.unwrap_or_else(|error| {
            self.diagnostics.push(*error);
            build::nil(span)
        })
    }

    fn dispatch(&mut self, form: &Form, position: Position) -> Checked {
        let span = form.span();
        self.check_nesting(span)?;
        Ok(match form.shape() {
            Shape::Atom(value) => build::literal(value, span),
            Shape::Symbol(name) => self.read_name(name, span),
            Shape::Vector(items) => build::vector(self.operands(items), span),
            Shape::Map(items) => {
                let items = self.operands(items);
                self.note_map(&items);
                build::map(items, span)
            }
            Shape::List(items) if items.is_empty() => build::nil(span),
            Shape::List(_) => self.combination(form, position)?,
        })
    }

    pub fn check_nesting(&mut self, span: Span) -> Checked<()> {
        // The passes after this one recurse over the IR without a check. On a host's thread there must be room for them.
        let levels = if self.late.is_some() { self.here.nesting + self.here.links } else { 0 };
        if self.here.nesting <= limits::MAX_NESTING + 1 && stack::has_room(levels * LEVEL_BYTES) {
            return Ok(());
        }
        if let Some(call) = self.here.macro_call.clone() {
            self.give_up_expanding(call, ENDLESS.to_owned());
        }
        Err(syntax::too_deep(span, self.here.nesting).into())
    }

    pub fn operand(&mut self, form: &Form) -> Expr {
        self.lower(form, Position::OPERAND)
    }

    pub fn operands(&mut self, forms: &[Form]) -> Vec<Expr> {
        forms.iter().map(|form| self.operand(form)).collect()
    }

    /// Lowers one step for each item, and gives the last one's value. In a direct position the earlier steps become
    /// statements of the block.
    pub fn steps<T>(
        &mut self,
        items: &[T],
        span: Span,
        position: Position,
        mut step: impl FnMut(&mut Self, &T, Position) -> Expr,
    ) -> Expr {
        let Some((last, earlier)) = items.split_last() else { return build::nil(span) };
        let mut nested = Vec::new();
        for item in earlier {
            let effect = step(self, item, Position { fate: Fate::Discarded, ..position });
            if position.direct { self.add_statement(effect) } else { nested.push(effect) }
        }
        let value = step(self, last, position);
        build::sequence(nested, value)
    }

    pub fn forms(&mut self, forms: &[Form], span: Span, position: Position) -> Expr {
        let (mut following, mut has_warned) = (forms.iter().skip(1), false);
        self.steps(forms, span, position, |this, form, position| {
            let lowered = this.lower(form, position);
            if let Some(next) = following.next() {
                this.check_notation(form, next);
                has_warned = has_warned || this.check_reachable(form, &lowered, next);
            }
            lowered
        })
    }

    /// Lowers forms in a block of their own.
    pub fn block(&mut self, kind: Kind, forms: &[Form], span: Span, fate: Fate) -> Expr {
        self.open_scope(kind, span, fate);
        self.finish_block(forms, span)
    }

    /// Lowers the remaining forms of the innermost block, and closes it.
    pub fn finish_block(&mut self, forms: &[Form], span: Span) -> Expr {
        let scope = self.here.scope;
        let value = self.forms(forms, span, Position::last(self[scope].fate));
        self.close_block(value)
    }
}
