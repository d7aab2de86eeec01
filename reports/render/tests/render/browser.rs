//! The report in headless Chromium.

use std::path::Path;
use std::process::Command;

use dryrig_record::{Role, Signal, SignalType};

use crate::gate::{FILTERED, header};
use crate::peers::output;
use crate::{MS, passed, read, single};

fn chromium(folder: &Path, action: &str, page: &str) -> String {
    let program = std::env::var_os("DRYRIG_CHROMIUM").unwrap_or_else(|| "chromium".into());
    let mut command = Command::new(program);
    // Containers, where CI runs as root, cannot give Chromium its sandbox.
    command.args([
        "--headless",
        "--no-sandbox",
        "--disable-gpu",
        "--disable-background-networking",
    ]);
    command.args(["--window-size=1280,900", "--no-pdf-header-footer", action]);
    command.arg(format!("--user-data-dir={}", folder.join("profile").display()));
    output(command.current_dir(folder).arg(folder.join(page)))
}

#[test]
#[ignore = "needs chromium"]
fn the_failure_comes_first_and_its_plot_zooms_under_a_cursor() {
    let run = FILTERED.run(header());
    let title = probed(run.path(), include_str!("probe.js"));
    assert_eq!(title, "s1|0.25|0.9 s|1.32 s|120|halted_opening|1");
}

#[test]
#[ignore = "needs chromium"]
fn a_condensed_plot_zooms_down_to_single_scans() {
    let signals = [Signal::new("level", SignalType::Real, Role::Sensor)];
    let run = single(&signals, |recorder| {
        for scan in 0..60_000 {
            let level = if scan == 30_001 { f64::NAN } else { (scan % 7) as f64 * 0.25 - 0.5 };
            recorder.sample(scan * 10 * MS, &[level]).unwrap();
        }
        passed(600_000 * MS)
    });
    // Scan 30,000 is the fifth after a multiple of seven, and the next has no value.
    let title = probed(run.path(), include_str!("detail.js"));
    assert_eq!(title, "0.75||-0.5|-0.25|7 levels|none");
}

/// The title that `script` leaves on the report in `folder`.
fn probed(folder: &Path, script: &str) -> String {
    let probe = format!("<script>{{{script}}}</script></body>");
    let page = read(folder, "report.html").replace("</body>", &probe);
    std::fs::write(folder.join("probed.html"), page).unwrap();
    let page = chromium(folder, "--dump-dom", "probed.html");
    page.split_once("<title>").unwrap().1.split_once("</title>").unwrap().0.to_owned()
}

#[test]
#[ignore = "needs chromium"]
fn the_report_prints_on_a4() {
    let run = FILTERED.run(header());
    chromium(run.path(), "--print-to-pdf=report.pdf", "report.html");
    let pdf = std::fs::read(run.path().join("report.pdf")).unwrap();
    let pdf = String::from_utf8_lossy(&pdf);
    let pages: Vec<_> =
        pdf.split("/MediaBox [0 0 ").skip(1).map(|rest| rest.split(']').next().unwrap()).collect();
    assert!((5..=12).contains(&pages.len()), "{pages:?}");
    for page in pages {
        let size: Vec<_> = page
            .split(' ')
            .map(|points| (points.parse::<f64>().unwrap() * 25.4 / 72.0).round())
            .collect();
        assert_eq!(size, [210.0, 297.0]);
    }
}
