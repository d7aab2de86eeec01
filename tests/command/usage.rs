//! The command line itself: help, version, completions and colour.

use rstest::rstest;

use crate::sandbox::{Sandbox, repository};

fn subcommands(sandbox: &Sandbox) -> Vec<String> {
    let help = sandbox.dryrig("--help").exits(0).stdout;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = listed.map_while(|line| line.split_whitespace().next());
    let names: Vec<_> = names.filter(|name| *name != "help").map(str::to_owned).collect();
    assert!(names.len() > 10, "{help}");
    names
}

fn flags(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split(|c: char| !c.is_alphanumeric() && c != '-');
    words.filter(|word| word.starts_with("--") && !word.starts_with("---") && *word != "--help")
}

/// The flags that a help page defines, as opposed to those that it mentions.
fn defined(help: &str) -> Vec<&str> {
    let lines = help.lines().filter(|line| line.trim_start().starts_with("--"));
    lines.filter_map(|line| flags(line).next()).collect()
}

#[test]
fn the_version_is_the_packages() {
    let version = Sandbox::new().dryrig("--version").exits(0).stdout;
    assert_eq!(version.trim_end(), concat!("dryrig ", env!("CARGO_PKG_VERSION")));
}

#[test]
fn every_subcommand_has_examples_that_it_accepts() {
    let sandbox = Sandbox::new();
    for name in subcommands(&sandbox) {
        let help = sandbox.dryrig(&format!("help {name}")).exits(0).stdout;
        let (_, examples) = help.split_once("Examples:\n").unwrap_or_else(|| panic!("{help}"));
        for example in examples.lines() {
            // With `--help` last, the arguments before it are checked and nothing is run.
            let arguments = example.trim().strip_prefix("dryrig").unwrap().split(" > ").next();
            sandbox.dryrig(&format!("{} --help", arguments.unwrap())).exits(0);
        }
    }
}

#[test]
fn the_manual_names_every_subcommand_with_its_flags_and_no_others() {
    let sandbox = Sandbox::new();
    let page = std::fs::read_to_string(repository("docs/commands.md")).unwrap();
    for name in subcommands(&sandbox) {
        let row = page.lines().find(|line| line.starts_with(&format!("| [`{name}")));
        let row = row.unwrap_or_else(|| panic!("docs/commands.md lacks `{name}`"));
        let help = sandbox.dryrig(&format!("help {name}")).stdout;
        let (mut listed, mut defined) = (flags(row).collect::<Vec<_>>(), defined(&help));
        listed.sort_unstable();
        defined.sort_unstable();
        assert_eq!(listed, defined, "the flags of `{name}` in docs/commands.md");
        for flag in defined {
            assert!(page.contains(&format!("\n| `{flag}")), "docs/commands.md lacks `{flag}`");
        }
    }
}

#[rstest]
fn completions_offer_what_the_help_does(
    #[values("bash", "elvish", "fish", "powershell", "zsh")] shell: &str,
) {
    let script = Sandbox::new().dryrig(&format!("completions {shell}")).exits(0).stdout;
    assert!(script.contains("margin") && script.contains("min-score"));
    assert!(!script.contains("fmu-host"));
}

#[cfg(target_os = "linux")]
#[rstest]
#[case("dryrig mer", "merge")]
#[case("dryrig run gate --tar", "--target")]
#[case("dryrig init mine --example gat", "gate")]
fn bash_completes(#[case] typed: &str, #[case] offered: &str) {
    let sandbox = Sandbox::new();
    let call = format!(
        "COMP_WORDS=({typed}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
        _dryrig dryrig ${{COMP_WORDS[-1]}} ${{COMP_WORDS[-2]}}; echo ${{COMPREPLY[@]}}"
    );
    sandbox.write("script", sandbox.dryrig("completions bash").stdout + &call);
    let output = std::process::Command::new("bash").arg(sandbox.path("script")).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stdout).trim_end(), offered);
}

/// Whether the command sets a colour or a style when it writes to a terminal.
#[cfg(target_os = "linux")]
fn is_styled(sandbox: &Sandbox, arguments: &str, no_color: &str) -> bool {
    use std::io::Read;
    let pty = nix::pty::openpty(None, None).unwrap();
    let mut command = sandbox.command(arguments);
    command.env_clear().env("TERM", "xterm").env("NO_COLOR", no_color);
    command.stdout(pty.slave.try_clone().unwrap()).stderr(pty.slave.try_clone().unwrap());
    let mut child = command.spawn().unwrap();
    // Other tests' children may inherit the pty, so a zero marks the end, and not its closing.
    let ended = std::thread::spawn(move || {
        child.wait().unwrap();
        nix::unistd::write(&pty.slave, &[0]).unwrap();
        pty.slave
    });
    let mut screen = std::io::BufReader::new(std::fs::File::from(pty.master));
    let bytes = screen.by_ref().bytes().map(Result::unwrap).take_while(|&byte| byte != 0);
    let shown = String::from_utf8(bytes.collect()).unwrap();
    ended.join().unwrap();
    assert!(!shown.is_empty());
    let mut sequences = shown.split("\x1b[").skip(1);
    sequences.any(|rest| rest.chars().find(char::is_ascii_alphabetic) == Some('m'))
}

#[cfg(target_os = "linux")]
#[rstest]
fn a_terminal_gets_colour_unless_no_color_is_set(
    #[values("--help", "run --nonsense", "run . --target fast --only 1")] arguments: &str,
) {
    let sandbox = Sandbox::example("gate");
    assert!(is_styled(&sandbox, arguments, ""));
    assert!(!is_styled(&sandbox, arguments, "1"));
    let piped = sandbox.dryrig(arguments);
    assert!(!(piped.stdout + &piped.stderr).contains('\x1b'));
}
