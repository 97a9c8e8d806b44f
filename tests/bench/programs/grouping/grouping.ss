;;; Makes n days of 2,000 orders, groups each day's by customer into a map of lists, and builds a report as a string.
(import (chezscheme))

(define regions '#("north" "south" "east" "west" "centre"))
(define products '#("apples" "bread" "cheese" "dates" "eggs" "flour" "grapes"))
(define seed 99)

(define-record-type order (fields customer product quantity))

(define (random-below limit)
  (set! seed (remainder (* seed 48271) 2147483647))
  (remainder seed limit))

(define (random-order)
  (let* ([region (vector-ref regions (random-below 5))]
         [customer (string-append region "-" (number->string (random-below 40)))]
         [product (vector-ref products (random-below 7))])
    (make-order customer product (+ 1 (random-below 20)))))

(define (make-orders count)
  (do ([i 0 (+ i 1)] [orders '() (cons (random-order) orders)])
      ((= i count) (reverse orders))))

(define (group-by items key)
  (let ([groups (make-hashtable string-hash string=?)])
    (for-each (lambda (item) (hashtable-update! groups (key item) (lambda (group) (cons item group)) '()))
              (reverse items))
    groups))

(define (describe customer orders)
  (let loop ([orders orders] [line (string-append customer ":")] [total 0])
    (if (null? orders)
        (string-append line " = " (number->string total) "\n")
        (let ([quantity (order-quantity (car orders))])
          (loop (cdr orders)
                (string-append line " " (number->string quantity) " " (order-product (car orders)))
                (+ total quantity))))))

(define (report orders)
  (let ([groups (group-by orders order-customer)])
    (apply string-append
           (map (lambda (customer) (describe customer (hashtable-ref groups customer '())))
                (sort string<? (vector->list (hashtable-keys groups)))))))

(let loop ([days (string->number (cadr (command-line)))] [characters 0] [text ""])
  (if (= days 0)
      (printf "~a\n~a\n" characters (get-line (open-input-string text)))
      (let ([text (report (make-orders 2000))])
        (loop (- days 1) (+ characters (string-length text)) text))))
