# Copy to .github/workflows/bench.yml. It expects `dryrig` on the runners' PATH, and the bench in bench/.
# "Re-run failed jobs" runs a lost shard and the merge again, and keeps the other shards.
name: bench
on: [push, pull_request]

jobs:
  shard:
    runs-on: self-hosted
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3, 4]
    steps:
      - uses: actions/checkout@v4
      # Fail (1) and inconclusive (4) are verdicts, which the merge reports.
      - run: dryrig run bench --shard ${{ matrix.shard }}/4 --out shard --overwrite || case $? in 1|4) ;; *) false ;; esac
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: shard-${{ matrix.shard }}
          path: shard
          overwrite: true

  merge:
    needs: shard
    # A skipped job would count as a success, so it runs even without a shard, and then fails.
    if: ${{ always() }}
    runs-on: self-hosted
    steps:
      # The checkout also clears the shards of an earlier run from the workspace.
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          pattern: shard-*
          path: shards
      - run: dryrig merge shards/shard-* --out run
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: run
          path: run
          overwrite: true
