;;; Compares every pair of n random strands of DNA by edit distance and by longest common subsequence.

(defparameter *seed* 7)

(defun random-below (limit)
  (setf *seed* (rem (* *seed* 48271) 2147483647))
  (rem *seed* limit))

(defun random-strand ()
  (coerce (loop repeat (+ 60 (random-below 40)) collect (char "ACGT" (random-below 4))) 'string))

(defun edit-distance (a b)
  (let ((previous (make-array (1+ (length b)))))
    (dotimes (j (length previous)) (setf (svref previous j) j))
    (dotimes (i (length a))
      (let ((current (make-array (1+ (length b)) :initial-element (1+ i))))
        (dotimes (j (length b))
          (setf (svref current (1+ j))
                (min (1+ (svref current j))
                     (1+ (svref previous (1+ j)))
                     (+ (svref previous j) (if (char= (char a i) (char b j)) 0 1)))))
        (setf previous current)))
    (svref previous (length b))))

(defun common-length (a b)
  (let ((table (make-array (list (1+ (length a)) (1+ (length b))) :initial-element 0)))
    (dotimes (i (length a))
      (dotimes (j (length b))
        (setf (aref table (1+ i) (1+ j))
              (if (char= (char a i) (char b j))
                  (1+ (aref table i j))
                  (max (aref table (1+ i) j) (aref table i (1+ j)))))))
    (aref table (length a) (length b))))

(defun main (n)
  (let ((strands (loop repeat n collect (random-strand))) (edits 0) (common 0))
    (dolist (a strands)
      (dolist (b strands)
        (incf edits (edit-distance a b))
        (incf common (common-length a b))))
    (format t "~d ~d~%" edits common)))

(main (parse-integer (car (last sb-ext:*posix-argv*))))
