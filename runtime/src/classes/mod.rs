//! Classes and their instances.
//!
//! An instance has a slot for each field that its class declares or that the class's methods write, and a map for any
//! other. Nothing can change a class's own fields, so they are simply what an instance's slots start with.

mod class;
mod layout;

pub use class::{Class, Entry, INIT, define};
pub use layout::{Declared, Layout, Member, Outline};

use crate::fault::{Fault, Kind, Outcome};
use crate::library::builtins;
use crate::value::{Keyword, Object, Ref, Slots, Val};

pub const EQUAL: Keyword = Keyword::constant("=");
pub const HASH: Keyword = Keyword::constant("hash");
pub const LESS: Keyword = Keyword::constant("<");
pub const AS_STRING: Keyword = Keyword::constant("as-string");
/// The slot that holds a map of the fields without a slot, once there is one.
const EXTRAS: usize = 0;

builtins! {
    /// Whether a value is an instance of a class or of one descended from it, or without a class, of any.
    /// (progn (defclass pet ()) (defclass cat (pet)) [(instance? (cat) pet) (instance? 7)]) ; => [T F]
    "instance?" => is_instance(value [class]) Pure -> BOOL;
    /// The class of an instance, or NIL for any other value.
    /// (progn (defclass cat ()) (class-of (cat))) ; => #<class cat>
    "class-of" => class_of(value) Pure -> OBJECT | NIL;
    "#class" => make_class(outline &values) Any -> OBJECT;
    "#super" => call_parent(parent this name &args) Any -> ANY;
}

fn is_instance(value: Ref, class: Option<Ref>) -> Outcome<bool> {
    let Some(class) = class else { return Ok(value.as_instance().is_some()) };
    // Other languages differ on the order, and a class is never an instance, so either is understood.
    let (value, class) = match (Class::new(value), Class::new(class)) {
        (_, Some(_)) => (value, class),
        (Some(_), None) => (class, value),
        (None, None) => return Err(Fault::expected("instance?", "a class for `class`", &class)),
    };
    Ok(Class::of_instance(value).is_some_and(|own| own.lineage().any(|ancestor| ancestor.value().is(&class))))
}

fn class_of(value: Ref) -> Option<Val> {
    Some(Class::of_instance(value)?.value().owned())
}

fn make_class(outline: &Val, values: &[Val]) -> Outcome {
    define(0, outline, values)
}

fn call_parent(parent: Ref, this: &Val, name: &Val, args: &[Val]) -> Outcome {
    let parent = Class::new(parent).ok_or_else(|| Fault::expected("super", "a class as the parent", &parent))?;
    let key = Keyword::of(name).ok_or_else(|| Fault::expected("super", "a method's keyword", name))?;
    match parent.method(key) {
        Some(method) => call_with_self(method, this, &mut args.to_vec()),
        None if key == INIT && args.is_empty() => Ok(Val::NIL),
        None => Err(Fault::new(Kind::Value, format!("the parent class `{}` has no method {key:?}", parent.name()))),
    }
}

fn call_with_self(method: Entry, this: &Val, args: &mut [Val]) -> Outcome {
    match args {
        [] => method.call(&mut [this.clone()]),
        [first] => method.call(&mut [this.clone(), first.take()]),
        [first, second] => method.call(&mut [this.clone(), first.take(), second.take()]),
        _ => method.call(&mut [this.clone()].into_iter().chain(args.iter_mut().map(Val::take)).collect::<Vec<_>>()),
    }
}

/// Calls a method of an instance's that serves a built-in, if it has that method.
pub fn serve(key: Keyword, this: &Val, args: &mut [Val]) -> Option<Outcome> {
    Some(call_with_self(Class::of_instance(this.by_ref())?.method(key)?, this, args))
}

pub fn has_method(value: &Val, key: Keyword) -> bool {
    Class::of_instance(value.by_ref()).and_then(|class| class.method(key)).is_some()
}

/// What an instance's `as-string` gives, if it has that method.
pub fn text_of(value: &Val) -> Outcome<Option<Val>> {
    match serve(AS_STRING, value, &mut []).transpose()? {
        Some(other) if !other.is_string() => Err(Fault::new(
            Kind::Type,
            format!("a method `as-string` must give a string, but gave {}", other.described()),
        )),
        text => Ok(text),
    }
}

