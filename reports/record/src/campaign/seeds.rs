//! One scenario, played with many seeds.

use serde::{Deserialize, Serialize};

use crate::Verdict;

/// How a scenario fared over consecutive seeds.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Seeds {
    /// How many passed.
    pub pass: u64,
    /// How many failed.
    pub fail: u64,
    /// How many could not tell.
    pub inconclusive: u64,
    /// How many broke the bench.
    pub error: u64,
    /// The seed whose run is recorded: the first with the worst verdict.
    pub recorded: u64,
    /// The failure, made deterministic and small.
    pub shrunk: Option<Shrunk>,
}

/// A recipe that causes a random failure with chosen frames alone.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Shrunk {
    /// How many frames were disturbed up to the failure.
    pub from: usize,
    /// How many the recipe disturbs.
    pub frames: usize,
    /// Whether it was shown that none of them can be spared.
    pub minimal: bool,
    /// The recipe's text.
    pub recipe: String,
}

impl Seeds {
    /// Counts one run.
    pub fn count(&mut self, verdict: Verdict) {
        *match verdict {
            Verdict::Pass => &mut self.pass,
            Verdict::Fail => &mut self.fail,
            Verdict::Inconclusive => &mut self.inconclusive,
            Verdict::Error => &mut self.error,
        } += 1;
    }

    /// How many runs there were.
    pub fn runs(&self) -> u64 {
        [self.fail, self.inconclusive, self.error].into_iter().fold(self.pass, u64::saturating_add)
    }

    /// The share of the runs that failed.
    pub fn rate(&self) -> f64 {
        self.fail as f64 / self.runs().max(1) as f64
    }

    /// Wilson's 95% interval for the rate. Its upper end takes every undecided run for a failure.
    pub fn interval(&self) -> [f64; 2] {
        let runs = self.runs();
        [least(self.fail, runs), 1.0 - least(self.pass, runs)]
    }
}

/// The lower end of Wilson's interval for `hits` out of `runs`.
fn least(hits: u64, runs: u64) -> f64 {
    const Z: f64 = 1.959_963_984_540_054;
    if hits == 0 {
        return 0.0;
    }
    let (hits, runs) = (hits as f64, runs as f64);
    (hits + Z * Z / 2.0 - Z * (hits * (runs - hits) / runs + Z * Z / 4.0).sqrt()) / (runs + Z * Z)
}

impl Shrunk {
    /// The name of its file in the run folder, for the scenario with this index and id.
    pub fn file_name(index: usize, id: &str, swept: bool) -> String {
        let plain = |c: char| c.is_ascii_alphanumeric() || c == '.';
        let name: String = id.chars().take(40).map(|c| if plain(c) { c } else { '_' }).collect();
        // Where the id alone might not tell it from another, on any file system, the index does.
        match swept || name != id.to_ascii_uppercase() {
            true => format!("shrunk-{name}-{index}.recipe"),
            false => format!("shrunk-{name}.recipe"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    #[rstest]
    #[case(81, 263, [0.2553, 0.3662])]
    #[case(15, 148, [0.0624, 0.1605])]
    #[case(0, 20, [0.0, 0.1611])]
    #[case(1, 29, [0.0061, 0.1718])]
    fn the_interval_is_wilsons(#[case] fail: u64, #[case] runs: u64, #[case] ends: [f64; 2]) {
        let seeds = Seeds { fail, pass: runs - fail, ..Seeds::default() };
        assert_eq!(seeds.interval().map(|end| (end * 1e4).round() / 1e4), ends);
    }

    #[test]
    fn undecided_runs_may_all_be_failures() {
        assert_eq!(Seeds { inconclusive: 50, ..Seeds::default() }.interval(), [0.0, 1.0]);
    }

    #[rstest]
    #[case("L1", false, "shrunk-L1.recipe")]
    #[case("l1", false, "shrunk-l1-7.recipe")]
    #[case("12", true, "shrunk-12-7.recipe")]
    #[case("../a", false, "shrunk-.._a-7.recipe")]
    fn file_names_are_plain_and_distinct(
        #[case] id: &str,
        #[case] swept: bool,
        #[case] name: &str,
    ) {
        assert_eq!(Shrunk::file_name(7, id, swept), name);
    }
}
