;;; Bank accounts are closures that answer messages. Makes n random transfers between a hundred of them.
(import (chezscheme))

(define (make-random seed)
  (lambda (limit)
    (set! seed (remainder (* seed 48271) 2147483647))
    (remainder seed limit)))

(define (make-account balance)
  (let ([operations 0])
    (define (change! amount)
      (set! balance (+ balance amount))
      (set! operations (+ operations 1))
      #t)
    (lambda (message amount)
      (case message
        [(balance) balance]
        [(operations) operations]
        [(deposit) (change! amount)]
        [(withdraw) (and (<= amount balance) (change! (- amount)))]
        [else (error 'account "unknown message" message)]))))

(define (with-fee parent fee bank)
  (lambda (message amount)
    (if (eq? message 'withdraw)
        (and (parent 'withdraw (+ amount fee)) (bank 'deposit fee))
        (parent message amount))))

(define (transfer from to amount)
  (and (from 'withdraw amount) (to 'deposit amount)))

(define (total accounts message)
  (fold-left (lambda (sum account) (+ sum (account message #f))) 0 (vector->list accounts)))

(let* ([n (string->number (cadr (command-line)))]
       [random-below (make-random 2024)]
       [bank (make-account 0)]
       [accounts (list->vector (map (lambda (i)
                                      (let ([account (make-account 1000)])
                                        (if (= 0 (remainder i 3)) (with-fee account 2 bank) account)))
                                    (iota 100)))])
  (let loop ([i 0] [refused 0])
    (if (= i n)
        (printf "~a ~a ~a\n" (total accounts 'balance) (total accounts 'operations) refused)
        (let* ([from (vector-ref accounts (random-below 100))]
               [to (vector-ref accounts (random-below 100))]
               [done? (transfer from to (random-below 500))])
          (when (= 0 (remainder i 1000))
            (transfer bank (vector-ref accounts (random-below 100)) (bank 'balance #f)))
          (loop (+ i 1) (if done? refused (+ refused 1)))))))