/// The keywords and values of an instance's fields, in turn.
pub fn fields(value: Ref) -> Vec<Val> {
    let (Some(instance), Some(class)) = (value.as_instance(), Class::of_instance(value)) else { return Vec::new() };
    let slotted = class.entries().filter_map(|entry| Some((entry.key().clone(), instance.get(entry.slot()?)?)));
    let extras = instance.get(EXTRAS).and_then(|extras| Some(extras.as_map()?.entries())).unwrap_or_default();
    slotted.chain(extras).flat_map(<[Val; 2]>::from).collect()
}

/// `(this keyword args…)`, where `entry` is the member that the keyword names.
#[inline]
pub fn send(this: Ref, instance: &Slots, entry: Option<Entry>, args: &mut [Val]) -> Outcome {
    match (entry.map(Entry::slot), &mut *args) {
        (Some(Some(slot)), [key]) => instance.get(slot).ok_or_else(|| no_member(this, key)),
        (Some(Some(slot)), [_, value]) => {
            instance.set_if(slot, value.clone(), |_| true);
            Ok(value.take())
        }
        (_, [key, ..]) if let Some(method) = entry.filter(|entry| entry.slot().is_none()) => {
            *key = this.owned();
            method.call(args)
        }
        _ => send_without_slot(this, instance, args),
    }
}

#[inline(never)]
fn send_without_slot(this: Ref, instance: &Slots, args: &[Val]) -> Outcome {
    match args {
        [key] if key.is_keyword() => {
            let extras = instance.get(EXTRAS).unwrap_or_default();
            extras.as_map().map_or(Ok(None), |extras| extras.get(key))?.ok_or_else(|| no_member(this, key))
        }
        [key, value] if key.is_keyword() => {
            if instance.get(EXTRAS).is_none() {
                instance.set_if(EXTRAS, Val::empty_map(), |old| !old.is_bound());
            }
            let extras = instance.get(EXTRAS).unwrap_or_default();
            extras.as_map().map_or(Ok(()), |extras| extras.insert(key, value.clone())).map(|()| value.clone())
        }
        [key, ..] if key.is_keyword() => {
            Err(Fault::new(Kind::Value, format!("this {} has no method {}", class_name(this), key.brief()))
                .with_help(member_help(this, key)))
        }
        [other, ..] => {
            let message = format!(
                "this {} expects the keyword of a field or a method, found {}",
                class_name(this),
                other.described()
            );
            Err(Fault::new(Kind::Type, message))
        }
        [] => {
            Err(Fault::new(Kind::Arity, format!("this {} takes the keyword of a field or a method", class_name(this))))
        }
    }
}

pub fn class_name(instance: Ref<'_>) -> &str {
    Class::of_instance(instance).map_or("instance", Class::name)
}

#[cold]
fn no_member(this: Ref, key: &Val) -> Fault {
    Fault::new(Kind::Value, format!("this {} has no field or method {}", class_name(this), key.brief()))
        .with_help(member_help(this, key))
}

#[cold]
fn member_help(this: Ref, key: &Val) -> Option<String> {
    let mut members = Class::of_instance(this)?.entries().filter_map(|entry| entry.key().as_keyword());
    crate::spelling::keyword_help(key.as_keyword()?, &mut members)
}

/// `(this args…)`, if that is an instance or a class.
pub fn call(this: Ref, args: &mut [Val]) -> Option<Outcome> {
    let (Some(instance), Some(class)) = (this.as_instance(), Class::of_instance(this)) else {
        return Some(Class::new(this)?.construct(args));
    };
    Some(send(this, instance, args.first().and_then(|key| class.entry(class.position(key)?)), args))
}

/// Stands for any instance, or any class, among the objects. It answers no call, so that printing links none of that.
pub struct StandIn(&'static str);

pub static INSTANCE: StandIn = StandIn("instance");
pub static CLASS: StandIn = StandIn("class");

impl Object for StandIn {
    fn type_name(&self) -> &'static str {
        self.0
    }
}
