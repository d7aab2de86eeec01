"""`reelay_log.py LOG WINDOW ROWS` judges a log's first rows, and prints its rate and findings."""

import csv
import json
import sys
import time
from itertools import islice

import reelay

path, window, rows = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
monitor = reelay.discrete_timed_monitor(
    pattern=f"(not {{grant}} or once[0:{window}]{{request}}) and {{level < 100}}",
    condense=False,
)
start = time.perf_counter()
with open(path, newline="") as file:
    broken = [
        row
        for row, (_, request, grant, level) in enumerate(
            islice(csv.reader(file), 1, rows + 1)
        )
        if not monitor.update(
            {"request": request == "1", "grant": grant == "1", "level": float(level)}
        )["value"]
    ]
print(json.dumps({"rate": rows / (time.perf_counter() - start), "broken": broken}))
