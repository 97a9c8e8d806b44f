//! Forms: code as a tree in which every node knows where it is written.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use crate::source::Span;
use crate::value::Val;

/// A symbol.
#[derive(Clone, Debug)]
pub struct Name(Val);

impl Name {
    pub fn new(text: &str) -> Self {
        Self(Val::symbol(text))
    }

    pub fn of(value: &Val) -> Option<Self> {
        value.is_symbol().then(|| Self(value.clone()))
    }

    pub fn as_str(&self) -> &str {
        self.0.as_symbol().unwrap_or_default()
    }

    pub fn to_val(&self) -> Val {
        self.0.clone()
    }

    /// Whether it is in a namespace, as `shop/stock` is and `/` is not.
    pub fn is_qualified(&self) -> bool {
        self.as_str().bytes().skip(1).any(|byte| byte == b'/')
    }

    /// Whether it is what goes before a name in a namespace, such as `shop/`.
    pub fn is_qualifier(&self) -> bool {
        self.is_qualified() && self.as_str().ends_with('/')
    }

    pub fn as_qualifier(&self) -> Self {
        Self::new(&[self.as_str(), "/"].concat())
    }

    pub fn join(&self, rest: &Self) -> Self {
        Self::new(&[self.as_str(), rest.as_str()].concat())
    }

    /// What goes before each name of a module's top level. The key tells modules apart, and messages leave it out.
    pub fn module_qualifier(key: u64, stem: &str) -> Self {
        Self::new(&format!("#{key:x}#{stem}/"))
    }

    fn split_module(&self) -> Option<(&str, &str)> {
        let text = self.as_str();
        let parts = text.split_at(text.strip_prefix('#')?.find('/')? + 2);
        parts.0[1..].contains('#').then_some(parts)
    }

    /// The qualifier of the module that it belongs to.
    pub fn module(&self) -> Option<Self> {
        self.split_module().map(|(qualifier, _)| Self::new(qualifier))
    }

    pub fn is_module_qualifier(&self) -> bool {
        self.split_module().is_some_and(|(_, rest)| rest.is_empty())
    }

    /// As its module's text has it.
    pub fn without_module(&self) -> Self {
        self.split_module().map_or_else(|| self.clone(), |(_, rest)| Self::new(rest))
    }

    /// What messages call it.
    pub fn shown(&self) -> &str {
        let text = self.as_str();
        self.split_module().and_then(|_| text[1..].split_once('#')).map_or(text, |(_, shown)| shown)
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.0.is(&other.0)
    }
}

impl Eq for Name {}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.word().hash(state);
    }
}

impl fmt::Display for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.shown())
    }
}

/// Cheap to clone.
#[derive(Clone, Debug)]
pub struct Form(Rc<Parts>);

#[derive(Debug)]
struct Parts {
    shape: Shape,
    span: Span,
    size: usize,
}

/// It does not recurse, since a form may be dropped where less stack is left than where it was made.
impl Drop for Parts {
    fn drop(&mut self) {
        let mut pending = self.take_items();
        while let Some(Form(item)) = pending.pop() {
            pending.extend(Rc::into_inner(item).into_iter().flat_map(|mut parts| parts.take_items()));
        }
    }
}

impl Parts {
    fn take_items(&mut self) -> Vec<Form> {
        match &mut self.shape {
            Shape::List(items) | Shape::Vector(items) | Shape::Map(items) => std::mem::take(items),
            Shape::Atom(_) | Shape::Symbol(_) => Vec::new(),
        }
    }
}

/// Tells a form from all others, equal ones too, for as long as it lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FormId(usize);

#[derive(Debug)]
pub enum Shape {
    /// A value that stands for itself.
    Atom(Val),
    Symbol(Name),
    List(Vec<Form>),
    Vector(Vec<Form>),
    /// Keys and values as written, so with any repeated keys, and perhaps without the last value.
    Map(Vec<Form>),
}

