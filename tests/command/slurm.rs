//! The examples that spread a run over several machines.
#![cfg(unix)]

use std::net::TcpListener;
use std::process::Command;

use crate::sandbox::{Ran, Sandbox, repository};

/// Runs `script` in the sandbox, with `dryrig` on the path, as an argument of the `launcher`.
fn shell(sandbox: &Sandbox, launcher: &[String], script: &str) -> Ran {
    let binary = std::path::Path::new(env!("CARGO_BIN_EXE_dryrig"));
    let path = format!("{}:{}", binary.parent().unwrap().display(), std::env::var("PATH").unwrap());
    let mut command = Command::new("env");
    command.args(launcher).args(["sh", "-ec", script]).env("PATH", path);
    command.current_dir(sandbox.path(".")).output().unwrap().into()
}

/// The command of an example that begins with `start`.
fn command(example: &str, start: &str) -> String {
    let text = std::fs::read_to_string(repository(&format!("docs/ci/{example}"))).unwrap();
    text.lines().find_map(|line| Some(line[line.find(start)?..].to_owned())).unwrap()
}

#[rstest::rstest]
#[case("github-actions.yml", " && mkdir -p shards && mv shard shards/shard-$CI_NODE_INDEX")]
#[case("gitlab-ci.yml", "")]
fn the_commands_of_a_matrix_leave_the_verdict_to_the_merge(
    #[case] example: &str,
    #[case] upload: &str,
) {
    let sandbox = Sandbox::new();
    let files = Sandbox::bench(
        "actuator lamp: bool\nmanual level: real",
        "output lamp = false",
        "scenario 1 \"t\"\nsweep n in 0, 1, 2, 3\nexpect level + n < 2\nend",
    );
    for name in ["bench.toml", "b.plant", "b.control", "b.recipe"] {
        sandbox.write(&format!("bench/{name}"), files.read(name));
    }
    let run = command(example, "dryrig run").replace("${{ matrix.shard }}", "$CI_NODE_INDEX");
    let shard =
        |k| shell(&sandbox, &[], &format!("CI_NODE_INDEX={k} CI_NODE_TOTAL=4; {run}{upload}"));
    let merge = || shell(&sandbox, &[], &command(example, "dryrig merge"));
    [1, 3, 4].into_iter().for_each(|k| _ = shard(k).exits(0));
    merge().exits(2).says("--shard 2/4");
    shard(2).exits(0);
    merge().exits(1);
    sandbox.write("bench/b.plant", "wrong");
    assert_ne!(shard(5).status, 0);
}

#[test]
#[ignore = "needs slurm-wlm"]
fn a_job_array_survives_a_lost_shard() {
    let sandbox = Sandbox::example("gate");
    let options = "--target filtered --only 1,3,7,L1";
    sandbox.run(options).exits(1);
    // The first attempt at shard 2 dies as on a node that is lost.
    let mortal = "#!/bin/sh\n[ \"$SLURM_ARRAY_TASK_ID\" = 2 ] && kill -9 $$\nexec dryrig \"$@\"\n";
    sandbox.write("mortal", mortal);
    std::fs::copy(repository("docs/ci/slurm.sh"), sandbox.path("slurm.sh")).unwrap();
    let script = format!(
        "chmod +x mortal
        DRYRIG=./mortal sh slurm.sh 3 array . {options} || echo lost: $?
        sh slurm.sh 3 array . {options} || echo again: $?
        rm array/shard-1.log
        SHARDS=2 sh slurm.sh 3 array . {options}"
    );
    let ports = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
    let ports = ports.map(|listener| listener.local_addr().unwrap().port().to_string());
    let paths = [repository("tests/fixtures/slurm/cluster.sh"), sandbox.path("cluster")];
    let paths = paths.map(|path| path.display().to_string());
    let ran = shell(&sandbox, &[&["sh".to_owned()], &paths[..], &ports].concat(), &script).exits(1);
    ran.says("missing shard 2/3").says("lost: 2").says("again: 2").says("Verdict: fail");
    assert!(!sandbox.path("array/shard-1.log").exists(), "shard 1 ran again");
    assert_eq!(sandbox.read("array/all/results.json"), sandbox.read("out/results.json"));
}
