//! A temporary folder to run `dryrig` in.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

pub struct Sandbox(TempDir);

/// What a command did.
pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

/// A path in the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The Python that has the second suite's packages.
pub fn python() -> String {
    std::env::var("DRYRIG_PYTHON").unwrap_or_else(|_| "python3".to_owned())
}

impl Sandbox {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// A folder that holds an example bench.
    pub fn example(name: &str) -> Self {
        let sandbox = Self::new();
        sandbox.dryrig(&format!("init . --example {name}")).exits(0);
        sandbox
    }

    /// A folder that holds a bench of these files, with a 10 ms scan and the target `fast`.
    pub fn bench(plant: &str, control: &str, recipe: &str) -> Self {
        let sandbox = Self::new();
        let wiring = "plant = \"b.plant\"\nrecipes = [\"b.recipe\"]\nscan = \"10ms\"\n\n[target.fast]\ncontrol = \"b.control\"\n";
        sandbox.write("bench.toml", wiring).write("b.plant", plant);
        sandbox.write("b.control", control).write("b.recipe", recipe);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn append(&self, name: &str, text: &str) -> &Self {
        self.write(name, self.read(name) + "\n" + text)
    }

    /// Replaces `old`, which has to be there.
    pub fn replace(&self, name: &str, old: &str, new: &str) -> &Self {
        let text = self.read(name);
        assert!(text.contains(old), "{name} lacks `{old}`");
        self.write(name, text.replace(old, new))
    }

    /// The command with these space-separated arguments, not yet started.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_dryrig"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command
    }

    pub fn dryrig(&self, arguments: &str) -> Ran {
        self.command(arguments).output().unwrap().into()
    }

    /// As [`Self::dryrig`], from a shell that first runs `prelude`.
    #[cfg(target_os = "linux")]
    pub fn dryrig_after(&self, prelude: &str, arguments: &str) -> Ran {
        let script = format!("set -e; {prelude}; exec \"$0\" {arguments}");
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_dryrig")]).current_dir(self.0.path());
        shell.output().unwrap().into()
    }

    /// Runs the bench into the folder `out`.
    pub fn run(&self, arguments: &str) -> Ran {
        self.dryrig(&format!("run . --out out --overwrite {arguments}"))
    }

    /// The scenarios of the run in `out`.
    pub fn scenarios(&self) -> Vec<Value> {
        self.json("out/results.json")["scenarios"].as_array().unwrap().clone()
    }

    /// The ids of the scenarios in `out` that have this verdict, each once.
    pub fn ids(&self, verdict: &str) -> Vec<String> {
        let scenarios =
            self.scenarios().into_iter().filter(|scenario| scenario["verdict"] == verdict);
        let mut ids: Vec<_> =
            scenarios.map(|scenario| scenario["id"].as_str().unwrap().to_owned()).collect();
        ids.dedup();
        ids
    }

    /// The CSV of a scenario of the run in `out`.
    pub fn export(&self, id: &str) -> String {
        self.dryrig(&format!("export out --scenario {id} --format csv")).exits(0).stdout
    }
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self {
            status: output.status.code().unwrap_or(-1),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }
}

impl Ran {
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{}{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that `text` was printed, on either stream.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(
            self.stdout.contains(text) || self.stderr.contains(text),
            "`{text}` is not in:\n{}{}",
            self.stdout,
            self.stderr
        );
        self
    }
}

/// One column of `csv`, whose cells hold no comma.
pub fn column(csv: &str, name: &str) -> Vec<String> {
    let mut rows = csv.lines().map(|line| line.split(','));
    let at = rows.next().unwrap().position(|heading| heading == name);
    let at = at.unwrap_or_else(|| panic!("no column `{name}` in {csv}"));
    rows.map(|mut row| row.nth(at).unwrap().to_owned()).collect()
}

/// The changes of one signal in an export, as `time:value` between spaces.
pub fn changes(csv: &str, name: &str) -> String {
    let mut rows: Vec<_> = column(csv, "time").into_iter().zip(column(csv, name)).collect();
    rows.dedup_by(|next, last| next.1 == last.1);
    rows.iter().map(|(time, value)| format!("{time}:{value}")).collect::<Vec<_>>().join(" ")
}
