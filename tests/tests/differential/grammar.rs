//! What the generated programs are made of. Every template ends, and none lets data grow faster than by doubling.
//!
//! | in a template | stands for |
//! |---|---|
//! | `$int`, `$vector`, … | an expression of that kind; `$same` is of the kind being made |
//! | `$!int`, `$=` | a variable of that kind, and the same one again |
//! | `$+int` | a new variable, which the holes after `$;` can see; `$+secret` they cannot |
//! | `$1`, `$2` | the template's first or second new variable again |
//! | `$loop`, `$fn` | from here on the holes are in a loop, or in a closure |
//! | `$method` | from here on the holes are in a method |
//! | `$+label`, `$label` | a new block's name, and that of an enclosing block |
//! | `$in-loop` | nothing, but the template is for loops only |
//! | `$call` | a call of an earlier function |

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Int,
    /// A small integer, fit to be an index or a count.
    Index,
    Double,
    Number,
    Flag,
    Text,
    Vector,
    List,
    Ints,
    Doubles,
    Rows,
    Map,
    Closure,
    Instance,
    /// Whatever arithmetic takes: a real or complex number, or an instance.
    Operand,
    Any,
    Effect,
}

impl Kind {
    pub const OF_VALUES: [Self; 16] = {
        use Kind::*;
        [
            Int, Index, Double, Number, Flag, Text, Vector, List, Ints, Doubles, Rows, Map, Closure, Instance, Operand,
            Any,
        ]
    };

    pub fn named(name: &str) -> Option<Self> {
        Self::OF_VALUES.into_iter().chain([Self::Effect]).find(|kind| format!("{kind:?}").eq_ignore_ascii_case(name))
    }

    /// One class or complex number changes how all of a batch's arithmetic is compiled, so only some batches have them.
    pub fn is_object(self) -> bool {
        matches!(self, Self::Instance | Self::Operand)
    }

    /// Expressions without holes, separated by bars.
    pub fn literals(self) -> Vec<&'static str> {
        let all = match self {
            Self::Int => {
                "0|1|-1|2|7|16|17|-16|255|1000003|2147483647|4294967296|9007199254740993|2305843009213693952|\
                 4611686018427387903|4611686018427387904|-4611686018427387904|-4611686018427387905|\
                 9223372036854775807|-9223372036854775808|18446744073709551615|85070591730234615865843651857942052863|\
                 170141183460469231731687303715884105728|unknown|(- unknown)"
            }
            Self::Index => "0|0|1|1|2|-1|-2|3|unknown",
            Self::Double => "0.0|-0.0|0.5|-2.5|1.0|1e18|1e300|1e-300|9007199254740992.0|(/ 0.0 0)|(/ unknown 0.25)",
            Self::Number => "1|3|0.5|2.0|(/ unknown 2)",
            Self::Flag => "T|F",
            Self::Text => r#""abc"|"seven.."|"eight..."|"añb🙂"|"a longer piece of text"|"éèêëēėęéèêë"|"xyz""#,
            Self::Vector => "[1 2 3]|[3 1 2 1]|[unknown 5 -5]|(range 20)|(range 4)|[]",
            Self::List => "'(1 2 3)|(list 4 unknown 6)|'(9 8 7 6)|NIL",
            Self::Ints => "(array 1 2 3)|(array/make 4 0)|(as-array (range 5))",
            Self::Doubles => "(array 0.5 1.5 2.5)|(array/make 4 1.0)",
            Self::Rows => "(array [1] (range 18) [])|(array/make 3 (range 17))",
            Self::Map => "{:a 1 :b 2}|{:a 0 :b 5 :c 6}|{:b 1 :a 2}",
            Self::Closure => "1+|abs|(fn (x) x)|(fn* (* it 2))|(fn (x &optional (y 2)) (- x y))",
            Self::Instance => "(§base 1)|(§child 2)|(§other)|(§child unknown)",
            Self::Operand => "2|0.5|(math/complex 1 2)|(math/complex 2 0)|(§base 3)|(§child 4)|(hash-set 1)",
            Self::Any => "NIL|:a|:length|'a-long-symbol|(array T F)|{}",
            Self::Effect => "NIL",
        };
        all.split('|').collect()
    }

    /// One to a line.
    pub fn templates(self) -> &'static str {
        match self {
            Self::Int => INT,
            Self::Index => INDEX,
            Self::Double => DOUBLE,
            Self::Number => NUMBER,
            Self::Flag => FLAG,
            Self::Text => TEXT,
            Self::Vector => VECTOR,
            Self::List => LIST,
            Self::Ints => "(array $int $int $index)\n(array/make 3 $index)\n($ints :map $closure)\n($ints :take 3)",
            Self::Doubles => "(array $double $double 1.0)\n(array/make 3 $double)\n($doubles :reverse)",
            Self::Rows => "(array $vector $vector $vector)",
            Self::Map => {
                "{:a $int :b $int}\n{:a $index :b $index :c $number}\n{:b $int :a 1 $index $int}\n(+ $map $map)"
            }
            Self::Closure => {
                "(fn ($+int) $; $fn $int)\n(fn ($+int) $; $fn $effect $int)\n(fn ($+number) $; $fn $number)"
            }
            Self::Instance => INSTANCE,
            Self::Operand => OPERAND,
            Self::Any => ANY,
            Self::Effect => EFFECT,
        }
    }
}