impl Shape {
    fn items(&self) -> &[Form] {
        match self {
            Self::List(items) | Self::Vector(items) | Self::Map(items) => items,
            Self::Atom(_) | Self::Symbol(_) => &[],
        }
    }
}

impl Form {
    pub fn new(shape: Shape, span: Span) -> Self {
        let size = shape.items().iter().map(Form::size).fold(1, usize::saturating_add);
        Self(Rc::new(Parts { shape, span, size }))
    }

    /// How many forms it is made of, itself included.
    pub fn size(&self) -> usize {
        self.0.size
    }

    pub fn shape(&self) -> &Shape {
        &self.0.shape
    }

    pub fn span(&self) -> Span {
        self.0.span
    }

    pub fn id(&self) -> FormId {
        FormId(Rc::as_ptr(&self.0).addr())
    }

    pub fn as_atom(&self) -> Option<&Val> {
        if let Shape::Atom(value) = self.shape() { Some(value) } else { None }
    }

    pub fn as_str(&self) -> Option<&str> {
        self.as_atom()?.as_str()
    }

    pub fn as_symbol(&self) -> Option<&Name> {
        if let Shape::Symbol(name) = self.shape() { Some(name) } else { None }
    }

    /// NIL is the empty list.
    pub fn as_list(&self) -> Option<&[Form]> {
        match self.shape() {
            Shape::List(items) => Some(items),
            Shape::Atom(value) if value.is(&Val::NIL) => Some(&[]),
            _ => None,
        }
    }

    /// What is between its brackets, if it has any.
    pub fn items(&self) -> &[Form] {
        self.shape().items()
    }

    /// The symbol that a list starts with.
    pub fn head(&self) -> Option<&Name> {
        self.as_list()?.first()?.as_symbol()
    }

    pub fn starts_with(&self, head: &str) -> bool {
        self.head().is_some_and(|name| name.as_str() == head)
    }

    /// The items after the first.
    pub fn operands(&self) -> &[Form] {
        self.items().get(1..).unwrap_or_default()
    }

    /// The `x` of `(head x)`.
    pub fn operand_of(&self, head: &str) -> Option<&Form> {
        self.operands().first().filter(|_| self.items().len() == 2 && self.starts_with(head))
    }

    /// What a message calls it.
    pub fn describe(&self) -> String {
        match self.shape() {
            Shape::Atom(value) => format!("`{}`", value.brief()),
            Shape::Symbol(name) => format!("`{name}`"),
            Shape::List(_) if self.operand_of("quote").is_some() => "a quoted form".to_owned(),
            Shape::List(items) if items.is_empty() => "an empty list".to_owned(),
            Shape::List(_) => "a list".to_owned(),
            Shape::Vector(_) => "a vector".to_owned(),
            Shape::Map(_) => "a map".to_owned(),
        }
    }

    /// Whether two forms are the same code at the same places. Unlike with `=`, `1` is not `1.0`.
    pub fn is_same(&self, other: &Form) -> bool {
        let same_shape = || match (self.shape(), other.shape()) {
            (Shape::Atom(left), Shape::Atom(right)) => is_same_atom(left, right),
            (Shape::Symbol(left), Shape::Symbol(right)) => left == right,
            (Shape::List(left), Shape::List(right))
            | (Shape::Vector(left), Shape::Vector(right))
            | (Shape::Map(left), Shape::Map(right)) => {
                left.len() == right.len() && left.iter().zip(right).all(|(left, right)| left.is_same(right))
            }
            _ => false,
        };
        self.id() == other.id() || (self.span() == other.span() && crate::stack::check().is_ok() && same_shape())
    }
}

fn is_same_atom(left: &Val, right: &Val) -> bool {
    if let (Some(left), Some(right)) = (left.as_double(), right.as_double()) {
        return left.to_bits() == right.to_bits();
    }
    let by_content = (left.is_int() && right.is_int()) || (left.is_string() && right.is_string());
    left.is(right) || (by_content && left.equals(right).unwrap_or(false))
}
