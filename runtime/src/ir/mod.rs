//! The core IR, which both back ends read.
//!
//! Names are gone from it: every variable is a slot and every exit has a target. Operands are evaluated once, from
//! left to right, and any of them may leave through an exit.

mod rust;
mod usage;
mod walk;

use std::sync::Arc;

pub use rust::{InlineRust, RustBlock, RustCrate, RustFunction};
pub use usage::{Usage, VariableUsage};

use crate::library::Builtin;
use crate::ops::Signature;
use crate::source::{Source, Span};
use crate::value::Val;

/// An index into [`Program::variables`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct VarId(pub u32);

/// An index into [`Program::functions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(pub u32);

/// An index into [`Program::labels`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LabelId(pub u32);

#[derive(Clone, Debug)]
pub struct Program {
    /// May hold functions that nothing creates, such as the bodies of macros that are fully expanded.
    pub functions: Vec<Function>,
    pub variables: Vec<Variable>,
    /// The name of each [`Node::Block`], for readers of generated code.
    pub labels: Vec<String>,
    /// The top level. Its value is the program's, and only in `sem!` has it parameters.
    pub main: FunctionId,
    pub sources: Vec<Arc<Source>>,
    pub rust: InlineRust,
}

#[derive(Clone, Debug)]
pub struct Variable {
    /// As written, with its namespace. It need not be unique.
    pub name: String,
    pub span: Span,
    pub home: Home,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Home {
    /// Declared once in the IR, and made afresh each time its declaration runs.
    Local,
    /// Declared by a [`Node::Let`] that runs at most once, in the outermost sequence of `main`.
    TopLevel,
    /// Not declared: it lives in the cell with this index, which whoever runs the program supplies.
    /// Only code made at run time has these.
    External(u32),
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: Option<String>,
    pub doc: Option<String>,
    pub span: Span,
    pub signature: Signature,
    /// One variable for each slot of the signature: required, optional, keys, then the rest list. An optional or
    /// key parameter that was not given starts unbound, and the body supplies its default.
    pub params: Vec<VarId>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub node: Node,
    /// The place that an error raised by this node reports.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Node {
    /// In written text: deeply immutable data that a literal can spell, or [`Val::UNBOUND`] as the operand of a
    /// `Let`, `Set` or `Recur`, or as a branch of that operand. In code made at run time: any value.
    Const(Val),
    /// A built-in function as a value.
    Builtin(&'static Builtin),
    /// Reads a variable that is known to be bound here.
    Get(VarId),
    /// Whether a variable holds anything but [`Val::UNBOUND`].
    IsBound(VarId),
    /// The cell that holds a variable, through which code made at run time may read or write it at any later time.
    CellOf(VarId),
    /// Declares a variable for the rest of the `Seq` that this is directly in, and is never that sequence's last
    /// item. The variable is not in scope in its own operand.
    Let(VarId, Box<Expr>),
    /// Assigns a variable, and gives the value.
    Set(VarId, Box<Expr>),
    /// Gives the last item's value. Never empty.
    Seq(Vec<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    /// Gives its body's value, or that of an `Exit` to its label.
    Block(LabelId, Box<Expr>),
    /// Leaves an enclosing `Block` of the same function, running any `finally` on the way.
    Exit(LabelId, Box<Expr>),
    /// Repeats its body until an exit leaves it.
    Loop(Box<Expr>),
    /// Runs its body with a fresh variable for each element, and gives NIL.
    Each(Box<Each>),
    /// Restarts the function with fresh parameters, one operand for each, running any `finally` on the way.
    Recur(Vec<Expr>),
    /// Calls any value: the head, then the arguments.
    Call(Box<Expr>, Vec<Expr>),
    /// Calls a built-in, with a number of arguments that it accepts.
    CallBuiltin(&'static Builtin, Vec<Expr>),
    Vector(Vec<Expr>),
    /// Makes a fresh map of alternating keys and values.
    Map(Vec<Expr>),
    /// Makes a fresh closure. A function is named by at most one of these.
    Lambda(FunctionId),
    /// The closure that is running.
    CurrentFunction,
    Try(Box<Try>),
    /// A target for exits that unwind the call stack.
    Landing(Box<Landing>),
}

#[derive(Clone, Debug)]
pub struct Each {
    pub variable: VarId,
    pub elements: Elements,
    pub body: Expr,
}

/// What an [`Each`] walks. Its operands are evaluated once, and assigning the variable does not affect the walk.
#[derive(Clone, Debug)]
pub enum Elements {
    /// `do-times`, as [`crate::ops::Walk::times`].
    Times(Expr),
    /// `do-list` over a written `range`, with that call's one to three arguments and its place, as
    /// [`crate::ops::Walk::range`].
    Range(Vec<Expr>, Span),
    /// `do-list`, as [`crate::ops::Walk::items`].
    Items(Expr),
}

#[derive(Clone, Debug)]
pub struct Try {
    pub body: Expr,
    /// Declares the variable that holds the error. Exits are never caught.
    pub catch: Option<(VarId, Expr)>,
    /// Runs on every way out of the other two. If it leaves by an exit or an error itself, that wins.
    pub finally: Option<Expr>,
}

/// Gives its body's value, or the value of a [`crate::fault::Fault`] that is an exit aimed at it.
#[derive(Clone, Debug)]
pub struct Landing {
    /// Declared for the body: the [`crate::unwind::Activation`] token of this run, which closures exit to.
    pub token: Option<VarId>,
    /// The symbol that a `return-from` with no enclosing text of that name finds it by.
    pub name: Option<Val>,
    /// An `Exit` or a `Recur` may leave through it, which ends this run of it.
    pub body: Expr,
}

impl Expr {
    pub fn new(node: Node, span: Span) -> Self {
        Self { node, span }
    }
}

impl Program {
    pub fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.0 as usize]
    }

    pub fn variable(&self, id: VarId) -> &Variable {
        &self.variables[id.0 as usize]
    }

    pub fn add_variable(&mut self, name: impl Into<String>, span: Span, home: Home) -> VarId {
        self.variables.push(Variable { name: name.into(), span, home });
        VarId(self.variables.len() as u32 - 1)
    }

    pub fn add_label(&mut self, name: impl Into<String>) -> LabelId {
        self.labels.push(name.into());
        LabelId(self.labels.len() as u32 - 1)
    }
}
