//! Who reads, assigns and captures each variable. Both back ends choose storage from this.

use std::collections::BTreeSet;

use super::{FunctionId, Home, Node, Program, VarId};

#[derive(Clone, Copy, Debug, Default)]
pub struct VariableUsage {
    /// The function that declares it, if any reachable one does.
    pub owner: Option<FunctionId>,
    pub reads: u32,
    /// The number of `Set` nodes. The declaration is not counted.
    pub assignments: u32,
    /// An `IsBound` asks about it.
    pub tested: bool,
    /// A function other than its owner mentions it.
    pub captured: bool,
    /// A `CellOf` hands it to code made at run time.
    pub exposed: bool,
}

impl VariableUsage {
    /// Whether closures need the binding itself. Otherwise a copy of its value will do.
    pub fn needs_cell(&self) -> bool {
        self.exposed || (self.captured && self.assignments > 0)
    }
}

#[derive(Clone, Debug)]
pub struct Usage {
    variables: Vec<VariableUsage>,
    captures: Vec<Vec<VarId>>,
    /// The functions that `main` can create, each after the one that creates it.
    pub reachable: Vec<FunctionId>,
}

impl Usage {
    pub fn of(program: &Program) -> Self {
        let mut usage = Self {
            variables: vec![VariableUsage::default(); program.variables.len()],
            captures: vec![Vec::new(); program.functions.len()],
            reachable: Vec::new(),
        };
        usage.visit(program, program.main);
        usage
    }

    pub fn variable(&self, id: VarId) -> &VariableUsage {
        &self.variables[id.0 as usize]
    }

    /// The [`Home::Local`] variables of enclosing functions that a function, or one inside it, mentions.
    pub fn captures(&self, id: FunctionId) -> &[VarId] {
        &self.captures[id.0 as usize]
    }

    fn visit(&mut self, program: &Program, id: FunctionId) {
        self.reachable.push(id);
        let function = program.function(id);
        for param in &function.params {
            self.variables[param.0 as usize].owner = Some(id);
        }
        let mut mentioned = BTreeSet::new();
        let mut inner = Vec::new();
        function.body.walk(&mut |expr| {
            if let Some(variable) = expr.declares() {
                self.variables[variable.0 as usize].owner = Some(id);
            }
            if let Node::Lambda(function) = expr.node {
                inner.push(function);
            }
            let Some(variable) = expr.mentions() else { return };
            mentioned.insert(variable);
            let usage = &mut self.variables[variable.0 as usize];
            match expr.node {
                Node::Set(..) => usage.assignments += 1,
                Node::IsBound(_) => usage.tested = true,
                Node::CellOf(_) => usage.exposed = true,
                _ => usage.reads += 1,
            }
        });
        for function in inner {
            self.visit(program, function);
            mentioned.extend(self.captures(function));
        }
        for variable in mentioned {
            let usage = &mut self.variables[variable.0 as usize];
            if usage.owner != Some(id) {
                usage.captured = true;
                if program.variable(variable).home == Home::Local {
                    self.captures[id.0 as usize].push(variable);
                }
            }
        }
    }
}
