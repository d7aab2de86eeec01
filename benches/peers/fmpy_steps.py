"""`fmpy_steps.py FMU STEPS` runs the thermostat in a bare FMPy loop. It prints steps a second."""

import sys
import tempfile
import time

import fmpy

path, steps = sys.argv[1], int(sys.argv[2])
with tempfile.TemporaryDirectory() as folder:
    fmu = fmpy.instantiate_fmu(
        fmpy.extract(path, folder), fmpy.read_model_description(path)
    )
    fmu.setupExperiment(startTime=0.0)
    fmu.enterInitializationMode()
    fmu.exitInitializationMode()
    x, start = 0.0, time.perf_counter()
    for step in range(steps):
        fmu.setReal([0], [2.0 if x < 1 else 0.0])
        fmu.doStep(step * 1e-3, 1e-3)
        (x,) = fmu.getReal([1])
    seconds = time.perf_counter() - start
if not 0.9 < x < 1.1:
    sys.exit(f"the thermostat ended at {x}")
print(steps / seconds)
