//! A compact printout of the IR. Top-level variables start with `$`, and a repeated name gets a number.

use crate::ir::{Elements, Expr, Home, Node, Program, VarId};

pub fn printout(program: &Program) -> String {
    Printer { program, seen: Vec::new() }.expr(&program.function(program.main).body)
}

struct Printer<'a> {
    program: &'a Program,
    seen: Vec<VarId>,
}

impl Printer<'_> {
    fn variable(&mut self, id: VarId) -> String {
        if !self.seen.contains(&id) {
            self.seen.push(id);
        }
        let variable = self.program.variable(id);
        let earlier = self.seen.iter().take_while(|&&seen| seen != id);
        let namesakes = earlier.filter(|&&seen| self.program.variable(seen).name == variable.name).count();
        let sigil = if variable.home == Home::TopLevel { "$" } else { "" };
        let number = if namesakes == 0 { String::new() } else { format!("{}", namesakes + 1) };
        format!("{sigil}{}{number}", variable.name)
    }

    fn expr(&mut self, expr: &Expr) -> String {
        let label = |id: &crate::ir::LabelId| &self.program.labels[id.0 as usize];
        let head = match &expr.node {
            Node::Const(value) if !value.is_bound() => return "unbound".to_owned(),
            Node::Const(value) if value.is_symbol() || value.as_list().is_some_and(|_| !value.is_nil()) => {
                return format!("'{}", value.repr());
            }
            Node::Const(value) => return value.repr().to_string(),
            Node::Builtin(builtin) => return format!("#'{}", builtin.name),
            Node::Get(id) => return self.variable(*id),
            Node::CurrentFunction => return "current".to_owned(),
            Node::Lambda(id) => {
                let function = self.program.function(*id);
                let params: Vec<String> = function.params.iter().map(|&param| self.variable(param)).collect();
                return format!("(fn ({}) {})", params.join(" "), self.expr(&function.body));
            }
            Node::IsBound(id) => format!("bound? {}", self.variable(*id)),
            Node::CellOf(id) => format!("cell {}", self.variable(*id)),
            Node::Let(id, _) => format!("let {}", self.variable(*id)),
            Node::Set(id, _) => format!("set {}", self.variable(*id)),
            Node::Block(id, _) => format!("block {}", label(id)),
            Node::Exit(id, _) => format!("exit {}", label(id)),
            Node::Each(each) => {
                let walk = match each.elements {
                    Elements::Times(_) => "times",
                    Elements::Range(..) => "range",
                    Elements::Items(_) => "items",
                };
                format!("each-{walk} {}", self.variable(each.variable))
            }
            Node::Landing(landing) => {
                let token = landing.token.map(|token| self.variable(token));
                let name = landing.name.as_ref().map(|name| format!("'{}", name.repr()));
                ["landing".to_owned()].into_iter().chain(token).chain(name).collect::<Vec<_>>().join(" ")
            }
            Node::CallBuiltin(builtin, _) => builtin.name.to_owned(),
            Node::Seq(_) => "do".to_owned(),
            Node::If(..) => "if".to_owned(),
            Node::Loop(_) => "loop".to_owned(),
            Node::Recur(_) => "recur".to_owned(),
            Node::Call(..) => "call".to_owned(),
            Node::Vector(_) => "vector".to_owned(),
            Node::Map(_) => "map".to_owned(),
            Node::Try(_) => "try".to_owned(),
        };
        let mut parts = vec![head];
        expr.for_each_child(|child| parts.push(self.expr(child)));
        format!("({})", parts.join(" "))
    }
}
