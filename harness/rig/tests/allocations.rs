//! A filtered scan allocates nothing. The count is the whole process's, so this is its only test.

use std::alloc::{GlobalAlloc, Layout, System};
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use dryrig_engine::Machine;
use dryrig_language::Findings;
use dryrig_record::{Run, Verdict};
use dryrig_rig::{Bench, RunOptions, Setup};

static ALLOCATIONS: AtomicUsize = AtomicUsize::new(0);

struct Counting;

#[allow(unsafe_code)]
// SAFETY: every call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.fetch_add(1, Ordering::Relaxed);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn count(work: impl FnOnce()) -> usize {
    let before = ALLOCATIONS.load(Ordering::Relaxed);
    work();
    ALLOCATIONS.load(Ordering::Relaxed) - before
}

/// The sorter with its filter and guard, whose observer of time makes them work at every scan.
fn sorter(folder: &Path, resolver: &str) -> Setup {
    let filter =
        include_str!("../../../scenarios/sorter/sorter.filter").replace("iterative", resolver);
    let scenario = |id| {
        format!(
            "scenario {id} \"t\"\nparallel\nexpect filter.violated.K5 and not guard.corrected for {id}s\n\
             repeat {id} * 10 times\naction \"A\"\nmaintains not S0\nensures not S0\n\
             expect not S1 for 100ms\nend\nend\nend\nend\n"
        )
    };
    let files = [
        ("bench.toml", include_str!("../../../scenarios/sorter/bench.toml").to_owned()),
        ("sorter.filter", filter + "observer age = time\n"),
        ("sorter.plant", include_str!("../../../scenarios/sorter/sorter.plant").to_owned()),
        (
            "sorter.control",
            (0..7).map(|output| format!("output S{output} = {}\n", output > 1)).collect(),
        ),
        ("sorter.recipe", scenario(1) + &scenario(100) + "reference r\noutput S0 = false\nend\n"),
    ];
    files.iter().for_each(|(name, text)| std::fs::write(folder.join(name), text).unwrap());
    let findings = &mut Findings::default();
    let bench = Bench::load(folder, findings).unwrap();
    let target = bench.target(Some("guarded"), findings).unwrap();
    Setup::new(bench, target, 1, findings).unwrap_or_else(|| panic!("{findings}"))
}

#[test]
fn scans_allocate_nothing() {
    for resolver in ["iterative", "hamming", "sat"] {
        let folder = tempfile::tempdir().unwrap();
        let setup = sorter(folder.path(), resolver);

        let mut machine =
            Machine::new(setup.filters().next().unwrap().model.program.clone()).unwrap();
        let mut corrected = 0;
        let resolving = count(|| {
            for scan in 0..20_000_u32 {
                let bits = scan.wrapping_mul(0x9e37_79b9) >> 14;
                (0..18).for_each(|input| machine.set_input(input, f64::from(bits >> input & 1)));
                machine.scan(scan.into());
                corrected += usize::from(!machine.resolution(0).violated.is_empty());
            }
        });
        assert!(corrected > 10_000);
        assert_eq!(resolving, 0, "{resolver}");

        let run = Run::create(&folder.path().join("out"), setup.header(&[0, 1], 1), false).unwrap();
        let stop = &AtomicBool::new(false);
        let options = RunOptions {
            seed: 1,
            jobs: 1,
            binary: Path::new(""),
            overrides: &[],
            skip_idle: false,
            operator: None,
            stop,
        };
        let [short, long] = [0, 1].map(|case| {
            count(|| {
                setup.play(&run, &[case], options, |_, outcome| {
                    assert_eq!(outcome.verdict, Verdict::Pass)
                })
            })
        });
        // Starting a thread and a record varies by a few.
        assert!(long < short + 50, "{resolver}: {short} for 101 scans, {long} for 10,001");
    }
}
