//! Which objects a program could meet that change what the operators give. One without any pays nothing for them.

use std::collections::HashSet;

use semblance_runtime::__private::classes::{AS_STRING, Declared, EQUAL, LESS, Outline};
use semblance_runtime::__private::ir::{Expr, Node, Program, Usage};
use semblance_runtime::__private::value::{Keyword, Types};

use super::Fact;

/// The built-ins through which a program runs code that the compiler has not seen.
const DOORS: [&str; 5] = ["#fallback", "#include", "#eval", "#macroexpand", "#rust"];

#[derive(Default)]
pub struct Overloads {
    /// Values may come from code that the compiler has not seen.
    pub is_open: bool,
    has_complex: bool,
    methods: HashSet<Keyword>,
    members: HashSet<Keyword>,
}

/// The outline of the class that a form makes.
pub fn outline(args: &[Expr]) -> Option<Outline<'_>> {
    if let Node::Const(outline) = &args.first()?.node { Outline::of(outline) } else { None }
}

impl Overloads {
    pub fn of(program: &Program, usage: &Usage, is_hosted: bool) -> Self {
        let mut found = Self { is_open: is_hosted, ..Self::default() };
        for &function in &usage.reachable {
            program.function(function).body.walk(&mut |expr| found.note(expr));
        }
        found
    }

    fn note(&mut self, expr: &Expr) {
        let (Node::Builtin(builtin) | Node::CallBuiltin(builtin, _)) = &expr.node else { return };
        self.is_open |= DOORS.contains(&builtin.name);
        self.has_complex |= builtin.name == "math/complex";
        if let (Node::CallBuiltin(_, args), "#class") = (&expr.node, builtin.name) {
            for (key, declared) in outline(args).iter().flat_map(Outline::members) {
                self.members.insert(key);
                self.methods.extend(matches!(declared, Declared::Method(_)).then_some(key));
            }
        }
    }

    pub fn is_member(&self, key: Keyword) -> bool {
        self.members.contains(&key)
    }

    pub fn may_be_method(&self, key: Keyword) -> bool {
        self.is_open || self.methods.contains(&key)
    }

    pub fn may_be_complex(&self, value: &Fact) -> bool {
        (self.is_open || self.has_complex) && value.untracked.overlaps(Types::OBJECT)
    }

    pub fn may_equal_a_number(&self, object: &Fact) -> bool {
        self.may_be_complex(object) || object.may_be(Types::OBJECT) && self.may_be_method(EQUAL)
    }

    /// Whether an operator may take an operand for something other than a real number or a collection, and succeed
    /// with a real number as its other operand.
    pub fn may_apply(&self, operator: &str, left: &Fact, right: &Fact) -> bool {
        let has_method = left.may_be(Types::OBJECT) && self.may_be_method(Keyword::new(operator));
        has_method || self.may_be_complex(left) || self.may_be_complex(right)
    }

    /// Whether a built-in that is otherwise pure may run a method.
    pub fn may_run_methods(&self) -> bool {
        let operators = ["+", "-", "*", "/"].map(Keyword::new);
        operators.into_iter().chain([EQUAL, LESS, AS_STRING]).any(|key| self.may_be_method(key))
    }
}
