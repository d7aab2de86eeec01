# Copy to .gitlab-ci.yml. It expects `dryrig` on the runners' PATH, and the bench in bench/.
# To recover a lost shard, retry its job and then the merge.
shard:
  parallel: 4
  # Fail (1) and inconclusive (4) are verdicts, which the merge reports.
  script:
    - dryrig run bench --shard $CI_NODE_INDEX/$CI_NODE_TOTAL --out shards/shard-$CI_NODE_INDEX || case $? in 1|4) ;; *) false ;; esac
  artifacts:
    when: always
    paths: [shards]

merge:
  needs: [shard]
  when: always
  script:
    - dryrig merge shards/shard-* --out run
  artifacts:
    when: always
    paths: [run]
    reports:
      junit: run/junit.xml
