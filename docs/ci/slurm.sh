#!/bin/sh
# Runs a book as a Slurm job array, one shard a task, then merges the shards into OUT/all.
# It waits for the merge, and exits with the run's status.
#
#   slurm.sh N OUT BENCH [OPTION…]              N shards, into the new folder OUT
#   SHARDS=3,7 slurm.sh N OUT BENCH [OPTION…]   only these shards again, then the merge
#
# The options are those of `dryrig run`. BENCH, OUT and `dryrig` (or $DRYRIG) must be at the same
# paths on every node. sbatch reads the site's settings from SBATCH_PARTITION, SBATCH_ACCOUNT,
# SBATCH_TIMELIMIT and the like, or from #SBATCH lines here.
#SBATCH --cpus-per-task=1
set -eu
dryrig=${DRYRIG:-dryrig}

case ${1-} in
--shard)
    count=$2 out=$3 shard=$SLURM_ARRAY_TASK_ID status=0
    shift 3
    "$dryrig" run "$@" --shard "$shard/$count" --out "$out/shard-$shard" --overwrite || status=$?
    # A verdict on the controller is a job well done: Slurm shows as failed only what needs a rerun.
    case $status in 1 | 4) exit 0 ;; *) exit "$status" ;; esac
    ;;
--merge)
    exec "$dryrig" merge "$2"/shard-*/ --out "$2/all" --overwrite
    ;;
esac

if [ $# -lt 3 ]; then
    echo "usage: [SHARDS=K,…] $0 N OUT BENCH [OPTION…]" >&2
    exit 2
fi
count=$1 out=$2
# In an old folder, a shard of an earlier run could stand in for one that gets lost.
if [ -z "${SHARDS-}" ] && [ -e "$out" ]; then
    echo "$out already exists; name a new folder, or set SHARDS to run some shards again" >&2
    exit 2
fi
mkdir -p "$out"
: >"$out/merge.log"

array=$(sbatch --parsable --job-name=dryrig --array="${SHARDS:-1-$count}" \
    --output="$out/shard-%a.log" "$0" --shard "$@") || exit 3
status=0
sbatch --quiet --wait --job-name=dryrig-merge --dependency="afterany:${array%%;*}" \
    --output="$out/merge.log" "$0" --merge "$out" || status=$?
cat "$out/merge.log"
# A merge that was refused, cancelled or never submitted is no verdict.
if [ "$status" != 2 ] && ! grep -q '^Verdict: ' "$out/merge.log"; then
    echo "the merge did not finish" >&2
    exit 3
fi
exit "$status"
