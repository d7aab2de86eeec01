//! The report in headless Chromium.

use std::path::Path;
use std::process::Command;

use crate::gate::{FILTERED, header};
use crate::peers::output;
use crate::read;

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
    let probe = format!("<script>{{{}}}</script></body>", include_str!("probe.js"));
    std::fs::write(
        run.path().join("probed.html"),
        read(&run, "report.html").replace("</body>", &probe),
    )
    .unwrap();
    let page = chromium(run.path(), "--dump-dom", "probed.html");
    let title = page.split_once("<title>").unwrap().1.split_once("</title>").unwrap().0;
    assert_eq!(title, "s1|0.25|0.9 s|1.32 s|120|halted_opening|1");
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
