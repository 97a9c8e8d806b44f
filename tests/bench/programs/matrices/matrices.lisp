;;; Multiplies two n by n matrices, held as vectors of rows, and finds the product's spectral norm by the power method.

(defun make-matrix (n entry)
  (let ((rows (make-array n)))
    (dotimes (i n rows)
      (let ((row (make-array n)))
        (dotimes (j n) (setf (svref row j) (funcall entry i j)))
        (setf (svref rows i) row)))))

(defun transpose (m)
  (make-matrix (length m) (lambda (i j) (svref (svref m j) i))))

(defun multiply (a b)
  (let* ((n (length a))
         (product (make-matrix n (constantly 0d0))))
    (dotimes (i n product)
      (dotimes (k n)
        (let ((row (svref product i)) (factor (svref (svref a i) k)) (other (svref b k)))
          (dotimes (j n)
            (incf (svref row j) (* factor (svref other j)))))))))

(defun dot (u v)
  (let ((sum 0d0))
    (dotimes (i (length u) sum)
      (incf sum (* (svref u i) (svref v i))))))

(defun transform (m v)
  (map 'vector (lambda (row) (dot row v)) m))

(defun spectral-norm (m)
  (let ((transposed (transpose m))
        (v (make-array (length m) :initial-element 1d0))
        (norm 0d0))
    (loop repeat 50
          do (let ((w (transform transposed (transform m v))))
               (setf norm (sqrt (dot w w))
                     v (map 'vector (lambda (item) (/ item norm)) w))))
    (sqrt norm)))

(defun main (n)
  (let ((a (make-matrix n (lambda (i j) (/ 1d0 (+ i j 1)))))
        (b (make-matrix n (lambda (i j) (/ (- (rem (* i j) 7) 2d0) n)))))
    (format t "~,9f~%" (spectral-norm (multiply a b)))))

(main (parse-integer (car (last sb-ext:*posix-argv*))))
