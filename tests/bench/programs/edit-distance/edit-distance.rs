// Compares every pair of n random strands of DNA by edit distance and by longest common subsequence.

struct Random(usize);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0 * 48271 % 2147483647;
        self.0 % limit
    }

    fn strand(&mut self) -> Vec<char> {
        (0..60 + self.below(40)).map(|_| ['A', 'C', 'G', 'T'][self.below(4)]).collect()
    }
}

fn edit_distance(a: &[char], b: &[char]) -> usize {
    let mut previous: Vec<usize> = (0..=b.len()).collect();
    for i in 0..a.len() {
        let mut current = vec![i + 1; b.len() + 1];
        for j in 0..b.len() {
            current[j + 1] = (current[j] + 1).min(previous[j + 1] + 1).min(previous[j] + usize::from(a[i] != b[j]));
        }
        previous = current;
    }
    previous[b.len()]
}

fn common_length(a: &[char], b: &[char]) -> usize {
    let mut table = vec![vec![0; b.len() + 1]; a.len() + 1];
    for i in 0..a.len() {
        for j in 0..b.len() {
            table[i + 1][j + 1] = if a[i] == b[j] { table[i][j] + 1 } else { table[i + 1][j].max(table[i][j + 1]) };
        }
    }
    table[a.len()][b.len()]
}

fn main() {
    let n: usize = std::env::args().nth(1).unwrap().parse().unwrap();
    let mut random = Random(7);
    let strands: Vec<_> = (0..n).map(|_| random.strand()).collect();
    let (mut edits, mut common) = (0, 0);
    for a in &strands {
        for b in &strands {
            edits += edit_distance(a, b);
            common += common_length(a, b);
        }
    }
    println!("{edits} {common}");
}
