// Runs n rounds of 64-bit generators and hashes, then n/10 modular powers and Collatz sequences.

fn xorshift(mut x: u64) -> u64 {
    x ^= x << 13;
    x ^= x >> 7;
    x ^ (x << 17)
}

fn lcg(x: u64) -> u64 {
    x.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407)
}

fn fnv(hash: u64, word: u64) -> u64 {
    word.to_le_bytes().iter().fold(hash, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x100000001b3))
}

fn power_mod(mut base: u64, mut exponent: u64, modulus: u64) -> u64 {
    let mut result = 1;
    while exponent > 0 {
        if exponent & 1 == 1 {
            result = result * base % modulus;
        }
        base = base * base % modulus;
        exponent >>= 1;
    }
    result
}

fn collatz_steps(mut n: u64) -> u64 {
    let mut steps = 0;
    while n != 1 {
        n = if n % 2 == 0 { n / 2 } else { 3 * n + 1 };
        steps += 1;
    }
    steps
}

fn main() {
    let n: u64 = std::env::args().nth(1).unwrap().parse().unwrap();
    let (mut a, mut b, mut hash) = (88172645463325252, 1, 0xcbf29ce484222325);
    for _ in 0..n {
        a = xorshift(a);
        b = lcg(b);
        hash = fnv(hash, a ^ b);
    }
    println!("{hash}");

    let (mut powers, mut longest) = (0, 0);
    for i in 1..=n / 10 {
        powers += power_mod(i, 1000000005, 1000000007);
        longest = collatz_steps(i).max(longest);
    }
    println!("{powers} {longest}");
}
