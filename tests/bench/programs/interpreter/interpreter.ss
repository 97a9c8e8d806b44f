;;; A tree-walking interpreter for a small imperative language runs a program that counts the primes below n.
(import (chezscheme))

(define program
  '(do (assign count 0)
       (assign sum 0)
       (assign candidate 2)
       (while (less candidate limit)
         (do (assign divisor 2)
             (assign prime 1)
             (while (both (same prime 1) (less (mul divisor divisor) (add candidate 1)))
               (branch (same (rem candidate divisor) 0)
                       (assign prime 0)
                       (assign divisor (add divisor 1))))
             (assign count (add count prime))
             (assign sum (add sum (mul prime candidate)))
             (assign candidate (add candidate 1))))))

(define (operate op a b)
  (case op
    [(add) (+ a b)]
    [(mul) (* a b)]
    [(rem) (remainder a b)]
    [(less) (< a b)]
    [(same) (= a b)]
    [else (error 'operate "unknown operator" op)]))

(define (evaluate node env)
  (cond [(number? node) node]
        [(symbol? node) (hashtable-ref env node #f)]
        [else
         (case (car node)
           [(assign) (hashtable-set! env (cadr node) (evaluate (caddr node) env))]
           [(branch) (evaluate (if (evaluate (cadr node) env) (caddr node) (cadddr node)) env)]
           [(both) (and (evaluate (cadr node) env) (evaluate (caddr node) env))]
           [(while) (do () ((not (evaluate (cadr node) env))) (evaluate (caddr node) env))]
           [(do) (for-each (lambda (statement) (evaluate statement env)) (cdr node))]
           [else (operate (car node) (evaluate (cadr node) env) (evaluate (caddr node) env))])]))

(let ([env (make-eq-hashtable)])
  (hashtable-set! env 'limit (string->number (cadr (command-line))))
  (evaluate program env)
  (printf "~a ~a\n" (hashtable-ref env 'count #f) (hashtable-ref env 'sum #f)))
