"""The gate controller as a PLC on Modbus TCP, built on pymodbus: `gate_plc.py PORT`.

It listens on the loopback address as unit 1. The coils are: 0 bp1, 1 go, 2 gc, 8 open, 9 close
and 15 reset. Holding registers 0 and 1 hold the gate's travel, 300.0, as a float, high word first.
"""

import asyncio
import sys
import time

from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

UNIT, READ_COILS, WRITE_COILS = 1, 1, 15
OPEN, RESET = 8, 15


def follow(step, opened, closed, press, age):
    if step == "boot":
        return "closed" if closed else "opened" if opened else "halted_closing"
    if step == "opening":
        return "opened" if opened else "halted_opening" if press else step
    if step == "closing":
        return "closed" if closed else "halted_closing" if press else step
    if step in ("closed", "halted_closing"):
        return "opening" if press else step
    return "closing" if press or (step == "opened" and age >= 5) else step


async def main(port):
    def bits():
        return [SimData(0, values=[False] * 16, datatype=DataType.BITS)]

    def registers():
        return [SimData(0, values=300.0, datatype=DataType.FLOAT32)]

    device = SimDevice(UNIT, simdata=(bits(), bits(), registers(), registers()))
    server = ModbusTcpServer(device, address=("127.0.0.1", port))
    await server.serve_forever(background=True)
    step, since, pressed = "boot", 0.0, False
    while True:
        coils = await server.async_getValues(UNIT, READ_COILS, 0, 16)
        button, opened, closed = coils[:3]
        now = time.monotonic()
        new = follow(step, opened, closed, button and not pressed, now - since)
        if new != step:
            since = now
        step, pressed = "boot" if coils[RESET] else new, button
        outputs = [step == "opening", step == "closing"]
        await server.async_setValues(UNIT, WRITE_COILS, OPEN, outputs)
        await asyncio.sleep(0.002)


asyncio.run(main(int(sys.argv[1])))
