//! The results of built-in functions. One that is not known here is judged by its declaration.

use semblance_runtime::__private::ir::Expr;
use semblance_runtime::__private::library::{Builtin, Effect};
use semblance_runtime::__private::limits::MAX_ITEMS;
use semblance_runtime::__private::value::Types;

use super::fact::{SEQUENCES, TRACKED};
use super::flow::{Inference, range_items};
use super::{Arithmetic, Fact, Range, type_test};

pub const LENGTH: Range = Range::new(0, MAX_ITEMS as i128);

impl<'p> Inference<'p> {
    pub fn builtin(&mut self, expr: &'p Expr, builtin: &Builtin, args: &'p [Expr]) -> Fact {
        let facts = self.all(args);
        if facts.iter().any(Fact::is_never) {
            return Fact::NEVER;
        }
        match builtin.name {
            "<" | "<=" | ">" | ">=" => self.compare_objects(&facts),
            "array/make" => self.require_integers(args, 0..1, LENGTH),
            "range" | "quot" | "%" | "mod" | "bit-and" | "bit-or" | "bit-xor" | "shift-left" | "shift-right"
                if args.len() > 1 =>
            {
                self.require_integers(args, 0..args.len(), Range::ANY);
            }
            _ => {}
        }
        self.known_builtin(expr, builtin.name, args, &facts).unwrap_or_else(|| self.by_declaration(builtin, &facts))
    }

    pub fn by_declaration(&mut self, builtin: &Builtin, args: &[Fact]) -> Fact {
        // One that never returns, as `throw`, hands its arguments on.
        let may_hold_arguments = builtin.result.overlaps(TRACKED) || builtin.result == Types::NONE;
        if may_hold_arguments || !matches!(builtin.effect, Effect::Pure | Effect::Io) {
            args.iter().for_each(|arg| self.facts.store.escape(arg));
        }
        Fact::of(builtin.result)
    }