/// For every kind.
pub const CONTROL: &str = "\
(if $flag $same $same)
(cond ($flag $same) ($flag $effect $same) (T $same))
(progn $effect $same)
(let (($+int $int) ($+vector $vector)) $; $effect $same)
(let (($+same $same)) $; $effect $effect $1)
(let (($+same $same)) $; $effect $same)
(let (($+double $double) ($+text $text) ($+index $index)) $; $same)
(let (($+closure $closure) ($+map $map)) $; $effect $same)
(let (($+ints $ints) ($+doubles $doubles)) $; $effect $effect $same)
(set* ($!same $same))
(car (list $!same (list (set* ($= $same)))))
(block $+label $; $effect $same)
(block $+secret (if $flag (return-from $1 $same)) $same)
(try $same (catch $+secret $same))
(try $effect $same (finally $effect))
(let (($+same $same)) $; (try (set* ($1 $same)) $effect (catch $+secret (set* ($1 $same)))) $1)
(progn (if $flag (set1 $!same $same)) $same)
((fn ($+same) $; $fn $same) $same)
(progn (if $flag (set1 $+same $same)) $; $effect $same)
(binding ((dynamic $int)) $effect $same)
(select ($effect NIL) ($same))
(force (delay $fn $same))
(apply* (fn ($+same &optional ($+int 2)) $; $fn $same) [$same])
(twice $same)
(elsewhere $fn $same)
(match $any ([_ &rest $+secret] (println $1) $same) ((_ _ _) $same) ({:a 1} :when $flag $same) (_ $same))
(match (+ $vector [1 2]) ([0 &rest _] :when $flag $same) ([$+int $+int &rest _] $; $same))
(dlet {:a $+int} $map $; $same)
(let (($+instance $instance) ($+operand $operand)) $; $effect $same)
$call
$call";

const INT: &str = "\
(+ $int $int)
(- $int $int)
(+ $int $index $int)
(* $index $int)
(* $int 6364136223846793005)
(* (% $int 4611686018427387905) $int)
(* (bit-and $int 0xffffffff) (bit-and $int 0xffffffff))
(- $int)
(1+ $int)
(1- $int)
(abs $int)
(quot $int $int)
(% $int $int)
(mod $int $int)
(quot $int 3)
(% $int 1000003)
(mod $int 7)
(min $int $int)
(max $int $int $index)
(bit-and $int $int)
(bit-and (+ (* $int $int) $int) 0xffffffffffffffff)
(bit-or $int $int)
(bit-xor $int $int)
(bit-not $int)
(shift-left $int $index)
(shift-left $index 62)
(shift-right $int $index)
(shift-right $int (bit-and $int 127))
(math/pow (% $int 4294967297) 3)
(progn dynamic)
(as-int $number)
($vector :sum)
($vector :max (fn ($+int) $; $fn $int))
($list :count (fn ($+int) $; $fn $flag))
($ints :pop!)
(map/update $map :a (fn ($+int) $; $fn $int) 0)
(math/floor $double)
(math/round $double)
(math/ceil $number)
($vector $index)
($list $index)
($vector :head)
(car $list)
($ints $index)
($ints :last)
($ints :set! $index $int)
($map :a)
($map :b $int)
(map/get $map :c $int)
($closure $int)
($instance :a)
($instance :b)
($instance :b $int)
($instance :m $int)
($vector :reduce (fn ($+int $+int) $; $fn $int) $int)
(if (< $!int $int) $int $index)
$index";

