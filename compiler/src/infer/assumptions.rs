//! What tests and assignments have shown about variables at one point in a function.

use semblance_runtime::__private::ir::{Expr, Node, VarId};
use semblance_runtime::__private::value::Types;

use super::flow::Inference;
use super::{ExprId, Fact, Range};

/// Older assumptions are forgotten, so that a branch costs the same in a function of any size.
const MAX_ASSUMPTIONS: usize = 24;

#[derive(Clone, Default)]
pub struct Assumptions {
    facts: Vec<(VarId, Fact)>,
    /// Every path to here has left by an exit.
    unreachable: bool,
}

impl Assumptions {
    pub const UNREACHABLE: Self = Self { facts: Vec::new(), unreachable: true };

    pub fn about(&self, variable: VarId) -> Option<&Fact> {
        self.facts.iter().find(|(known, _)| *known == variable).map(|(_, fact)| fact)
    }

    pub fn set(&mut self, variable: VarId, fact: Fact) {
        self.facts.retain(|(known, _)| *known != variable);
        if self.facts.len() == MAX_ASSUMPTIONS {
            self.facts.remove(0);
        }
        self.facts.push((variable, fact));
    }

    pub fn without_assigned_in(mut self, expr: &Expr) -> Self {
        if !self.facts.is_empty() {
            expr.walk(&mut |inner| {
                if let Node::Set(variable, _) = inner.node {
                    self.facts.retain(|(known, _)| *known != variable);
                }
            });
        }
        self
    }

    /// Keeps what holds on either of two paths that meet.
    pub fn merge(&mut self, other: Self) {
        if self.unreachable {
            *self = other;
        } else if !other.unreachable {
            let facts = std::mem::take(&mut self.facts).into_iter();
            self.facts =
                facts.filter_map(|(variable, fact)| Some((variable, fact.join(other.about(variable)?)))).collect();
        }
    }
}

/// What holds after a test, each way. `None` is a way that it never goes.
pub struct Outcomes {
    pub passed: Option<Assumptions>,
    pub failed: Option<Assumptions>,
}

fn either(first: Option<Assumptions>, second: Option<Assumptions>) -> Option<Assumptions> {
    let Some(mut first) = first else { return second };
    second.into_iter().for_each(|second| first.merge(second));
    Some(first)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Comparison {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "=" => Self::Equal,
            "!=" => Self::NotEqual,
            "<" => Self::Less,
            "<=" => Self::LessOrEqual,
            ">" => Self::Greater,
            ">=" => Self::GreaterOrEqual,
            _ => return None,
        })
    }

    /// Holds for integers only: NaN fails both ways.
    fn negated(self) -> Self {
        match self {
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            Self::Less => Self::GreaterOrEqual,
            Self::LessOrEqual => Self::Greater,
            Self::Greater => Self::LessOrEqual,
            Self::GreaterOrEqual => Self::Less,
        }
    }

    fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
            symmetric => symmetric,
        }
    }

    /// What is left of the left operand's values when the comparison with an integer holds.
    fn restrict(self, left: &Fact, right: &Fact) -> Fact {
        let (range, Some(other)) = (left.range, right.ints()) else { return left.clone() };
        left.with_range(match self {
            Self::Less => range.at_most(other, -1),
            Self::LessOrEqual => range.at_most(other, 0),
            Self::Greater => range.at_least(other, 1),
            Self::GreaterOrEqual => range.at_least(other, 0),
            Self::Equal => range.at_most(other, 0).at_least(other, 0),
            Self::NotEqual if other.low() == other.high() && other.low() == range.low() => range.at_least(other, 1),
            Self::NotEqual => range,
        })
    }
}

/// The types for which a built-in gives T, if that is all that it asks.
pub fn type_test(name: &str) -> Option<Types> {
    Some(match name {
        "bool?" => Types::BOOL,
        "number?" => Types::NUMBER,
        "int?" => Types::INT,
        "double?" => Types::DOUBLE,
        "string?" => Types::STRING,
        "symbol?" => Types::SYMBOL,
        "keyword?" => Types::KEYWORD,
        "list?" => Types::LIST,
        "vector?" => Types::VECTOR,
        "map?" => Types::MAP,
        "array?" => Types::ARRAY,
        _ => return None,
    })
}

