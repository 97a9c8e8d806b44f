//! Values, errors, functions and objects, as a Rust host uses them.
#![forbid(unsafe_code)]

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt::Debug;
use std::sync::Arc;
use std::thread;

use semblance_macros::{FromValue, IntoValue, object, sem};
use semblance_runtime::__private::{eval, front, host, source::Source};
use semblance_runtime::{BigInt, Error, FromValue, IntoValue, Value};

fn evaluate(text: &str) -> Value {
    let lowered = front::lower(Source::new("test.smbl", text), &front::Disk);
    let program = lowered.program.unwrap_or_else(|| panic!("{:?}", lowered.diagnostics));
    host::finish(eval::run(&program)).unwrap()
}

/// The value of a text, compiled and evaluated.
macro_rules! both {
    ($text:tt) => {
        [sem!($text).unwrap(), evaluate($text)]
    };
}

#[track_caller]
fn round_trip<T: IntoValue + FromValue + PartialEq + Debug>(data: T, repr: &str) {
    assert_eq!(format!("{:?}", Value::new(&data)), repr);
    assert_eq!(data.to_value().to::<T>().unwrap(), data);
}

fn refusal<T: FromValue + Debug>(text: &str) -> String {
    summary(evaluate(text).to::<T>())
}

fn summary(result: Result<impl Debug, Error>) -> String {
    result.map_or_else(|error| format!("{}: {}", error.kind(), error.message()), |value| format!("{value:?}"))
}

