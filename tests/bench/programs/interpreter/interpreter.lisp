;;; A tree-walking interpreter for a small imperative language runs a program that counts the primes below n.

(defparameter *program*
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

(defun operate (op a b)
  (ecase op
    (add (+ a b))
    (mul (* a b))
    (rem (rem a b))
    (less (< a b))
    (same (= a b))))

(defun evaluate (node env)
  (cond ((numberp node) node)
        ((symbolp node) (gethash node env))
        (t (case (first node)
             (assign (setf (gethash (second node) env) (evaluate (third node) env)))
             (branch (evaluate (if (evaluate (second node) env) (third node) (fourth node)) env))
             (both (and (evaluate (second node) env) (evaluate (third node) env)))
             (while (loop while (evaluate (second node) env) do (evaluate (third node) env)))
             (do (dolist (statement (rest node)) (evaluate statement env)))
             (t (operate (first node) (evaluate (second node) env) (evaluate (third node) env)))))))

(defun main (n)
  (let ((env (make-hash-table :test #'eq)))
    (setf (gethash 'limit env) n)
    (evaluate *program* env)
    (format t "~d ~d~%" (gethash 'count env) (gethash 'sum env))))

(main (parse-integer (car (last sb-ext:*posix-argv*))))
