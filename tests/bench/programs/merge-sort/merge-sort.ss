;;; Sorts n linked lists of 5,000 random numbers, each by merge sort and by quicksort, and sums the results.
(import (chezscheme))

(define (random-list count seed items)
  (if (= count 0)
      items
      (random-list (- count 1) (remainder (* seed 48271) 2147483647) (cons (remainder seed 100000) items))))

(define (merge-lists a b)
  (cond [(null? a) b]
        [(null? b) a]
        [(<= (car a) (car b)) (cons (car a) (merge-lists (cdr a) b))]
        [else (cons (car b) (merge-lists a (cdr b)))]))

(define (merge-sort items)
  (let ([half (quotient (length items) 2)])
    (if (= half 0)
        items
        (merge-lists (merge-sort (list-head items half)) (merge-sort (list-tail items half))))))

(define (quicksort items rest)
  (if (null? items)
      rest
      (let* ([pivot (car items)]
             [smaller (filter (lambda (item) (< item pivot)) (cdr items))]
             [larger (filter (lambda (item) (>= item pivot)) (cdr items))])
        (quicksort smaller (cons pivot (quicksort larger rest))))))

(define (checksum items)
  (fold-left (lambda (sum item) (remainder (+ (* sum 31) item) 1000000007)) 0 items))

(define n (string->number (cadr (command-line))))

(let loop ([round 1] [merged 0] [partitioned 0])
  (if (> round n)
      (printf "~a ~a\n" merged partitioned)
      (let ([items (random-list 5000 round '())])
        (loop (+ round 1)
              (+ merged (checksum (merge-sort items)))
              (+ partitioned (checksum (quicksort items '())))))))
