"""The number of words in a file, and the ten most frequent."""
import sys
from collections import Counter


def main():
    counts = Counter()
    with open(sys.argv[1], encoding="utf-8") as file:
        for line in file:
            counts.update(line.lower().split())

    print(sum(counts.values()), "words,", len(counts), "different")
    for word, count in counts.most_common(10):
        print(word, count)


main()
