// A tree-walking interpreter for a small imperative language runs a program that counts the primes below n.

use std::collections::HashMap;

#[derive(Clone, Copy)]
enum Op {
    Add,
    Mul,
    Rem,
    Less,
    Same,
}

enum Node {
    Number(i64),
    Variable(&'static str),
    Assign(&'static str, Box<Node>),
    Branch(Box<[Node; 3]>),
    Both(Box<[Node; 2]>),
    While(Box<[Node; 2]>),
    Do(Vec<Node>),
    Operate(Op, Box<[Node; 2]>),
}
use Node::{Both, Branch, Do, Number, Variable, While};

fn assign(name: &'static str, value: Node) -> Node {
    Node::Assign(name, Box::new(value))
}

fn op(op: Op, a: Node, b: Node) -> Node {
    Node::Operate(op, Box::new([a, b]))
}

fn program() -> Node {
    const CANDIDATE: Node = Variable("candidate");
    const DIVISOR: Node = Variable("divisor");
    const PRIME: Node = Variable("prime");
    let undecided = Both(Box::new([
        op(Op::Same, PRIME, Number(1)),
        op(Op::Less, op(Op::Mul, DIVISOR, DIVISOR), op(Op::Add, CANDIDATE, Number(1))),
    ]));
    let try_divisor = Branch(Box::new([
        op(Op::Same, op(Op::Rem, CANDIDATE, DIVISOR), Number(0)),
        assign("prime", Number(0)),
        assign("divisor", op(Op::Add, DIVISOR, Number(1))),
    ]));
    let try_candidate = Do(vec![
        assign("divisor", Number(2)),
        assign("prime", Number(1)),
        While(Box::new([undecided, try_divisor])),
        assign("count", op(Op::Add, Variable("count"), PRIME)),
        assign("sum", op(Op::Add, Variable("sum"), op(Op::Mul, PRIME, CANDIDATE))),
        assign("candidate", op(Op::Add, CANDIDATE, Number(1))),
    ]);
    Do(vec![
        assign("count", Number(0)),
        assign("sum", Number(0)),
        assign("candidate", Number(2)),
        While(Box::new([op(Op::Less, CANDIDATE, Variable("limit")), try_candidate])),
    ])
}

fn operate(op: Op, a: i64, b: i64) -> i64 {
    match op {
        Op::Add => a + b,
        Op::Mul => a * b,
        Op::Rem => a % b,
        Op::Less => i64::from(a < b),
        Op::Same => i64::from(a == b),
    }
}

fn evaluate(node: &Node, env: &mut HashMap<&'static str, i64>) -> i64 {
    match node {
        Number(number) => *number,
        Variable(name) => env[name],
        Node::Assign(name, value) => {
            let value = evaluate(value, env);
            env.insert(name, value);
            value
        }
        Branch(parts) => evaluate(if evaluate(&parts[0], env) != 0 { &parts[1] } else { &parts[2] }, env),
        Both(parts) => i64::from(evaluate(&parts[0], env) != 0 && evaluate(&parts[1], env) != 0),
        While(parts) => {
            while evaluate(&parts[0], env) != 0 {
                evaluate(&parts[1], env);
            }
            0
        }
        Do(statements) => {
            for statement in statements {
                evaluate(statement, env);
            }
            0
        }
        Node::Operate(op, parts) => operate(*op, evaluate(&parts[0], env), evaluate(&parts[1], env)),
    }
}

fn main() {
    let mut env = HashMap::from([("limit", std::env::args().nth(1).unwrap().parse().unwrap())]);
    evaluate(&program(), &mut env);
    println!("{} {}", env["count"], env["sum"]);
}
