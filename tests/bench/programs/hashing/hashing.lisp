;;; Runs n rounds of 64-bit generators and hashes, then n/10 modular powers and Collatz sequences.

(defconstant +mask+ #xffffffffffffffff)

(defun xorshift (x)
  (let* ((x (logxor x (logand (ash x 13) +mask+)))
         (x (logxor x (ash x -7))))
    (logxor x (logand (ash x 17) +mask+))))

(defun lcg (x)
  (logand (+ (* x 6364136223846793005) 1442695040888963407) +mask+))

(defun fnv (hash word)
  (dotimes (i 8 hash)
    (setf hash (logand (* (logxor hash (ldb (byte 8 (* 8 i)) word)) #x100000001b3) +mask+))))

(defun power-mod (base exponent modulus)
  (let ((result 1))
    (loop while (> exponent 0)
          do (when (oddp exponent) (setf result (rem (* result base) modulus)))
             (setf base (rem (* base base) modulus)
                   exponent (ash exponent -1)))
    result))

(defun collatz-steps (n steps)
  (cond ((= n 1) steps)
        ((evenp n) (collatz-steps (truncate n 2) (1+ steps)))
        (t (collatz-steps (1+ (* 3 n)) (1+ steps)))))

(defun main (n)
  (let ((a 88172645463325252) (b 1) (hash #xcbf29ce484222325))
    (loop repeat n do (setf a (xorshift a) b (lcg b) hash (fnv hash (logxor a b))))
    (format t "~d~%" hash))
  (loop for i from 1 to (floor n 10)
        sum (power-mod i 1000000005 1000000007) into powers
        maximize (collatz-steps i 0) into longest
        finally (format t "~d ~d~%" powers longest)))

(main (parse-integer (car (last sb-ext:*posix-argv*))))
