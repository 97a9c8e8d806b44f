//! Random programs, as trees that can be shrunk.

use fastrand::Rng;

use crate::grammar::{BODIES, CLASSES, CONTROL, Kind};

/// Stands for a prefix that is different in each program of a batch.
pub const OWN: &str = "§";
const MAX_DEPTH: usize = 4;

#[derive(Clone)]
pub enum Part {
    Text(String),
    Hole(Tree),
}

#[derive(Clone)]
pub struct Tree {
    pub kind: Kind,
    pub parts: Vec<Part>,
}

impl Tree {
    pub fn literal(kind: Kind, text: &str) -> Self {
        Self { kind, parts: vec![Part::Text(text.to_owned())] }
    }

    pub fn text(&self) -> String {
        let texts = self.parts.iter().map(|part| match part {
            Part::Text(text) => text.clone(),
            Part::Hole(tree) => tree.text(),
        });
        texts.collect()
    }
}

struct Function {
    name: String,
    params: Vec<Kind>,
    result: Kind,
}

/// What a hole may refer to.
#[derive(Clone, Default)]
struct Scope {
    variables: Vec<(String, Kind)>,
    labels: Vec<String>,
    depth: usize,
    loops: usize,
    can_break: bool,
    /// A closure calls no variable and no function, since it could then reach itself.
    in_closure: bool,
    /// Nor does a method call a method.
    in_method: bool,
}

pub struct Generator {
    rng: Rng,
    names: usize,
    has_objects: bool,
    functions: Vec<Function>,
    /// The function being written.
    current: Option<Function>,
}

/// The top-level forms of a program. Each of them catches its own errors.
pub fn program(seed: u64, has_objects: bool) -> Vec<Tree> {
    let mut generator =
        Generator { rng: Rng::with_seed(seed), names: 0, has_objects, functions: Vec::new(), current: None };
    let (mut scope, mut forms) = (Scope::default(), Vec::new());
    for class in CLASSES.lines().filter(|_| has_objects) {
        forms.extend(generator.fill(class, Kind::Effect, &scope));
    }
    for _ in 0..generator.rng.usize(2..6) {
        let (kind, name) = (generator.kind(), generator.name("g"));
        forms.push(Tree::literal(Kind::Effect, &format!("(set1 {name} {})", generator.literal(kind).text())));
        scope.variables.push((name, kind));
    }
    for _ in 0..generator.rng.usize(2..6) {
        if generator.rng.bool() {
            forms.push(generator.definition(&scope));
        }
        let template = [
            "(attempt $effect)",
            "(attempt (println $any))",
            "(attempt (do-times 2 $+index $; $loop (println $same)))",
        ];
        let (template, kind) = (template[generator.rng.usize(..3)], generator.kind());
        forms.extend(generator.fill(template, kind, &scope));
    }
    let globals: Vec<&str> = scope.variables.iter().map(|(name, _)| name.as_str()).collect();
    forms.push(Tree::literal(Kind::Effect, &format!("(attempt (println {}))", globals.join(" "))));
    forms
}

impl Generator {
    fn pick<T: Clone>(&mut self, choices: &[T]) -> Option<T> {
        self.rng.choice(choices).cloned()
    }

