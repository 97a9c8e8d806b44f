;;; Runs n rounds of 64-bit generators and hashes, then n/10 modular powers and Collatz sequences.
(import (chezscheme))

(define mask #xffffffffffffffff)

(define (xorshift x)
  (let* ([x (logxor x (logand (ash x 13) mask))]
         [x (logxor x (ash x -7))])
    (logxor x (logand (ash x 17) mask))))

(define (lcg x)
  (logand (+ (* x 6364136223846793005) 1442695040888963407) mask))

(define (fnv hash word)
  (do ([i 0 (+ i 1)]
       [hash hash (logand (* (logxor hash (logand (ash word (* -8 i)) #xff)) #x100000001b3) mask)])
      ((= i 8) hash)))

(define (power-mod base exponent modulus)
  (do ([result 1 (if (odd? exponent) (remainder (* result base) modulus) result)]
       [base base (remainder (* base base) modulus)]
       [exponent exponent (ash exponent -1)])
      ((= exponent 0) result)))

(define (collatz-steps n steps)
  (cond [(= n 1) steps]
        [(even? n) (collatz-steps (quotient n 2) (+ steps 1))]
        [else (collatz-steps (+ (* 3 n) 1) (+ steps 1))]))

(define n (string->number (cadr (command-line))))

(let loop ([i 0] [a 88172645463325252] [b 1] [hash #xcbf29ce484222325])
  (if (= i n)
      (printf "~a\n" hash)
      (let ([a (xorshift a)] [b (lcg b)])
        (loop (+ i 1) a b (fnv hash (logxor a b))))))

(do ([i 1 (+ i 1)]
     [powers 0 (+ powers (power-mod i 1000000005 1000000007))]
     [longest 0 (max longest (collatz-steps i 0))])
    ((> i (quotient n 10)) (printf "~a ~a\n" powers longest)))
