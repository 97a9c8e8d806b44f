;;; Multiplies two n by n matrices, held as vectors of rows, and finds the product's spectral norm by the power method.
(import (chezscheme))

(define (tabulate n entry)
  (let ([items (make-vector n)])
    (do ([i 0 (+ i 1)]) ((= i n) items)
      (vector-set! items i (entry i)))))

(define (make-matrix n entry)
  (tabulate n (lambda (i) (tabulate n (lambda (j) (entry i j))))))

(define (transpose m)
  (make-matrix (vector-length m) (lambda (i j) (vector-ref (vector-ref m j) i))))

(define (multiply a b)
  (let* ([n (vector-length a)]
         [product (make-matrix n (lambda (i j) 0.0))])
    (do ([i 0 (+ i 1)]) ((= i n) product)
      (do ([k 0 (+ k 1)]) ((= k n))
        (let ([row (vector-ref product i)] [factor (vector-ref (vector-ref a i) k)] [other (vector-ref b k)])
          (do ([j 0 (+ j 1)]) ((= j n))
            (vector-set! row j (+ (vector-ref row j) (* factor (vector-ref other j))))))))))

(define (dot u v)
  (do ([i 0 (+ i 1)]
       [sum 0.0 (+ sum (* (vector-ref u i) (vector-ref v i)))])
      ((= i (vector-length u)) sum)))

(define (transform m v)
  (vector-map (lambda (row) (dot row v)) m))

(define (spectral-norm m)
  (let ([transposed (transpose m)])
    (let loop ([step 0] [v (make-vector (vector-length m) 1.0)] [norm 0.0])
      (if (= step 50)
          (sqrt norm)
          (let* ([w (transform transposed (transform m v))] [norm (sqrt (dot w w))])
            (loop (+ step 1) (vector-map (lambda (item) (/ item norm)) w) norm))))))

(let* ([n (string->number (cadr (command-line)))]
       [a (make-matrix n (lambda (i j) (/ 1.0 (+ i j 1))))]
       [b (make-matrix n (lambda (i j) (/ (- (remainder (* i j) 7) 2.0) n)))])
  (printf "~,9f\n" (spectral-norm (multiply a b))))
