;;; Searches an n by n maze breadth first, with (x . y) keys in a map, then finds the cheapest path with a binary heap.
(import (chezscheme))

(define size (string->number (cadr (command-line))))
(define directions '((1 . 0) (0 . 1) (-1 . 0) (0 . -1)))

(define (terrain x y)
  (remainder (remainder (+ (* x x 31) (* y y 17) (* x y 7) x 3) 1009) 10))

(define (open? x y)
  (and (< -1 x size) (< -1 y size) (> (terrain x y) 1)))

(define (for-each-neighbour visit from-x from-y)
  (for-each (lambda (direction)
              (let ([x (+ from-x (car direction))] [y (+ from-y (cdr direction))])
                (when (open? x y) (visit x y))))
            directions))

;; With the built-in equal-hash, pairs of small integers make the table several times slower.
(define (cell-hash cell)
  (+ (* (car cell) 92821) (cdr cell)))

(define (breadth-first)
  (let ([steps (make-hashtable cell-hash equal?)] [back '()])
    (hashtable-set! steps '(0 . 0) 0)
    (let loop ([front '((0 . 0))] [farthest 0])
      (cond [(pair? front)
             (let* ([here (car front)] [distance (hashtable-ref steps here #f)])
               (for-each-neighbour (lambda (x y)
                                     (let ([next (cons x y)])
                                       (unless (hashtable-contains? steps next)
                                         (hashtable-set! steps next (+ distance 1))
                                         (set! back (cons next back)))))
                                   (car here) (cdr here))
               (loop (cdr front) distance))]
            [(pair? back) (let ([front (reverse back)]) (set! back '()) (loop front farthest))]
            [else (printf "~a cells, the farthest ~a steps away\n" (hashtable-size steps) farthest)]))))

(define heap (make-vector 16))
(define count 0)

(define (cost-at i) (car (vector-ref heap i)))

(define (heap-push! entry)
  (when (= count (vector-length heap))
    (let ([larger (make-vector (* 2 count))])
      (do ([i 0 (+ i 1)]) ((= i count)) (vector-set! larger i (vector-ref heap i)))
      (set! heap larger)))
  (let loop ([i count])
    (let ([parent (quotient (- i 1) 2)])
      (cond [(and (> i 0) (> (cost-at parent) (car entry)))
             (vector-set! heap i (vector-ref heap parent))
             (loop parent)]
            [else (vector-set! heap i entry)])))
  (set! count (+ count 1)))

(define (heap-pop!)
  (set! count (- count 1))
  (let ([top (vector-ref heap 0)] [entry (vector-ref heap count)])
    (let loop ([i 0])
      (let* ([left (+ 1 (* 2 i))]
             [right (+ left 1)]
             [child (if (and (< right count) (< (cost-at right) (cost-at left))) right left)])
        (cond [(and (< child count) (< (cost-at child) (car entry)))
               (vector-set! heap i (vector-ref heap child))
               (loop child)]
              [else (vector-set! heap i entry)])))
    top))

(define (dijkstra)
  (let ([costs (make-vector (* size size) #f)] [dearest 0])
    (vector-set! costs 0 0)
    (heap-push! '(0 0 0))
    (do () ((= count 0))
      (let* ([entry (heap-pop!)] [cost (car entry)])
        (when (= cost (vector-ref costs (+ (cadr entry) (* size (caddr entry)))))
          (set! dearest cost)
          (for-each-neighbour (lambda (x y)
                                (let* ([cell (+ x (* size y))]
                                       [total (+ cost (terrain x y))]
                                       [known (vector-ref costs cell)])
                                  (when (or (not known) (< total known))
                                    (vector-set! costs cell total)
                                    (heap-push! (list total x y)))))
                              (cadr entry) (caddr entry)))))
    (printf "the dearest costs ~a\n" dearest)))

(breadth-first)
(dijkstra)