const INDEX: &str = "\
(% $int 3)
(mod $int 4)
(bit-and $int 3)
(% (length $vector) 5)
(% ($text :length) 4)
(% (char-code ($text $index)) 3)
(min 3 (max -3 $int))";

const DOUBLE: &str = "\
(+ $double $number)
(- $number $double)
(* $double $int)
(* $double $double $double)
(/ $number $double)
(- $double)
(abs $double)
(as-double $number)
(math/re $operand)
(math/sqrt $number)
(math/sin $double)
($doubles $index)
($doubles :set! $index $double)";

const NUMBER: &str = "\
$int
$double
(/ $int $int)
(/ $index 2)
(+ $number $number)
(* $number $index)
(- $number $int $number)
(min $number $number)
(max $number $double)
(1+ $number)";

const FLAG: &str = "\
(< $int $int)
(> $!int $int)
(<= $!index $index)
(>= $number $number)
(< $!number $double)
(<= $index $!int $int)
(= $int $int)
(= $!index $index)
(!= $!int 0)
(= $number $number)
(= $any $any)
(= $operand $index)
(= [$instance] [$instance])
(<= $instance $instance)
(= ($text $index) ($text $index))
(< $text $text)
(and $flag $flag)
(or $flag $any)
(not $any)
(nil? $vector)
(int? $!number)
(list? $!any)
($vector :any? (fn ($+int) $; $fn $flag))
(contains (hash-set $int $number) $number)
(contains $map :c)";

