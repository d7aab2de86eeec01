#!/bin/sh
# Builds a sketch that is also plain C (the gate by default) as a program for this machine.
# Usage: build-host.sh OUTPUT [SKETCH]
set -eu
output=${1:?usage: build-host.sh OUTPUT [SKETCH]}
kit=$(cd "$(dirname "$0")/.." && pwd)
sketch=${2:-$kit/examples/Gate/Gate.ino}
# shellcheck disable=SC2086
${CC:-cc} -std=c99 -O1 -Wall -Wextra -Wconversion -pedantic ${CFLAGS:-} \
    -I"$kit/src" -I"$(dirname "$sketch")" -DSKETCH="\"$(basename "$sketch")\"" \
    "$kit/extras/host.c" "$kit/src/dryrig.c" -o "$output"