impl<'p> Inference<'p> {
    pub fn test(&mut self, test: &'p Expr) -> Outcomes {
        let outcomes = match &test.node {
            Node::CallBuiltin(builtin, args) if builtin.name == "not" => {
                let Outcomes { passed, failed } = self.test(&args[0]);
                Outcomes { passed: failed, failed: passed }
            }
            Node::If(first, then, otherwise) if is_condition(then) && is_condition(otherwise) => {
                let first = self.test(first);
                let [then, otherwise] = [(first.passed, then), (first.failed, otherwise)].map(|(assumed, branch)| {
                    let Some(assumed) = assumed else { return Outcomes { passed: None, failed: None } };
                    self.frame.assumed = assumed;
                    self.test(branch)
                });
                Outcomes {
                    passed: either(then.passed, otherwise.passed),
                    failed: either(then.failed, otherwise.failed),
                }
            }
            _ => {
                let truth = self.expr(test).truth();
                let [passed, failed] = [true, false].map(|way| (truth != Some(!way)).then(|| self.assuming(test, way)));
                return Outcomes { passed, failed };
            }
        };
        let (passes, fails) = (outcomes.passed.is_some(), outcomes.failed.is_some());
        self.facts.expressions.insert(ExprId::of(test), Fact::flag((passes != fails).then_some(passes)));
        outcomes
    }

    /// The assumptions once a test that has just been analysed goes one way.
    fn assuming(&mut self, test: &Expr, passed: bool) -> Assumptions {
        let before = self.frame.assumed.clone();
        match &test.node {
            Node::Get(_) if passed => self.sharpen(test, |fact| fact.except(Types::NIL)),
            Node::Get(_) => self.sharpen(test, |fact| fact.only(Types::NIL.or(Types::BOOL).or(Types::VECTOR))),
            Node::CallBuiltin(builtin, args) => match (builtin.name, type_test(builtin.name), &args[..]) {
                (_, Some(types), [arg]) if passed => self.sharpen(arg, |fact| fact.only(types)),
                (_, Some(types), [arg]) => self.sharpen(arg, |fact| fact.except(types)),
                ("nil?", _, [arg]) if passed => self.sharpen(arg, |fact| fact.only(Types::NIL.or(Types::VECTOR))),
                ("nil?", _, [arg]) => self.sharpen(arg, |fact| fact.except(Types::NIL)),
                (name, ..) => Comparison::named(name).into_iter().for_each(|it| self.compare(it, args, passed)),
            },
            _ => {}
        }
        std::mem::replace(&mut self.frame.assumed, before)
    }

    fn compare(&mut self, comparison: Comparison, args: &[Expr], passed: bool) {
        if assigns(args) || !passed && args.len() != 2 {
            return;
        }
        let comparison = if passed { comparison } else { comparison.negated() };
        for pair in args.windows(2) {
            for (this, other, comparison) in [(0, 1, comparison), (1, 0, comparison.mirrored())] {
                let other = self.facts.of(&pair[other]).clone();
                self.sharpen(&pair[this], |fact| comparison.restrict(fact, &other));
            }
        }
    }

    /// Notes what an operation that did not fail has shown: that these operands are integers of a range.
    pub fn require_integers(&mut self, operands: &[Expr], which: std::ops::Range<usize>, range: Range) {
        let is_assigned =
            |operand: &Expr| matches!(operand.node, Node::Get(it) if self.usage.variable(it).assignments > 0);
        if operands[which.clone()].iter().any(is_assigned) && assigns(operands) {
            return;
        }
        for operand in &operands[which] {
            self.sharpen(operand, |fact| {
                fact.only(Types::INT).with_range(fact.range.at_most(range, 0).at_least(range, 0))
            });
        }
    }

    fn sharpen(&mut self, operand: &Expr, sharpen: impl FnOnce(&Fact) -> Fact) {
        if let Node::Get(variable) = operand.node {
            let fact = sharpen(&self.get(variable));
            self.assume(variable, fact);
        }
    }
}

fn assigns(operands: &[Expr]) -> bool {
    operands.iter().any(|operand| operand.any(&|inner| matches!(inner.node, Node::Set(..))))
}

/// Whether an expression gives only T or F, by its form. `and` and `or` are nests of these.
fn is_condition(expr: &Expr) -> bool {
    match &expr.node {
        Node::Const(value) => value.as_bool().is_some(),
        Node::CallBuiltin(builtin, _) => builtin.result == Types::BOOL,
        Node::If(_, then, otherwise) => is_condition(otherwise) && is_condition(then),
        _ => false,
    }
}
