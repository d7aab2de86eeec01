"""The nearest valid vector by python-sat, timed in nanoseconds per scan.

One incremental solver serves every scan, with the context and the request as assumptions, and
ties are left unbroken. That is the quickest use of python-sat that we know of.
"""

import json
import sys
import time
from pathlib import Path

from pysat.card import ITotalizer
from pysat.solvers import Minisat22

job = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
sensors, width = len(job["filter"]["context"]), len(job["filter"]["outputs"])
given = range(1, 1 + sensors + width)
requests = given[sensors:]
outputs = range(given.stop, given.stop + width)
flips = range(outputs.stop, outputs.stop + width)

solver = Minisat22()
for rule in job["filter"]["rules"]:
    if rule["outputs"]:
        parts = ((given, rule["guard"]), (outputs, rule["outputs"]))
        solver.add_clause(
            [
                names[literal["index"]] * (-1 if literal["value"] else 1)
                for names, literals in parts
                for literal in literals
            ]
        )
for request, output, flip in zip(requests, outputs, flips, strict=True):
    solver.append_formula([[-request, output, flip], [request, -output, flip]])
counter = ITotalizer(lits=list(flips), ubound=width, top_id=flips.stop)
solver.append_formula(counter.cnf.clauses)
bounds = [[-more] for more in counter.rhs] + [[]]


def nearest(values: list[bool]) -> list[int]:
    """The outputs, as literals, for a context followed by a request."""
    assumed = [
        name if value else -name for name, value in zip(given, values, strict=True)
    ]
    for bound in bounds:
        if solver.solve(assumptions=assumed + bound):
            model: list[int] = solver.get_model()
            return model[outputs.start - 1 : outputs.stop - 1]
    sys.exit("a context is infeasible")


rows = [context + request for context, request in job["scans"]]
start = time.perf_counter_ns()
found = [nearest(row) for row in rows]
elapsed = time.perf_counter_ns() - start

for (_, asked), ours, theirs in zip(job["scans"], job["answers"], found, strict=True):
    if sum(a != b for a, b in zip(asked, ours, strict=True)) != sum(
        a != (b > 0) for a, b in zip(asked, theirs, strict=True)
    ):
        sys.exit("the two solvers disagree on a distance")
print(elapsed / len(rows))
