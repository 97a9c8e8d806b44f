;;; Compares every pair of n random strands of DNA by edit distance and by longest common subsequence.
(import (chezscheme))

(define seed 7)

(define (random-below limit)
  (set! seed (remainder (* seed 48271) 2147483647))
  (remainder seed limit))

(define (random-strand)
  (let ([strand (make-string (+ 60 (random-below 40)))])
    (do ([i 0 (+ i 1)]) ((= i (string-length strand)) strand)
      (string-set! strand i (string-ref "ACGT" (random-below 4))))))

(define (edit-distance a b)
  (let ([width (string-length b)])
    (let loop ([i 0] [previous (list->vector (iota (+ width 1)))])
      (if (= i (string-length a))
          (vector-ref previous width)
          (let ([current (make-vector (+ width 1) (+ i 1))])
            (do ([j 0 (+ j 1)]) ((= j width))
              (vector-set! current (+ j 1)
                           (min (+ (vector-ref current j) 1)
                                (+ (vector-ref previous (+ j 1)) 1)
                                (+ (vector-ref previous j) (if (char=? (string-ref a i) (string-ref b j)) 0 1)))))
            (loop (+ i 1) current))))))

(define (common-length a b)
  (let* ([height (string-length a)]
         [width (string-length b)]
         [table (vector-map (lambda (_) (make-vector (+ width 1) 0)) (make-vector (+ height 1)))])
    (do ([i 0 (+ i 1)]) ((= i height) (vector-ref (vector-ref table height) width))
      (let ([above (vector-ref table i)] [row (vector-ref table (+ i 1))])
        (do ([j 0 (+ j 1)]) ((= j width))
          (vector-set! row (+ j 1)
                       (if (char=? (string-ref a i) (string-ref b j))
                           (+ (vector-ref above j) 1)
                           (max (vector-ref row j) (vector-ref above (+ j 1))))))))))

(define strands
  (do ([left (string->number (cadr (command-line))) (- left 1)]
       [strands '() (cons (random-strand) strands)])
      ((= left 0) strands)))

(define (sum-over-pairs measure)
  (fold-left (lambda (sum a) (fold-left (lambda (sum b) (+ sum (measure a b))) sum strands)) 0 strands))

(printf "~a ~a\n" (sum-over-pairs edit-distance) (sum-over-pairs common-length))
