//! Finding the name that a mistaken one was meant to be.

/// The candidate that the fewest slips turn into a name, if it is near enough. Ties go to the earliest.
pub(crate) fn nearest<'a>(name: &str, candidates: &mut dyn Iterator<Item = &'a str>) -> Option<&'a str> {
    // Any two short names are a slip or two apart.
    let mut allowed = match name.chars().count() {
        0..=2 | 64.. => 0,
        3..=6 => 1,
        _ => 2,
    };
    let mut best = None;
    for candidate in candidates {
        if candidate == name || candidate.len().abs_diff(name.len()) > allowed {
            continue;
        }
        match slips(name.as_bytes(), candidate.as_bytes()) {
            0 => return Some(candidate),
            count if count <= allowed => (best, allowed) = (Some(candidate), count - 1),
            _ => {}
        }
    }
    best
}

/// Counts the bytes to add, drop, replace or swap with a neighbour. Case is ignored, and `_` is as good as `-`.
fn slips(left: &[u8], right: &[u8]) -> usize {
    let fold = |byte: u8| if byte == b'_' { b'-' } else { byte.to_ascii_lowercase() };
    let same = |i: usize, j: usize| fold(left[i]) == fold(right[j]);
    let width = right.len() + 1;
    let mut table = vec![0; (left.len() + 1) * width];
    for i in 0..=left.len() {
        for j in 0..width {
            let at = i * width + j;
            table[at] = i + j;
            if i > 0 && j > 0 {
                let replaced = table[at - width - 1] + usize::from(!same(i - 1, j - 1));
                table[at] = replaced.min(table[at - 1] + 1).min(table[at - width] + 1);
            }
            if i > 1 && j > 1 && same(i - 1, j - 2) && same(i - 2, j - 1) {
                table[at] = table[at].min(table[at - 2 * width - 2] + 1);
            }
        }
    }
    table[table.len() - 1]
}

/// Help for a keyword that is not among some others. All are without their colons.
pub(crate) fn keyword_help(name: &str, known: &mut dyn Iterator<Item = &str>) -> Option<String> {
    nearest(name, known).map(|near| format!("did you mean `:{near}`?"))
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn only_a_near_name_is_offered() {
        let near = |name| nearest(name, &mut ["x", "print", "println", "do-list"].into_iter());
        assert_eq!([near("prinltn"), near("DO_LIST"), near("X")], [Some("println"), Some("do-list"), Some("x")]);
        assert_eq!([near("y"), near("pretty"), near("")], [None; 3]);
    }
}
