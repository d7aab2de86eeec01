"""`rtamt_log.py LOG WINDOW ROWS` judges a log's first rows, and prints its rate and findings.

It uses the online monitor, which like Dryrig and Reelay takes a row at a time in bounded memory.
"""

import csv
import json
import sys
import time
from itertools import islice

import rtamt

path, window, rows = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
names = ["request", "grant", "level"]
monitor = rtamt.StlDiscreteTimeSpecification()
for name in names:
    monitor.declare_var(name, "float")
monitor.spec = f"((grant < 0.5) or (once[0,{window}](request > 0.5))) and (level < 100)"
monitor.parse()
start = time.perf_counter()
with open(path, newline="") as file:
    broken = [
        row
        for row, cells in enumerate(islice(csv.reader(file), 1, rows + 1))
        if monitor.update(row, list(zip(names, map(float, cells[1:]), strict=True))) < 0
    ]
print(json.dumps({"rate": rows / (time.perf_counter() - start), "broken": broken}))
