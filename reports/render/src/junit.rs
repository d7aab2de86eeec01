//! `junit.xml`: one test case per scenario. CI servers show a skipped test as green, so an
//! inconclusive scenario is an error, told from a broken bench by its type.

use std::io::Write;
use std::time::Duration;

use dryrig_record::Verdict;
use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};

use crate::locale::Locale;
use crate::results::check_line;
use crate::summary::{Scenario, Summary};
use crate::{Error, text};

pub fn write(summary: &Summary, out: &mut dyn Write) -> Result<(), Error> {
    let header = summary.header;
    let name =
        if header.title.is_empty() { "dryrig".to_owned() } else { text::line(&header.title) };
    let mut suite = TestSuite::new(&name);
    suite.add_property(("target", text::line(&header.target).as_str()));
    suite.add_property(("seed", header.seed.to_string().as_str()));
    for scenario in &summary.scenarios {
        let mut case = case(scenario);
        case.set_classname(&name);
        suite.add_test_case(case);
    }
    // No case would otherwise carry the run's verdict.
    if summary.record.header_lost() {
        suite.add_test_case(TestCase::new(
            "run",
            status(Verdict::Error, "interrupted: the record's header is cut short"),
        ));
    } else if header.plan.is_empty() {
        suite.add_test_case(TestCase::new(
            "run",
            status(Verdict::Inconclusive, "there was no scenario"),
        ));
    }
    let mut report = Report::new("dryrig");
    report.add_test_suite(suite);
    report.serialize(out).map_err(Error::format("junit.xml"))
}

fn status(verdict: Verdict, message: &str) -> TestCaseStatus {
    let mut status = TestCaseStatus::non_success(match verdict {
        Verdict::Pass => return TestCaseStatus::success(),
        Verdict::Fail => NonSuccessKind::Failure,
        Verdict::Error | Verdict::Inconclusive => NonSuccessKind::Error,
    });
    status.set_type(verdict.name()).set_message(message);
    status
}

fn case(scenario: &Scenario) -> TestCase {
    let Scenario { plan, outcome, console, .. } = scenario;
    let error = Locale::ENGLISH.error(outcome);
    let deviations = scenario.deviations();
    let first = deviations.first().map(|check| Locale::ENGLISH.observation(check));
    let message = match outcome.verdict {
        Verdict::Fail => first.or(error.clone()),
        _ => error.clone().or(first),
    };
    let mut status =
        status(outcome.verdict, &text::line(message.as_deref().unwrap_or(outcome.verdict.name())));
    let diagnostics = deviations.iter().map(|check| match check.diagnostic.is_empty() {
        true => check_line(check),
        false => text::clean(&check.diagnostic, 10_000),
    });
    status.set_description(error.into_iter().chain(diagnostics).collect::<Vec<_>>().join("\n\n"));

    let name = format!("{} {}", text::point(plan), text::line(&plan.title));
    let mut case = TestCase::new(name.trim_end(), status);
    case.set_time(Duration::from_nanos(outcome.end.max(0).unsigned_abs()));
    case.set_assertions(outcome.checks.len());
    let lines = outcome.checks.iter().map(|check| check_line(check) + "\n");
    let rate = outcome.seeds.iter().map(|seeds| crate::describe_seeds(seeds) + "\n");
    case.set_system_out(rate.chain(lines).chain([console.clone()]).collect::<String>());
    case
}
