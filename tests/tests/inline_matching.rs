//! Patterns and rules among Rust tokens.

use semblance_macros::sem;

#[test]
fn patterns_get_through_the_token_reader() {
    let limit = 2;
    let kinds = sem! {
        (defun kind (x)
          (match x
            (('add a &rest _) :when (> a #limit) :large-sum)
            (('add _ &rest more) more)
            ([-1 'x-y] :vector)
            ({:op op "k" _} op)
            (math/pi :pi)
            (_ :other)))
        (dlet [first &rest others] [(list 'add 3) (list 'add 1 2) [-1 'x-y] {:op 7 "k" NIL} math/pi 0]
          [(kind first) (others :map kind)])
    };
    assert_eq!(kinds.unwrap().to_string(), "[:large-sum [(2) :vector 7 :pi :other]]");
}

#[test]
fn a_value_that_does_not_fit_is_an_error() {
    let items = vec![1, 2, 3];
    let error = sem! { (dlet [a b] #items (+ a b)) }.unwrap_err();
    assert_eq!((error.kind(), error.message()), ("value", "the pattern `[a b]` does not fit `[1 2 3]`"));
}

#[test]
fn rules_get_through_the_token_reader() {
    let two = 2;
    let results = sem! {
        (defrules calc
          ((?a) ?a)
          ((name ?a-form) (quote ?a-form))
          ((?a plus &rest ?more) (+ ?a (calc &rest ?more))))
        [(calc 1 plus #two plus 3) (calc name x)]
    };
    assert_eq!(results.unwrap().to_string(), "[6 x]");
}
