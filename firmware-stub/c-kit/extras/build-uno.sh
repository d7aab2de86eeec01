#!/bin/sh
# Builds a sketch (the gate by default) for the Arduino Uno, and a program that simulates it:
# FOLDER/sketch.elf and FOLDER/simavr. Run them as `FOLDER/simavr FOLDER/sketch.elf`.
# Usage: build-uno.sh FOLDER [SKETCH]
# Needs Debian's gcc-avr avr-libc arduino-core-avr libsimavr-dev libelf-dev.
set -eu
folder=${1:?usage: build-uno.sh FOLDER [SKETCH]}
kit=$(cd "$(dirname "$0")/.." && pwd)
sketch=${2:-$kit/examples/Gate/Gate.ino}
arduino=${ARDUINO_AVR:-/usr/share/arduino/hardware/arduino/avr}
core=$arduino/cores/arduino
objects=$(mktemp -d)
trap 'rm -rf "$objects"' EXIT

compile() {
    tool=$1 source=$2
    shift 2
    "$tool" -c -Os -mmcu=atmega328p -DF_CPU=16000000L -DARDUINO=10807 -DARDUINO_ARCH_AVR \
        -ffunction-sections -fdata-sections -I"$core" -I"$arduino/variants/standard" \
        -I"$kit/src" "$@" "$source" -o "$objects/$(basename "$source").o"
}
compile_cpp() {
    source=$1
    shift
    compile avr-g++ "$source" -std=gnu++11 -fno-exceptions -fno-threadsafe-statics \
        -DDECIMAL_DIG=__DECIMAL_DIG__ "$@"
}

for source in "$core"/*.c; do compile avr-gcc "$source"; done
for source in "$core"/*.cpp; do compile_cpp "$source"; done
avr-ar rcs "$objects/core.a" "$objects"/*.o
rm "$objects"/*.o
compile avr-gcc "$kit/src/dryrig.c" -std=c99 -Wall -Wextra
compile_cpp "$sketch" -Wall -Wextra -include Arduino.h -x c++

mkdir -p "$folder"
avr-gcc -mmcu=atmega328p -Wl,--gc-sections "$objects"/*.o "$objects/core.a" -lm -o "$folder/sketch.elf"
${CC:-cc} -std=gnu99 -O2 -Wall -Wextra "$kit/extras/simavr.c" -lsimavr -lelf -o "$folder/simavr"
