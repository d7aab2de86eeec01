"""Steps the test FMU with FMPy, and prints `x high steps` at the start and after each step."""

import ctypes
import sys

import fmpy


def export(library, name, find=ctypes.CDLL.__getattr__):
    """FMPy wants every FMI function, and the test FMU has only those that a plain run calls."""
    try:
        return find(library, name)
    except AttributeError:
        if not name.startswith("fmi"):
            raise
        return library["unused"]


ctypes.CDLL.__getattr__ = export
path, steps = sys.argv[1], int(sys.argv[2])
description = fmpy.read_model_description(path, validate=False)
ref = {
    variable.name: [variable.valueReference] for variable in description.modelVariables
}
fmu = fmpy.instantiate_fmu(fmpy.extract(path, sys.argv[3]), description)
two = description.fmiVersion == "2.0"
set_real, get_real = (
    (fmu.setReal, fmu.getReal) if two else (fmu.setFloat64, fmu.getFloat64)
)
get_int = fmu.getInteger if two else fmu.getInt32
set_real(ref["gain"], [3.0])
if two:
    fmu.setupExperiment(startTime=0.0)
fmu.enterInitializationMode()
fmu.exitInitializationMode()
for step in range(steps + 1):
    print(
        get_real(ref["x"])[0],
        int(fmu.getBoolean(ref["high"])[0]),
        get_int(ref["steps"])[0],
    )
    set_real(ref["u"], [step % 37 / 25])
    fmu.doStep(step / 100, 0.01)
fmu.terminate()
fmu.freeInstance()
