;;; Makes n days of 2,000 orders, groups each day's by customer into a map of lists, and builds a report as a string.

(defparameter *regions* #("north" "south" "east" "west" "centre"))
(defparameter *products* #("apples" "bread" "cheese" "dates" "eggs" "flour" "grapes"))
(defparameter *seed* 99)

(defstruct order customer product quantity)

(defun random-below (limit)
  (setf *seed* (rem (* *seed* 48271) 2147483647))
  (rem *seed* limit))

(defun make-orders (count)
  (loop repeat count
        collect (make-order :customer (format nil "~a-~d" (svref *regions* (random-below 5)) (random-below 40))
                            :product (svref *products* (random-below 7))
                            :quantity (1+ (random-below 20)))))

(defun group-by (items key)
  (let ((groups (make-hash-table :test #'equal)))
    (dolist (item (reverse items) groups)
      (push item (gethash (funcall key item) groups)))))

(defun describe-orders (out customer orders)
  (format out "~a:" customer)
  (dolist (order orders)
    (format out " ~d ~a" (order-quantity order) (order-product order)))
  (format out " = ~d~%" (reduce #'+ orders :key #'order-quantity)))

(defun make-report (orders)
  (let ((groups (group-by orders #'order-customer)))
    (with-output-to-string (out)
      (dolist (customer (sort (loop for customer being the hash-keys of groups collect customer) #'string<))
        (describe-orders out customer (gethash customer groups))))))

(defun main (n)
  (let ((characters 0) (text ""))
    (loop repeat n
          do (setf text (make-report (make-orders 2000)))
             (incf characters (length text)))
    (format t "~d~%~a~%" characters (subseq text 0 (position #\Newline text)))))

(main (parse-integer (car (last sb-ext:*posix-argv*))))
