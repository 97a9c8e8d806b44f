;;; Sorts n linked lists of 5,000 random numbers, each by merge sort and by quicksort, and sums the results.

(defun random-list (count seed items)
  (if (= count 0)
      items
      (random-list (1- count) (rem (* seed 48271) 2147483647) (cons (rem seed 100000) items))))

(defun merge-lists (a b)
  (cond ((null a) b)
        ((null b) a)
        ((<= (car a) (car b)) (cons (car a) (merge-lists (cdr a) b)))
        (t (cons (car b) (merge-lists a (cdr b))))))

(defun merge-sort (items)
  (let ((half (floor (length items) 2)))
    (if (= half 0)
        items
        (merge-lists (merge-sort (subseq items 0 half)) (merge-sort (nthcdr half items))))))

(defun quicksort (items rest)
  (if (null items)
      rest
      (let* ((pivot (car items))
             (smaller (loop for item in (cdr items) when (< item pivot) collect item))
             (larger (loop for item in (cdr items) when (>= item pivot) collect item)))
        (quicksort smaller (cons pivot (quicksort larger rest))))))

(defun checksum (items)
  (reduce (lambda (sum item) (rem (+ (* sum 31) item) 1000000007)) items :initial-value 0))

(defun main (n)
  (loop for round from 1 to n
        for items = (random-list 5000 round nil)
        sum (checksum (merge-sort items)) into merged
        sum (checksum (quicksort items nil)) into partitioned
        finally (format t "~d ~d~%" merged partitioned)))

(main (parse-integer (car (last sb-ext:*posix-argv*))))
