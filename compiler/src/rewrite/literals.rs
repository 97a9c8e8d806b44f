//! Keeps large literals cheap for rustc: one of constants becomes data, and any other is made in pieces.
//! So is a long list of arguments.

use semblance_runtime::__private::generated::packed::pack;
use semblance_runtime::__private::ir::{Expr, Node, Program};
use semblance_runtime::__private::library;
use semblance_runtime::__private::source::Span;
use semblance_runtime::__private::syntax::is_literal_atom;
use semblance_runtime::__private::value::Val;

/// Up to this many items or arguments stay as they are.
const LONGEST_WHOLE: usize = 256;
/// The most operands in one piece. Each that fails must drop those before it, so rustc's work grows with the square of
/// their number. It is even, so that a map's keys stay with their values.
const PIECE: usize = 32;
/// From this many bytes on, data with maps in it is packed, though inference then cannot see what it holds.
const PACKED_BYTES: usize = 16 << 10;

pub fn fold(program: &mut Program) {
    let may_share = !can_compare_identities(program);
    super::bottom_up(program, &mut |_, expr| {
        let span = expr.span;
        let builtin = |name, args| Some(Node::CallBuiltin(library::lookup(name)?, args));
        let folded = match &expr.node {
            Node::Vector(items) if may_share => constants(items).map(Val::vector).map(Node::Const),
            Node::CallBuiltin(list, items) if list.name == "list" && may_share => {
                constants(items).map(Val::list).map(Node::Const)
            }
            Node::Map(items) if items.len() > LONGEST_WHOLE => constants(items)
                .and_then(|items| builtin("#list-to-map", vec![Expr::new(Node::Const(Val::list(items)), span)])),
            _ => None,
        };
        let folded = folded.or_else(|| {
            let mut packed = String::new();
            matches!(expr.node, Node::Vector(_) | Node::Map(_))
                .then(|| pack_literal(expr, may_share, &mut packed))??;
            let text = (packed.len() >= PACKED_BYTES).then(|| Val::string(&packed))?;
            builtin("#unpack", vec![Expr::new(Node::Const(text), span)])
        });
        let pieces = |items: &[Expr], make: &dyn Fn(Vec<Expr>) -> Node| {
            (items.len() > LONGEST_WHOLE).then(|| in_pieces(items, make, span))?
        };
        let spread = |head: &Expr, args: &[Expr]| {
            let args = Expr::new(pieces(args, &Node::Vector)?, span);
            builtin("apply*", vec![head.clone(), args])
        };
        let folded = folded.or_else(|| match &expr.node {
            Node::Vector(items) => pieces(items, &Node::Vector),
            Node::Map(items) => pieces(items, &Node::Map),
            Node::CallBuiltin(it, items) if matches!(it.name, "list" | "array") => {
                pieces(items, &|items| Node::CallBuiltin(it, items))
            }
            Node::CallBuiltin(it, args) if !it.is_hidden() => spread(&Expr::new(Node::Builtin(it), span), args),
            Node::Call(head, args) => spread(head, args),
            _ => None,
        });
        if let Some(node) = folded {
            expr.node = node;
        }
    });
}

/// A tree of `+` over small collections, each of which `make` builds.
fn in_pieces(items: &[Expr], make: &dyn Fn(Vec<Expr>) -> Node, span: Span) -> Option<Node> {
    let add = library::lookup("+")?;
    let pieces: Vec<Expr> = items.chunks(PIECE).map(|piece| Expr::new(make(piece.to_vec()), span)).collect();
    let join = |pieces| Node::CallBuiltin(add, pieces);
    if pieces.len() > PIECE { in_pieces(&pieces, &join, span) } else { Some(join(pieces)) }
}

/// `None` unless the expression is made of constants alone.
fn pack_literal(expr: &Expr, may_copy: bool, packed: &mut String) -> Option<()> {
    let mut collection = |open: char, items: &[Expr], close: char| {
        packed.push(open);
        items.iter().try_for_each(|item| pack_literal(item, may_copy, packed))?;
        packed.push(close);
        Some(())
    };
    match &expr.node {
        Node::Vector(items) => collection('[', items, ']'),
        Node::Map(items) => collection('{', items, '}'),
        Node::CallBuiltin(builtin, items) if builtin.name == "list" => collection('(', items, ')'),
        Node::CallBuiltin(builtin, args) if builtin.name == "#unpack" => {
            let [Expr { node: Node::Const(text), .. }] = &args[..] else { return None };
            text.as_str().map(|text| packed.push_str(text))
        }
        Node::Const(value) if may_copy || is_literal_atom(value) => {
            pack(value, packed);
            Some(())
        }
        _ => None,
    }
}

/// Whether the program, or code that it makes, could tell a shared list from a fresh one.
fn can_compare_identities(program: &Program) -> bool {
    let compares = |expr: &Expr| {
        matches!(&expr.node, Node::Builtin(it) | Node::CallBuiltin(it, _)
            if matches!(it.name, "identical?" | "#eval" | "#fallback" | "#include" | "#with-bindings"))
    };
    program.functions.iter().any(|function| function.body.any(&compares))
}

fn constants(items: &[Expr]) -> Option<Vec<Val>> {
    let constant = |item: &Expr| match &item.node {
        // NaN equals nothing, yet a collection that holds it equals itself, so sharing one would show.
        Node::Const(value) if !value.as_double().is_some_and(f64::is_nan) => Some(value.clone()),
        _ => None,
    };
    items.iter().map(constant).collect()
}