    fn known_builtin(&mut self, expr: &'p Expr, name: &str, args: &'p [Expr], facts: &[Fact]) -> Option<Fact> {
        let one = Fact::int(Range::new(1, 1));
        let of_number = |arg: &Fact, range: fn(Range) -> Range| arg.only(Types::NUMBER).with_range(range(arg.range));
        if let (Some(operation), [first, rest @ ..]) = (Arithmetic::named(name), facts) {
            return match rest {
                [] if operation == Arithmetic::Subtract && first.is(Types::NUMBER) => {
                    Some(of_number(first, Range::negate))
                }
                [] if operation.is_contagious() && !first.may_be(Types::OBJECT) => {
                    self.facts.store.escape(first);
                    Some(Fact::of(first.types.or(if first.may_be(Types::LIST) { Types::LIST } else { Types::NONE })))
                }
                [] => None,
                _ if operation.is_contagious() && facts.iter().any(|it| it.may_be(Types::OBJECT)) => {
                    Some(rest.iter().fold(first.clone(), |left, right| {
                        let objects = self.operate_on_objects(name, &left, right);
                        self.fold(expr, operation, &[left, right.clone()]).join(&objects)
                    }))
                }
                _ => Some(self.fold(expr, operation, facts)),
            };
        }
        if let (Some(types), [arg]) = (type_test(name), facts) {
            return Some(Fact::flag((arg.is(types) == arg.may_be(types)).then(|| arg.is(types))));
        }
        let may_be_complex = facts.first().is_some_and(|arg| self.facts.overloads.may_be_complex(arg));
        Some(match (name, facts) {
            ("#class", _) => return self.define_class(expr, args, facts),
            ("#super", _) => return self.call_parent(args, facts),
            ("class-of", [value]) => self.class_of(value),
            ("#enum", _) => self.make(expr, Types::VECTOR, &Fact::of(Types::OBJECT)),
            ("1+" | "1-" | "abs" | "math/sqrt", _) if may_be_complex => return None,
            ("math/sqrt", _) => Fact::of(Types::DOUBLE),
            ("1+", [arg]) => Arithmetic::Add.of_numbers(arg, &one),
            ("1-", [arg]) => Arithmetic::Subtract.of_numbers(arg, &one),
            ("abs", [arg]) => of_number(arg, Range::abs),
            ("bit-not", [arg]) => Fact::int(arg.range.negate().subtract(one.range)),
            ("as-int" | "math/floor" | "math/ceil" | "math/round", [arg]) if arg.is(Types::INT) => arg.clone(),
            ("as-int", [arg]) if arg.is(Types::NUMBER) => Fact::of(Types::INT),
            ("as-double", [arg]) if arg.is(Types::NUMBER) => Fact::of(Types::DOUBLE),
            ("math/pow", [base, power]) if base.is(Types::DOUBLE) || power.is(Types::DOUBLE) => Fact::of(Types::DOUBLE),
            ("parse-number", [arg]) if arg.is(Types::STRING) => Fact::of(Types::NUMBER),
            ("as-string", [arg]) if !arg.may_be(SEQUENCES) => Fact::of(Types::STRING),
            ("not", [arg]) => Fact::flag(arg.truth().map(|truth| !truth)),
            ("length", _) => Fact::int(LENGTH),
            ("index-of" | "list/find", _) => Fact::int(LENGTH.join(Range::new(-1, -1))),
            ("char-code", _) => Fact::int(Range::new(0, char::MAX as i128)),
            ("sys/args" | "split" | "#split" | "lines" | "chars", _) => {
                self.make(expr, Types::VECTOR, &Fact::of(Types::STRING))
            }
            ("re/match" | "re/find", _) => {
                self.make(expr, Types::VECTOR, &Fact::of(Types::STRING.or(Types::NIL))).join(&Fact::NIL)
            }
            ("range", _) => self.make(expr, Types::VECTOR, &range_items(facts)),
            ("list", [_, ..]) => self.make(expr, Types::PAIR, &Fact::union(facts)),
            ("cons", [item, list]) => {
                let items = self.items(&list.only(Types::LIST)).join(item);
                self.make(expr, Types::PAIR, &items)
            }
            ("car", [sequence]) => self.items(sequence),
            ("cdr", [sequence]) => self.rearranged(sequence),
            ("array", _) => self.make_array(expr, &Fact::union(facts)),
            ("array/make", [_, fill]) => self.make_array(expr, fill),
            ("as-list" | "as-vector" | "as-array", [sequence]) if sequence.is(SEQUENCES.or(Types::STRING)) => {
                let items = self.items(sequence);
                let types = [("as-list", Types::LIST), ("as-vector", Types::VECTOR), ("as-array", Types::ARRAY)];
                let types = types.into_iter().find(|conversion| conversion.0 == name)?.1;
                // It may be given back as it is.
                self.make(expr, types, &items).join(&sequence.only(types))
            }
            ("map/keys" | "map/values", [map]) => {
                let items =
                    self.read_contents(&map.only(Types::MAP), |it| if name == "map/keys" { it.keys } else { it.items });
                self.make(expr, Types::LIST, &items)
            }
            ("map/get", [map, _, default]) => self.read_contents(&map.only(Types::MAP), |it| it.items).join(default),
            ("map/update", [map, _, function, default @ ..]) => {
                let map = map.only(Types::MAP);
                let old = self.read_contents(&map, |it| it.items).join(default.first().unwrap_or(&Fact::NIL));
                let new = self.apply(function, &[old], self.frame.in_loop);
                self.write_key(&map, &args[1], &new);
                new
            }
            ("map/remove", [map, _]) => {
                map.only(Types::MAP)
                    .origins
                    .iter()
                    .for_each(|origin| self.facts.store.contents_mut(origin.id).layout.clear());
                self.write_contents(&map.only(Types::MAP), |contents| contents.any_field, &Fact::NIL);
                self.read_key(&map.only(Types::MAP), &args[1])
            }
            _ => return None,
        })
    }

    /// The first operand's type decides what `+`, `-` and `*` mean.
    fn fold(&mut self, expr: &'p Expr, operation: Arithmetic, operands: &[Fact]) -> Fact {
        let first = &operands[0];
        let mut result = operands[1..].iter().fold(first.clone(), |left, right| operation.of_numbers(&left, right));
        let all_may_be = |types| operands.iter().all(|operand| operand.may_be(types));
        match operation {
            Arithmetic::Add | Arithmetic::Subtract | Arithmetic::Multiply => {}
            _ => return result,
        }
        if operation == Arithmetic::Add && all_may_be(Types::STRING) {
            result = result.join(&Fact::of(Types::STRING));
        }
        let collections = SEQUENCES.or(Types::MAP);
        if operation == Arithmetic::Add && all_may_be(SEQUENCES) {
            let items = operands.iter().fold(Fact::NEVER, |items, it| items.join(&self.items(&it.only(SEQUENCES))));
            result = result.join(&self.make_like(expr, first, &items));
        }
        let general = match operation {
            Arithmetic::Add => Types::MAP,
            Arithmetic::Subtract if !all_may_be(collections) => Types::NONE,
            _ => collections,
        };
        if first.may_be(general) && (operation != Arithmetic::Add || all_may_be(Types::MAP)) {
            operands.iter().for_each(|operand| self.facts.store.escape(&operand.only(collections)));
            let types = first.types.and(general);
            result = result.join(&Fact::of(if types.overlaps(Types::LIST) { types.or(Types::LIST) } else { types }));
        }
        result
    }
}
