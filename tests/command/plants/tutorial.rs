//! The tutorial, as its page gives it.
//!
//! A fence marked `write=FILE` or `append=FILE` holds a file. In one marked `console`, a line that
//! begins with `$` is a command, and the others are among what it prints.

use crate::sandbox::{Sandbox, repository};

fn session(sandbox: &Sandbox, text: &str) {
    let mut commands = text.split("$ ").skip(1).peekable();
    while let Some(command) = commands.next() {
        let (line, printed) = command.split_once('\n').unwrap();
        let asked = commands.next_if(|next| next.starts_with("echo $?\n"));
        let status = asked.map_or(0, |echo| echo.lines().nth(1).unwrap().parse().unwrap());
        let ran = sandbox.dryrig(line.strip_prefix("dryrig ").unwrap()).exits(status);
        printed.lines().fold(ran, |ran, line| ran.says(line));
    }
}

#[test]
fn the_tutorial_works_as_written() {
    let page = std::fs::read_to_string(repository("docs/tutorial.md")).unwrap().replace('\r', "");
    let sandbox = Sandbox::new();
    for fence in page.split("```").skip(1).step_by(2) {
        let (mark, text) = fence.split_once('\n').unwrap();
        match mark.rsplit(' ').next().unwrap().split_once('=') {
            Some(("write", file)) => _ = sandbox.write(file, text),
            Some(("append", file)) => _ = sandbox.append(file, text),
            None if mark == "console" => session(&sandbox, text),
            _ => panic!("the fence `{mark}` is not run"),
        }
    }
    assert!(sandbox.read("trip.csv").contains("motor.temperature"));
}
