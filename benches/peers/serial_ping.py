"""`serial_ping.py DEVICE TRIPS` sends 16 bytes and awaits their echo. It prints trips a second."""

import sys
import time

import serial

trips, frame = int(sys.argv[2]), b"U" * 16
with serial.Serial(sys.argv[1], 115200) as port:
    start = time.perf_counter()
    for _ in range(trips):
        port.write(frame)
        port.read(len(frame))
    print(trips / (time.perf_counter() - start))