#[test]
fn plain_data_crosses_both_ways() {
    round_trip((i8::MIN, i64::MIN, u64::MAX), "[-128 -9223372036854775808 18446744073709551615]");
    round_trip(u128::MAX, &u128::MAX.to_string());
    round_trip(i128::MIN, &i128::MIN.to_string());
    round_trip(BigInt::from(10).pow(50), &format!("1{}", "0".repeat(50)));
    round_trip((1e300, 0.5_f32, true, 'é', ()), r#"[1e300 0.5 T "é" NIL]"#);
    round_trip([None, Some(vec![]), Some(vec!["a long string".to_owned()])], r#"[NIL [] ["a long string"]]"#);
    round_trip(BTreeMap::from([((1, 2), Box::new(BTreeSet::from([3])))]), "{[1 2] [3]}");
    round_trip(HashMap::from([("k".to_owned(), Value::keyword("v"))]), r#"{"k" :v}"#);
    assert_eq!(Value::new((&&"a", &[1, 2][..], &&Value::NIL, Arc::<str>::from("b"))).to_string(), "[a [1 2] NIL b]");
    assert_eq!(format!("{:>4}|{:.1}|{:3}", Value::new(7), Value::new(0.25e1), Value::new("a")), "   7|2.5|a  ");
}

#[test]
fn conversions_take_what_loses_nothing() {
    assert_eq!(refusal::<Vec<Vec<f64>>>("['(1 2.5) NIL (array 3)]"), "[[1.0, 2.5], [], [3.0]]");
    assert_eq!(refusal::<BTreeMap<String, Option<u8>>>(r#"{:a 1 "b" []}"#), r#"{"a": Some(1), "b": None}"#);
}

#[test]
fn conversions_say_what_they_expected_and_where() {
    let cases = [
        (refusal::<i64>("2.0"), "type: expected an integer (i64), found the double 2.0"),
        (refusal::<u8>("-1"), "value: expected an integer from 0 to 255 (u8), found the integer -1"),
        (refusal::<f32>("1e39"), "value: expected a number that f32 can hold, found the double 1e39"),
        (refusal::<f32>("16777217"), "value: expected a number that f32 can hold, found the integer 16777217"),
        (refusal::<bool>("NIL"), "type: expected a boolean (T or F), found NIL"),
        (refusal::<char>(r#""ab""#), r#"value: expected a string of one character, found the string "ab""#),
        (refusal::<(u8, u8)>("[1 2 3]"), "value: expected a sequence of 2 items, found the vector [1 2 3]"),
        (
            refusal::<HashMap<u8, [String; 1]>>("{1 [2]}"),
            "type: expected a string, found the integer 2, in item 0 of 1",
        ),
        (refusal::<HashMap<String, u8>>(r#"{"a" 1 :a 2}"#), "value: the key :a is the same in Rust as an earlier key"),
    ];
    for (found, expected) in cases {
        assert_eq!(found, expected);
    }
    assert!(Value::new((1_i64 << 53) + 1).to::<f64>().is_err());
    assert!(Value::new(u64::MAX).to::<i64>().is_err());
}

#[derive(Debug, PartialEq, IntoValue, FromValue)]
struct User {
    first_name: String,
    r#type: Option<Shape<u8>>,
}

#[derive(Debug, PartialEq, IntoValue, FromValue)]
enum Shape<T> {
    NotDrawn,
    SVGPath(T, T),
    Box { line_width: T },
}

#[derive(Debug, PartialEq, IntoValue, FromValue)]
struct Pair<A, const N: usize>(A, [Meters; N]);

#[derive(Debug, PartialEq, IntoValue, FromValue)]
struct Meters(u8);

#[derive(Debug, PartialEq, IntoValue, FromValue)]
struct Marker;

#[derive(Debug, FromValue)]
struct Chain {
    _next: Option<Box<Chain>>,
}

#[test]
fn derives_give_the_documented_shapes() {
    round_trip(
        User { first_name: "Ada".into(), r#type: Some(Shape::NotDrawn) },
        r#"{:first-name "Ada" :type :not-drawn}"#,
    );
    round_trip([Shape::SVGPath(1, 2), Shape::Box { line_width: 3 }], "[[:svg-path 1 2] [:box {:line-width 3}]]");
    round_trip(Pair(Marker, [Meters(5)]), "[NIL [5]]");
    assert_eq!(refusal::<User>(r#"{:first-name "Bo" :more 1}"#), r#"User { first_name: "Bo", type: None }"#);
}

#[test]
fn derives_name_the_field_or_the_variants() {
    assert_eq!(refusal::<User>("{}"), "value: expected a map with the key :first-name (User), found the map {}");
    assert_eq!(
        refusal::<Vec<User>>(r#"[{:first-name "" :type [:box {:line-width T}]}]"#),
        "type: expected an integer (u8), found T, in :line-width of :box of :type of item 0"
    );
    assert_eq!(
        refusal::<Shape<u8>>(":oval"),
        "value: expected one of :not-drawn :svg-path :box (Shape), found the keyword :oval"
    );
    assert_eq!(refusal::<Shape<u8>>(":svg-path"), "type: expected [:svg-path _ _], found the keyword :svg-path");
}

#[test]
fn data_that_contains_itself_is_an_error() {
    let cycle = || evaluate("(set1 m {}) (m :_next m) m");
    assert_eq!(cycle().to::<Chain>().unwrap_err().kind(), "stack-overflow");
    assert!(serde_json::to_string(&cycle()).unwrap_err().to_string().contains("contains itself"));
    assert!(cycle().to_serde::<serde_json::Value>().unwrap_err().message().contains("contains itself"));
    assert_eq!(cycle(), cycle());
}

#[test]
fn a_generic_function_can_lend_what_it_was_given() {
    fn twice(data: impl IntoValue) -> Value {
        sem! { [#data #data] }.unwrap()
    }
    assert_eq!(twice(vec![Meters(1)]).to_string(), "[[1] [1]]");
}

#[test]
fn calls_take_every_shape_of_arguments() {
    let list = evaluate("list");
    let numbers = vec![1, 2];
    let calls =
        [list.call((1, 2)), list.call([1, 2]), list.call(&numbers[..]), list.call(&numbers), list.call(numbers)];
    assert_eq!(calls.map(summary), ["(1 2)"; 5]);
    assert_eq!(list.call(()).unwrap(), Value::NIL);
    assert_eq!(summary(Value::new(1).call(())), "not-callable: the integer 1 cannot be called");
}

#[test]
fn functions_convert_their_arguments() {
    let sum = |a: u8, b: u8, c: u8, d: u8, e: u8, f: u8, g: u8, h: u8| a + b + c + d + e + f + g + h;
    assert_eq!(summary(Value::function(sum).call([1; 8])), "8");
    assert_eq!(summary(Value::function(|| ()).call(())), "NIL");
    let join = Value::function(|parts: &[String], joint: &str, end: &Value| format!("{}{end}", parts.join(joint)));
    assert_eq!(summary(join.call((["a", "b"], "-", 1))), r#""a-b1""#);
    assert_eq!(summary(join.call(())), "arity: the function takes 3 arguments, but got 0");
    assert_eq!(
        summary(join.call(([1], "", ()))),
        "type: expected a string, found the integer 1, in item 0 of argument 1 of a Rust function"
    );
    let script = evaluate("(fn (f) [(type-of f) ([1 -2] :map f)])");
    assert_eq!(summary(script.call([Value::function(i64::abs)])), "[:fn [1 2]]");
}

#[test]
fn errors_keep_their_kind_data_and_place_through_rust() {
    let pass_on = Value::function(|f: Value| f.call(()));
    let boxed = Value::function(|f: Value| -> Result<Value, Box<dyn std::error::Error>> { Ok(f.call(())?) });
    for script in both!(r#"(fn (via) (try (via (fn () (throw :mine "no" 7))) (catch e [(e :kind) (e :data)])))"#) {
        assert_eq!([&pass_on, &boxed].map(|via| summary(script.call([via]))), ["[:mine 7]"; 2]);
    }
    let error = evaluate("(fn (via)\n  (via (fn () (/ 1 0))))").call([pass_on]).unwrap_err();
    assert_eq!((error.file(), error.line(), error.column()), (Some("test.smbl"), Some(2), Some(15)));
    assert_eq!(error.to_string(), format!("test.smbl:2:15: {}", error.message()));
    assert!(format!("{error:?}").contains("2 |   (via (fn () (/ 1 0))))"), "{error:?}");
    let _: Box<dyn std::error::Error + Send + Sync> = error.into();
}

#[test]
fn an_exit_crosses_a_rust_function_that_passes_it_on() {
    let each = Value::function(|f: Value| (1..).try_for_each(|n| f.call([n]).map(drop)));
    let ignore = Value::function(|f: Value| f.call([3]).unwrap_err().kind().to_owned());
    for script in both!("(defun find (each) (try (each (fn (n) (if (= n 3) (return-from find n)))) (catch e 0))) find")
    {
        assert_eq!(summary(script.call([&each])), "3");
        assert_eq!(summary(script.call([&ignore])), r#""exit""#);
    }
}

#[test]
fn a_panic_is_an_error_that_leaves_no_lock_held() {
    let explode = Value::function(|| -> i64 { panic!("on purpose") });
    for script in both!("(fn (f log) (try (sync (f)) (finally (log :ran T))))") {
        let log = evaluate("{}");
        assert_eq!(summary(script.call((&explode, &log))), "rust: Rust code panicked: on purpose");
        assert_eq!(log.to_string(), "{:ran T}");
        let later = thread::spawn(move || script.call((Value::function(|| 1), log)));
        assert_eq!(summary(later.join().unwrap()), "1");
    }
}

#[test]
fn a_panic_in_a_destructor_stays_there() {
    struct Bomb;

    impl Drop for Bomb {
        fn drop(&mut self) {
            panic!("on purpose");
        }
    }

    #[object]
    impl Bomb {}

    let script = evaluate("(fn (make) (sync (make) (make) 1))");
    assert_eq!(summary(script.call([Value::function(|| Bomb)])), "1");
}

#[derive(Debug, Default)]
struct TallyCounter {
    name: String,
    total: u32,
}

#[object]
impl TallyCounter {
    fn named(name: &str) -> Self {
        Self { name: name.into(), total: 0 }
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn add(&mut self, amount: u32) -> &mut Self {
        self.total += amount;
        self
    }

    fn take_from(&mut self, other: &mut Self) {
        self.total += std::mem::take(&mut other.total);
    }

    fn share(&self, ways: u32) -> Result<Self, String> {
        Ok(Self { total: self.total.checked_div(ways).ok_or("no ways")?, name: self.name.clone() })
    }

    fn longer<'a>(&'a self, other: &'a str) -> &'a str {
        if other.len() > self.name.len() { other } else { &self.name }
    }

    fn look(&self, f: Value) -> Result<Value, Error> {
        f.call([self.total])
    }

    fn change(&mut self, f: Value) -> Result<Value, Error> {
        f.call(())
    }

    #[cfg(not(test))]
    fn left_out(&self) {}
}

struct Stack<T>(Vec<T>);

#[object]
impl<T: IntoValue + FromValue> Stack<T> {
    fn swap(&mut self, item: T) -> Option<T> {
        let top = self.0.pop();
        self.0.push(item);
        top
    }
}

fn total(counter: &Value) -> u32 {
    counter.with_object(|counter: &TallyCounter| counter.total).unwrap()
}

#[test]
fn scripts_call_the_methods_of_an_object() {
    for script in
        both!(r#"(fn (make) (let ((a ((make "a") :add 6))) (a :take-from (a :share 2)) [a (a :longer "bb")]))"#)
    {
        let (counter, name): (Value, String) =
            script.call([Value::function(TallyCounter::named)]).unwrap().to().unwrap();
        assert_eq!((total(&counter), name.as_str()), (9, "bb"));
        assert_eq!(counter.with_object_mut(std::mem::take::<TallyCounter>).unwrap().name, "a");
    }
    let script = evaluate("(fn (s) [(type-of s) (s :swap 1) (s :swap 2)])");
    assert_eq!(summary(script.call([Value::object(Stack(Vec::<u8>::new()))])), "[:stack NIL 1]");
}

#[test]
fn wrong_calls_of_an_object_are_errors() {
    let counter = Value::object(TallyCounter::default());
    let attempt = |call: &str| summary(evaluate(&format!("(fn (c) {call})")).call([&counter]));
    assert_eq!(attempt("(c :share 0)"), "rust: no ways");
    assert_eq!(attempt("(c :add)"), "arity: `:add` takes 1 argument, but got 0");
    assert_eq!(attempt("(c :add T)"), "type: expected an integer (u32), found T, in argument 1 of `:add`");
    assert_eq!(
        attempt("(c :named)"),
        "value: #<tally-counter> has no method :named; it has :name :add :take-from :share :longer :look :change"
    );
    assert_eq!(summary(counter.with_object(|_: &Stack<u8>| ())), "type: expected a #<stack>, found #<tally-counter>");

    assert_eq!(attempt("(c :look (fn (n) (c :name)))"), r#""""#);
    for reentry in ["(c :look (fn (n) (c :add 1)))", "(c :change (fn () (c :name)))", "(c :take-from c)"] {
        assert!(attempt(reentry).starts_with("rust: #<tally-counter> is in use"), "{reentry}");
    }
    assert_eq!(total(&counter), 0);
}

#[test]
fn an_object_outlives_a_panic_in_its_method() {
    struct Fragile(Vec<u8>);

    #[object]
    impl Fragile {
        fn remove(&mut self, index: usize) -> u8 {
            self.0.remove(index)
        }
    }

    let script = evaluate("(fn (o) [(try (o :remove 5) (catch e (e :kind))) (o :remove 0)])");
    assert_eq!(summary(script.call([Value::object(Fragile(vec![7]))])), "[:rust 7]");
}

#[test]
fn threads_take_turns_with_an_object() {
    let counter = Value::object(TallyCounter::default());
    let script = evaluate("(fn (c) (do-times 2000 i (c :add 1) (c :look (fn (n) (c :name)))))");
    thread::scope(|scope| (0..4).for_each(|_| drop(scope.spawn(|| script.call([&counter]).unwrap()))));
    assert_eq!(total(&counter), 8000);
}

#[derive(Debug, PartialEq, serde::Serialize, serde::Deserialize)]
enum Step {
    Stop,
    Wait(f64),
    Move(i128, u64),
    Say { text: Option<String>, tags: BTreeMap<String, Tagged> },
}

#[derive(Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(tag = "type")]
enum Tagged {
    Then { next_step: Box<Step> },
}

#[test]
fn serde_types_cross_both_ways() {
    let tags = BTreeMap::from([("t".to_owned(), Tagged::Then { next_step: Box::new(Step::Wait(0.5)) })]);
    let steps = vec![Step::Stop, Step::Move(-1, u64::MAX), Step::Say { text: None, tags }];
    let value = Value::from_serde(&steps).unwrap();
    let say = r#"{:Say {:text NIL :tags {"t" {:type "Then" :next_step {:Wait 0.5}}}}}"#;
    assert_eq!(format!("{value:?}"), format!("[:Stop {{:Move [-1 18446744073709551615]}} {say}]"));
    assert_eq!(value.to_serde::<Vec<Step>>().unwrap(), steps);
    assert_eq!(serde_json::to_string(&value).unwrap(), serde_json::to_string(&steps).unwrap());

    let refusal = |text| summary(evaluate(text).to_serde::<Vec<Step>>());
    assert_eq!(refusal("[{:Wait T}]"), "type: expected a number (f64), found T, in :Wait of item 0");
    assert!(refusal("[{:Move [1 2 3]}]").starts_with("value: expected a sequence of 2 items"));
    assert_eq!(refusal("NIL"), "[]");
}

#[test]
fn values_are_read_from_and_written_to_json() {
    let json = r#"{"b":[1,2.5,null,true,[]],"a":"text"}"#;
    let value: Value = serde_json::from_str(json).unwrap();
    assert_eq!(format!("{value:?}"), r#"{"b" [1 2.5 NIL T []] "a" "text"}"#);
    assert_eq!(serde_json::to_string(&value).unwrap(), json);
    assert_eq!(serde_json::to_string(&evaluate("[list]")).unwrap_err().to_string(), "#<fn list> cannot be serialized");
}
