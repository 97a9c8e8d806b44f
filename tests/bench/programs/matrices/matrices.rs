// Multiplies two n by n matrices, held as vectors of rows, and finds the product's spectral norm by the power method.

type Matrix = Vec<Vec<f64>>;

fn make_matrix(n: usize, entry: impl Fn(usize, usize) -> f64) -> Matrix {
    (0..n).map(|i| (0..n).map(|j| entry(i, j)).collect()).collect()
}

fn multiply(a: &Matrix, b: &Matrix) -> Matrix {
    let mut product = make_matrix(a.len(), |_, _| 0.0);
    for (row, factors) in product.iter_mut().zip(a) {
        for (factor, other) in factors.iter().zip(b) {
            for (sum, item) in row.iter_mut().zip(other) {
                *sum += factor * item;
            }
        }
    }
    product
}

fn dot(u: &[f64], v: &[f64]) -> f64 {
    u.iter().zip(v).map(|(a, b)| a * b).sum()
}

fn transform(m: &Matrix, v: &[f64]) -> Vec<f64> {
    m.iter().map(|row| dot(row, v)).collect()
}

fn spectral_norm(m: &Matrix) -> f64 {
    let transposed = make_matrix(m.len(), |i, j| m[j][i]);
    let mut v = vec![1.0; m.len()];
    let mut norm = 0.0;
    for _ in 0..50 {
        let w = transform(&transposed, &transform(m, &v));
        norm = dot(&w, &w).sqrt();
        v = w.iter().map(|item| item / norm).collect();
    }
    norm.sqrt()
}

fn main() {
    let n = std::env::args().nth(1).unwrap().parse().unwrap();
    let a = make_matrix(n, |i, j| 1.0 / (i + j + 1) as f64);
    let b = make_matrix(n, |i, j| ((i * j % 7) as f64 - 2.0) / n as f64);
    println!("{:.9}", spectral_norm(&multiply(&a, &b)));
}