const TEXT: &str = "\
(+ $text ($text :take 5))
(+ $text \"-\" (as-string $index))
($text $index)
($text :reverse)
(format \"{:>9}\" $index)
(to-upper ($text :drop 1))
($text $index $index)";

const VECTOR: &str = "\
[$int $int $index]
($vector :append $int)
($!vector :append ($!vector $index))
($vector :with $index $int)
(+ $vector ($vector :take 2))
($vector :tail)
($vector :prepend $int)
($vector $index $index)
($vector :sortf (fn ($+int $+int) $; $fn $index))
(as-vector $ints)
($vector :map $closure)
($vector :map (fn ($+int) $; $fn $int))
($vector :filter (fn ($+int) $; $fn $flag))
($vector :sort-by (fn ($+int) $; $fn $index))
($vector :reduce (fn ($+secret $+int) $; $fn ($1 :append $int)) [])
(range $index $index)
($rows $index)
(as-vector $list)";

const INSTANCE: &str = "\
(§base $int)
(§child $index)
([$instance $instance (§other)] $index)
(([$instance $instance] :sort) 0)
((class-of $instance) $int)
(apply* §child [$int])
(+ $instance $number)";

const OPERAND: &str = "\
$number
$instance
(+ $operand $operand)
(* $operand $double)
(- $double $operand)
(/ $operand 2 $operand)
(- $operand)
(1+ $operand)
(abs $operand)
(math/sqrt $operand)";

/// The methods that the library calls have effects, so that a call too many or too few shows.
pub const CLASSES: &str = "\
(defclass §base () (set1 a 1) (set1 v [1]) (defun init (n) (self :b n)) (defun m ($+int) $; $method $effect $int) \
(defun + (n) (§base (self :a n))) (defun * (n) (self :b)) (defun < (other) (< (self :a (1+ (self :a))) (other :b))) \
(defun = (other) (other :a 0.5) (= (self :b) (other :b))) (defun as-string () (as-string (self :a (1+ (self :a))))))
(defclass §child (§base) (set1 a 2) (defun m ($+int) $; $method (self :a $int) (super :m $int)))
(defclass §other () (set1 b 5) (set1 a 6) (set1 v []) (defun m (n &optional (more 1)) (self :b (+ n more))))";

const LIST: &str = "\
(cons $int $list)
(list $int $index)
($list :tail)
(cdr $list)
($list :filter (fn ($+int) $; $fn $flag))
`(1 ,$int ,@($vector :take 2))";

/// Branches of different kinds make the emitter convert between representations.
const ANY: &str = "\
$int
$double
$text
$vector
$list
$flag
$map
$ints
$doubles
$rows
[$vector $text]
(if $flag $int)
(if $flag $flag $double)
(cond ($flag $any) ($flag $index) (T $index))
(cond ($flag $text) ($flag $double) (T $double))
(and $flag $int)
(or (and $flag $vector) $number)
(do-times 2 $+index $; $loop (if $flag (break)))";

const EFFECT: &str = "\
(println $any)
(println $int $number)
(println $!vector $!text)
(set* ($!int $int))
(let (($+secret $index)) (set* ($!int (+ $= $1))))
(set* ($!int (1+ $=)))
(set* ($!int (* $= 4294967297)))
(set* ($!number (/ $= 2)))
(set* ($!double (+ $= $number)))
(set* ($!any $any))
(set* (dynamic $int))
(set* ($!vector ($= :append $int)))
(set* ($!vector ($= :with $index $int)))
(set* ($!text (+ $= ($text :take 4))))
(set* ($!text (+ $= \"a\" ($text :take 4))))
(set* ($!list (cdr $=)))
($ints :set! $index $int)
($ints :push! $int)
($ints :shift!)
($doubles :set! $index $double)
($doubles :set! $index $number)
($!rows :set! 1 (($= 1) :append $int))
($!map :v ((map/get $= :v (range 16)) :append $int))
($!map :a (+ ($= :a) $int))
($map $index $number)
(map/remove $map :a)
($instance :a $number)
($instance :m $index)
($!instance :v (($= :v) :append $int))
($instance :extra $any)
(println $operand (repr $instance))
(set* ($!operand (+ $= $operand)))
(let (($+ints $ints)) $; (do-times 3 $+index $; $loop ($1 :set! $2 $index) $effect (println ($1 $index))))
(let (($+doubles $doubles)) $; (do-times 3 $+index $; $loop ($1 :set! $2 (* 0.5 ($1 $index))) $effect))
(when $flag $effect $effect)
(if $flag (throw :oops \"thrown\" $any))
(if $flag (return $index))
(if $flag (return-from $label $index))
$in-loop (if $flag (break))
(do-times $index $+index $; $loop $effect)
(do-times 3 $+index $; $loop $effect $effect)
(do-list ($vector :take 3) $+int $; $loop $effect)
(do-list ($list :take 3) $+int $; $loop $effect)
(do-list ($text :take 3) $+text $; $loop $effect)
(for ($+int $+text) (($vector :take 3) $text) $; $loop $effect)
(do-list (range $index $index -1) $+index $; $loop $effect)
(let (($+secret $int)) (do-list (range $1 (+ $1 3)) $+int $; $loop $effect))
(let (($+secret 0)) (loop (< $1 3) (set* ($1 (1+ $1))) $loop $effect))
(let (($+int $int)) (do-times 3 $+secret $; $loop (set1 $1 (+ $1 $int)) (println $1)))";

/// The bodies of functions. `$name` is the function, and its first parameter, `depth`, only ever falls.
pub const BODIES: &str = "\
$effect $same
$same
(if $flag (return-from $name $same)) $same
$effect (if (<= depth 0) $same (recur (1- depth) $arguments))
(if (<= depth 0) $same (try ($name (- depth 1) $arguments) (finally $effect)))
(if (> depth 0) (try $effect (recur (1- depth) $arguments) (finally $effect))) $same
(if (<= depth 0) $same (progn ($name (- depth 2) $arguments) ($name (- depth 1) $arguments)))";
