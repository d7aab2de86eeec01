//! Times the proof of a large filter, and the `sat` resolver against python-sat, for benches/run.py.
//!
//! Each line is a title and, between tabs, the seconds of a proof or the scans a second of both.
//! The comparison runs `$DRYRIG_PYTHON`, else `python3`, which must have python-sat.

#[path = "../tests/proof/large.rs"]
mod large;
#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../../../firmware-stub/engine/tests/filter/random.rs"]
mod random;

use std::hint::black_box;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use dryrig_engine::filter::{Filter, Method, Resolver};
use dryrig_language::{FileKind, Findings, Sources, compile_filter};
use dryrig_proof::filter::{Budget, Consistency, check};

const SORTER: &str = include_str!("../../../scenarios/sorter/sorter.filter");
const SCANS: usize = 20_000;

/// A context and a request.
type Scan = (Vec<bool>, Vec<bool>);

fn main() {
    for method in [Method::Iterative, Method::Sat] {
        time_proof(method);
    }
    let sorter = Filter { resolver: Method::Sat, ..load(SORTER) };
    compare("random requests", &sorter, &scans(&sorter, false));
    compare("valid requests", &sorter, &scans(&sorter, true));
}

/// The file's only filter, with each variable's position as its slot.
fn load(text: &str) -> Filter {
    let (mut sources, mut findings) = (Sources::default(), Findings::default());
    let file =
        sources.parse(Path::new("bench.filter"), text.to_owned(), FileKind::Filter, &mut findings);
    let model = compile_filter(&sources, &file, 10_000_000, &mut findings);
    let mut filter = model.unwrap_or_else(|| panic!("{findings}")).program.filters.remove(0).filter;
    filter.context.iter_mut().zip(0..).for_each(|(variable, slot)| variable.slot = slot);
    filter
}

fn median<T>(runs: usize, mut work: impl FnMut() -> T) -> (Duration, T) {
    let mut results: Vec<_> = (0..runs)
        .map(|_| (Instant::now(), work()))
        .map(|(start, result)| (start.elapsed(), result))
        .collect();
    results.sort_by_key(|(time, _)| *time);
    results.swap_remove(runs / 2)
}

fn time_proof(method: Method) {
    let (filter, start) = (large::station(100, 200, 1000, method), Instant::now());
    let findings = check(&filter, Budget::default());
    assert!(matches!(findings.consistency, Consistency::Proved { .. }), "{}", findings.consistency);
    let (method, seconds) = (format!("{method:?}").to_lowercase(), start.elapsed().as_secs_f64());
    println!("Proof for 100 outputs, 200 sensors and 1,000 rules, `{method}`\t{seconds}");
}

fn scans(filter: &Filter, valid: bool) -> Vec<Scan> {
    let (mut dice, mut resolver) = (random::Dice(1), Resolver::new(filter));
    let mut draw = |count| (0..count).map(|_| dice.coin()).collect::<Vec<_>>();
    let random =
        std::iter::repeat_with(|| (draw(filter.context.len()), draw(filter.outputs.len())));
    let allowed = random.filter_map(|(context, request)| {
        let scan = resolver.resolve(filter, |slot| context[slot as usize], &request);
        scan.breached
            .is_empty()
            .then(|| (context, if valid { scan.applied.clone() } else { request }))
    });
    allowed.take(SCANS).collect()
}

fn compare(title: &str, filter: &Filter, scans: &[Scan]) {
    let mut resolver = Resolver::new(filter);
    let (time, ()) = median(9, || {
        for (context, request) in scans {
            black_box(resolver.resolve(filter, |slot| context[slot as usize], black_box(request)));
        }
    });
    let ours = time.as_secs_f64() * 1e9 / scans.len() as f64;
    let answer = |(context, request): &Scan| {
        resolver.resolve(filter, |slot| context[slot as usize], request).applied.clone()
    };
    let answers: Vec<Vec<bool>> = scans.iter().map(answer).collect();
    let job = tempfile::NamedTempFile::new().expect("a temporary file");
    std::fs::write(
        &job,
        serde_json::json!({ "filter": filter, "scans": scans, "answers": answers }).to_string(),
    )
    .expect("a writable file");
    let python = std::env::var("DRYRIG_PYTHON").unwrap_or("python3".to_owned());
    let output = Command::new(python)
        .args(["-c", include_str!("nearest.py")])
        .arg(job.path())
        .output()
        .expect("Python");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let theirs: f64 =
        String::from_utf8_lossy(&output.stdout).trim().parse().expect("nanoseconds per scan");
    println!("`sat` resolver on the sorter, {title}\t{}\t{}", 1e9 / ours, 1e9 / theirs);
}