    /// Integers come up most, as most of what the optimiser proves is about them.
    fn kind(&mut self) -> Kind {
        let kind = Kind::OF_VALUES[self.rng.usize(..Kind::OF_VALUES.len())];
        if self.rng.u8(..4) == 0 || kind.is_object() && !self.has_objects { Kind::Int } else { kind }
    }

    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{OWN}{stem}{}", self.names)
    }

    fn literal(&mut self, kind: Kind) -> Tree {
        Tree::literal(kind, self.pick(&kind.literals()).unwrap_or("NIL"))
    }

    fn definition(&mut self, outer: &Scope) -> Tree {
        // Now and then an earlier function is defined again, and may then call only those before it.
        let earlier = self.rng.usize(..self.functions.len() * 8 + 1);
        let later = self.functions.split_off(earlier.min(self.functions.len()));
        let function = match later.first() {
            Some(Function { name, params, result }) => {
                Function { name: name.clone(), params: params.clone(), result: *result }
            }
            None => Function {
                name: self.name("f"),
                params: (0..self.rng.usize(..3)).map(|_| self.kind()).collect(),
                result: self.kind(),
            },
        };
        let mut scope = Scope { loops: 1, ..outer.clone() };
        let params: Vec<String> = function.params.iter().map(|_| self.name("p")).collect();
        scope.variables.extend(params.iter().cloned().zip(function.params.iter().copied()));
        let (opening, result) = (format!("(defun {} (depth {}) ", function.name, params.join(" ")), function.result);
        self.current = Some(function);
        let template = self.pick(&BODIES.lines().collect::<Vec<_>>()).unwrap_or_default();
        let body = self.fill(&format!("{opening}{template})"), result, &scope);
        self.functions.extend(self.current.take().into_iter().chain(later.into_iter().skip(1)));
        body.unwrap_or_else(|| self.literal(Kind::Effect))
    }

    fn expression(&mut self, mut kind: Kind, scope: &Scope) -> Tree {
        if kind != Kind::Effect && kind != Kind::Index && kind != Kind::Closure && self.rng.u8(..60) == 0 {
            // A literal of another kind, so that errors and mixed types come up.
            let other = self.kind();
            return self.literal(other);
        }
        if kind == Kind::Any && self.rng.bool() {
            kind = self.kind();
        }
        let scope = Scope { depth: scope.depth + 1, ..scope.clone() };
        let goes_on = scope.depth <= MAX_DEPTH && (kind == Kind::Effect || self.rng.usize(..=MAX_DEPTH) >= scope.depth);
        for _ in 0..if goes_on { 6 } else { 0 } {
            let templates = if self.rng.u8(..4) == 0 { CONTROL } else { kind.templates() };
            let template = self.pick(&templates.lines().collect::<Vec<_>>()).unwrap_or_default();
            if let Some(tree) = self.fill(template, kind, &scope) {
                return tree;
            }
        }
        match self.variable(kind, &scope).filter(|_| self.rng.u8(..4) > 0) {
            Some(name) => Tree::literal(kind, &name),
            None => self.literal(kind),
        }
    }

    fn variable(&mut self, kind: Kind, scope: &Scope) -> Option<String> {
        let fits = |(_, declared): &&(String, Kind)| *declared == kind && !(kind == Kind::Closure && scope.in_closure);
        self.pick(&scope.variables.iter().filter(fits).collect::<Vec<_>>()).map(|(name, _)| name.clone())
    }

    fn arguments(&mut self, params: &[Kind], scope: &Scope, parts: &mut Vec<Part>) {
        for &param in params {
            parts.extend([Part::Text(" ".to_owned()), Part::Hole(self.expression(param, scope))]);
        }
    }

    /// `None` if the scope lacks something that the template needs.
    fn fill(&mut self, template: &str, kind: Kind, scope: &Scope) -> Option<Tree> {
        let kind_named = |name: &str| if name == "same" { Some(kind) } else { Kind::named(name) };
        if (scope.in_method || !self.has_objects) && (template.contains("instance") || template.contains("operand")) {
            return None;
        }
        let mut pieces = template.split('$');
        let mut parts = vec![Part::Text(pieces.next()?.to_owned())];
        let (mut scope, mut widened) = (scope.clone(), scope.clone());
        let (mut declared, mut chosen) = (Vec::new(), String::new());
        for piece in pieces {
            let (hole, rest) = piece.split_at(piece.find([' ', ')', ']', '}']).unwrap_or(piece.len()));
            let text = match (hole, hole.split_at(1)) {
                (";", _) => {
                    (scope.variables, scope.labels) = (widened.variables.clone(), widened.labels.clone());
                    String::new()
                }
                ("loop" | "fn", _) => {
                    scope.loops += 1;
                    (scope.can_break, scope.in_closure) = (hole == "loop", scope.in_closure || hole == "fn");
                    (scope.loops <= 3).then(String::new)?
                }
                ("method", _) => {
                    (scope.in_closure, scope.in_method, scope.loops) = (true, true, 2);
                    String::new()
                }
                ("in-loop", _) => scope.can_break.then(String::new)?,
                ("label", _) => self.pick(&scope.labels)?,
                ("name", _) => self.current.as_ref()?.name.clone(),
                ("=", _) => chosen.clone(),
                ("1" | "2", _) => declared.get(hole.parse::<usize>().ok()? - 1).cloned()?,
                ("arguments", _) => {
                    self.arguments(&self.current.as_ref()?.params.clone(), &scope, &mut parts);
                    String::new()
                }
                ("call", _) => {
                    let is_callable = |function: &&Function| function.result == kind || kind == Kind::Effect;
                    let callable: Vec<&Function> = self.functions.iter().filter(is_callable).collect();
                    let callee = self.rng.choice(callable).filter(|_| !scope.in_closure && scope.loops <= 1)?;
                    parts.push(Part::Text(format!("({} {}", callee.name, self.rng.u8(..3))));
                    self.arguments(&callee.params.clone(), &scope, &mut parts);
                    ")".to_owned()
                }
                (_, ("!", name)) => {
                    chosen = self.variable(kind_named(name)?, &scope)?;
                    chosen.clone()
                }
                (_, ("+", name)) => {
                    let variable = self.name("v");
                    widened.labels.extend((name == "label").then(|| variable.clone()));
                    widened.variables.extend(kind_named(name).map(|kind| (variable.clone(), kind)));
                    declared.push(variable.clone());
                    variable
                }
                _ => {
                    parts.push(Part::Hole(self.expression(kind_named(hole)?, &scope)));
                    String::new()
                }
            };
            parts.push(Part::Text(text + rest));
        }
        Some(Tree { kind, parts })
    }
}
