//! The ranked sorts, against a plain stable sort that only compares.

use super::{order, sort_by_keys};
use crate::value::Val;

/// Numbers below a limit that look random and are the same in every run.
fn scattered(count: usize, limit: u64) -> impl Iterator<Item = i64> {
    let step = |state: &u64| Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1));
    std::iter::successors(Some(count as u64), step).take(count).map(move |state| ((state >> 2) % limit) as i64)
}

fn sorted_indices(keys: &[Val], descending: bool) -> Result<Vec<i64>, String> {
    let indices = Val::vector((0..keys.len() as i64).map(Val::int));
    match sort_by_keys(&indices, keys.to_vec(), descending) {
        Ok(sorted) => Ok(sorted.as_vector().unwrap().iter().filter_map(Val::as_int).collect()),
        Err(fault) => Err(fault.error().unwrap().kind_name()),
    }
}

fn check(limit: u64, key: impl Fn(i64) -> Val) {
    for count in [0, 1, 2, 11, 12, 13, 100, 3000] {
        let keys: Vec<Val> = scattered(count, limit).map(&key).collect();
        for descending in [false, true] {
            let mut expected: Vec<i64> = (0..count as i64).collect();
            expected.sort_by(|&left, &right| {
                let order = order::compare("", &keys[left as usize], &keys[right as usize]).unwrap();
                if descending { order.reverse() } else { order }
            });
            assert_eq!(sorted_indices(&keys, descending), Ok(expected), "{count} keys, descending: {descending}");
        }
    }
}

fn word(n: i64) -> String {
    let start = ["", "a", "a\0", "é", "prefix", "prefix-", "prefix-long"][n as usize % 7];
    format!("{start}{}", "z".repeat(n as usize / 7 % 3))
}

#[test]
fn integers() {
    check(1, Val::int);
    check(50, |n| Val::int(n - 25));
    check(1 << 62, |n| Val::int(2 * (n - (1 << 61))));
    check(50, |n| Val::wide(i128::from(n - 25) << 59));
}

#[test]
fn doubles_alone_and_among_integers() {
    let special = [f64::NAN, -f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 0.0, -0.0, 1e-300, -1e300];
    check(40, |n| Val::double(special.get(n as usize).copied().unwrap_or(n as f64 / 3.0 - 9.0)));
    for base in [-10, (1 << 53) - 10] {
        check(40, |n| if n % 2 == 0 { Val::int(base + n / 2) } else { Val::double((base + n / 2) as f64) });
    }
}

#[test]
fn texts() {
    check(21, |n| Val::string(&word(n)));
    check(4, |n| Val::string(&word(n)));
    check(21, |n| Val::keyword(&word(n)));
    check(21, |n| Val::symbol(&word(n)));
}

#[test]
fn lists_and_vectors() {
    check(500, |n| Val::vector([Val::int(n % 3), Val::string(&word(n / 3))]));
    check(500, |n| Val::list([Val::string(&word(n)), Val::int(n % 5)]));
    check(64, |n| Val::vector((0..6).map(|bit| Val::int(n >> bit & 1))));
    check(64, |n| Val::list((0..n % 4).map(|bit| Val::int(n >> (bit + 2) & 1))));
}

#[test]
fn one_key_of_another_type_is_refused_wherever_it_is() {
    let pair = |n, second| Val::vector([Val::int(n % 2), second]);
    let mixes: [(&dyn Fn(i64) -> Val, Val); 4] = [
        (&Val::int, Val::string("a")),
        (&|n| Val::string(&word(n)), Val::keyword("a")),
        (&|n| pair(n, Val::int(n)), pair(0, Val::string("a"))),
        (&|n| pair(n, Val::int(n)), Val::list([Val::int(7)])),
    ];
    for (key, stranger) in mixes {
        for place in 0..40 {
            let mut keys: Vec<Val> = scattered(40, 1000).map(key).collect();
            keys[place] = stranger.clone();
            assert_eq!(sorted_indices(&keys, false), Err("type".to_owned()));
        }
    }
}
