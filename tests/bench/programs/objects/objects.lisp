;;; Bank accounts are closures that answer messages. Makes n random transfers between a hundred of them.

(defun make-random (seed)
  (lambda (limit)
    (setf seed (rem (* seed 48271) 2147483647))
    (rem seed limit)))

(defun make-account (balance)
  (let ((operations 0))
    (lambda (message &optional amount)
      (ecase message
        (:balance balance)
        (:operations operations)
        (:deposit (incf balance amount) (incf operations) t)
        (:withdraw (when (<= amount balance) (decf balance amount) (incf operations) t))))))

(defun with-fee (parent fee bank)
  (lambda (message &optional amount)
    (if (eq message :withdraw)
        (and (funcall parent :withdraw (+ amount fee)) (funcall bank :deposit fee))
        (funcall parent message amount))))

(defun transfer (from to amount)
  (and (funcall from :withdraw amount) (funcall to :deposit amount)))

(defun total (accounts message)
  (loop for account across accounts sum (funcall account message)))

(defun main (n)
  (let ((random (make-random 2024)) (bank (make-account 0)) (accounts (make-array 100)) (refused 0))
    (dotimes (i 100)
      (let ((account (make-account 1000)))
        (setf (svref accounts i) (if (zerop (rem i 3)) (with-fee account 2 bank) account))))
    (dotimes (i n)
      (unless (transfer (svref accounts (funcall random 100)) (svref accounts (funcall random 100)) (funcall random 500))
        (incf refused))
      (when (zerop (rem i 1000))
        (transfer bank (svref accounts (funcall random 100)) (funcall bank :balance))))
    (format t "~d ~d ~d~%" (total accounts :balance) (total accounts :operations) refused)))

(main (parse-integer (car (last sb-ext:*posix-argv*))))
