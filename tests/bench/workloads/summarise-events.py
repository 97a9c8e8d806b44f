"""The requests, failures, bytes and mean time of each service in a file of JSON lines."""
import json
import sys
from collections import defaultdict


def main():
    services = defaultdict(lambda: {"requests": 0, "failures": 0, "bytes": 0, "time": 0.0})
    with open(sys.argv[1], encoding="utf-8") as file:
        for line in file:
            event = json.loads(line)
            totals = services[event["service"]]
            totals["requests"] += 1
            totals["bytes"] += event["bytes"]
            totals["time"] += event["duration_ms"]
            if event["status"] >= 500:
                totals["failures"] += 1

    for name, totals in sorted(services.items()):
        mean = totals["time"] / totals["requests"]
        print(name, totals["requests"], totals["failures"], totals["bytes"], f"{mean:.2f}")


main()
