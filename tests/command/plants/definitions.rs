//! Blocks of the user's own.

use rstest::rstest;

use super::{alone, assert_follows, bench, lines};
use crate::sandbox::{Sandbox, changes};

const FILTERS: &str = "
define smooth(u, time = 1s, rate = 1 / time)
  param start = 0
  state x = start
  der x = (u - x) * rate
  output y = x
  hazard high = x > 2
end
define twice(u, time)
  block first: smooth(u, time)
  block second: smooth(u = first.y, time = time)
  output y = second.y
end
let x = 1
block a: twice(u = x, time = 500ms)
block b: smooth(2 * x)";

const BLINKER: &str = "
define blinker(on: bool, half = 100ms)
  output lit: bool
  chart c(evolve = stable)
    initial stable
    stable -> bright when on and stable.time >= half
    bright -> stable when bright.time >= half
    in bright: lit
  end
end";

#[test]
fn nested_blocks_keep_their_own_names_and_states() {
    let sandbox = alone(FILTERS, "expect b.y < 2 for 2s");
    sandbox.run("").exits(0);
    let csv = sandbox.export("1");
    assert_follows(&csv, "a.y", |t| 1.0 - (1.0 + 2.0 * t) * (-2.0 * t).exp());
    assert_follows(&csv, "b.y", |t| 2.0 - 2.0 * (-t).exp());
}

#[rstest]
#[case("given a.second.x = 0.5; expect a.y == 0.5 and a.first.x == 0 and b.x == 0", 0, "")]
#[case("given b.start = 1.5; expect b.y == 1.5 and a.y == 0", 0, "")]
#[case("given b.time = 10ms; expect b.y > 1.99 within 100ms", 0, "")]
#[case("given b.u = 0.5; expect b.y < 0.5 for 5s", 0, "")]
#[case("given a.first.x = 3; expect b.y < 1", 1, "a.first.high")]
#[case("given b.y = 1; expect b.y < 1", 2, "`b.y` cannot be given a value")]
fn a_scenario_reaches_into_a_block(#[case] steps: &str, #[case] status: i32, #[case] says: &str) {
    alone(FILTERS, steps).run("").exits(status).says(says);
}

#[test]
fn constants_texts_and_lists_reach_a_part() {
    let plant = r#"define tap(open, shape, points, stroke = 1s)
        block v: valve(open = open, time = stroke, characteristic = shape)
        block t: lookup(input = v.flow, x = [0, 1], y = points)
        end; param top = 8; block a: tap(true, "quick_opening", [0, top])"#;
    let steps = "given a.v.position = 0.25; expect a.t.output == 4; expect a.v.opened within 760ms";
    alone(plant, steps).run("").exits(0);
}

#[test]
fn one_definition_serves_a_plant_a_controller_and_two_recipes() {
    let plant = "include \"lamps\"; actuator lamp: bool; block own: blinker(true)";
    let control = "include \"lamps\"; block b: blinker(true); output lamp = b.lit";
    let sandbox = bench(plant, control, "always lamp == own.lit and lamp == model.lit; wait 450ms");
    sandbox.write("lamps", BLINKER).append("b.recipe", "include \"lamps\"");
    sandbox.write("c.recipe", lines("include \"lamps\"; block model: blinker(on = true)"));
    sandbox.replace("bench.toml", "\"b.recipe\"", "\"b.recipe\", \"c.recipe\"").run("").exits(0);
    let csv = sandbox.export("1");
    assert_eq!(changes(&csv, "lamp"), "0:0 0.1:1 0.2:0 0.3:1 0.4:0");
    assert_eq!(changes(&csv, "controller.b.bright"), changes(&csv, "lamp"));
}

/// A net with every kind of name in it, and a task.
const SUPERVISED: &str = "
output out: bool
net n
  initial rest
  monitor a, b
  passive a in rest, busy
  watchdog dog = 30ms
  go: rest -> busy when a do set out, start dog
  busy -> rest when change(b) do reset out, stop dog
end
block span: interval(open = rise(a), close = fall(a))
task each span
  let ticks = count(b)
end
";

#[rstest]
#[case::in_time("0,0 1,0 1,1 0,1 1,1 1,0")]
#[case::too_late("0,0 1,0 1,0 1,0 1,0 1,0 1,0 1,0")]
fn a_block_does_what_its_lines_do_by_themselves(#[case] rows: &str) {
    let sandbox = Sandbox::new();
    sandbox.write("log.csv", format!("a,b\n{}\n", rows.replace(' ', "\n")));
    sandbox.write("flat.control", format!("input a, b: bool\n{SUPERVISED}output seen = ticks"));
    let wrapped = "block i: d(a, b); output out = i.out; output seen = i.ticks";
    let wrapped = format!("input a, b: bool; define d(a, b){SUPERVISED}end; {wrapped}");
    sandbox.write("wrapped.control", lines(&wrapped));
    let [flat, wrapped] = ["flat", "wrapped"]
        .map(|name| sandbox.dryrig(&format!("replay {name}.control --input log.csv")).stdout);
    assert!(flat.contains("busy"), "{flat}");
    assert_eq!(wrapped.replace("i.", ""), flat);
}

#[rstest]
#[case(
    "define d(u); let y = u + 1; end; block b: d(true)",
    "found a Boolean (in the block `b`, b.plant:4:7)\n --> b.plant:2:9"
)]
#[case("define d(u: bool); end; block b: d(2.5)", "found a number\n --> b.plant:3:12")]
#[case(
    "define d; let y = z; end; define e; block i: d; end; block o: e",
    "no signal `z` (in the block `o.i`, b.plant:5:7)"
)]
#[case(
    "define d; let y = z; end; define e; let z = 1; block i: d; end; block o: e",
    "no signal `z`"
)]
#[case("define d(u); end; block b: d", "`d` needs the argument `u`")]
#[case("define d(speed); end; block b: d(sped = 1); let y = b.y", "did you mean `speed`")]
#[case("define slide; end; block b: slid", "did you mean `slide`")]
#[case(
    "define d; block i: e; end; define e; block i: d; end; block b: d",
    "`d` holds itself: d → e → d"
)]
#[case("define lag; block i: lag; end; block b: lag", "hides the built-in kind")]
#[case("define d; end; define D; end", "`D` is defined twice")]
#[case("define d; let y = 1; end; block b: d; block b: d", "`b` is declared twice")]
#[case("define d; end; let b = 1; block b: d", "`b` is declared twice")]
#[case("define d; sensor s = 1; end; block b: d; let y = b.s", "cannot begin with `sensor`")]
#[case("define d(u; let y = 1; end; block b: d; let y = b.y", "closing bracket")]
#[case("define d; let y = 1", "this `define` has no `end`")]
#[case("define d(u); output y = u; end; block b: d(b.y)", "algebraic loop: b.u → b.y → b.u")]
#[case(
    "define d; block a: axis(max = 1); let y = a.position; end; block b: d",
    "needs the argument `speed`"
)]
#[case(
    "define d; hazard h = false; end; manual m: event; block i: interval(open = m, close = m); task on i; block b: d; end",
    "which a task cannot"
)]
fn a_mistake_is_reported_once_and_in_place(#[case] plant: &str, #[case] message: &str) {
    let refused = alone(plant, "wait 1s").dryrig("check b.plant").exits(2).says(message);
    assert_eq!(refused.stderr.matches("-->").count(), 1, "{}", refused.stderr);
}

#[rstest]
#[case("state x = 0; der x = 1", "`d` holds a `state`, which a .control file cannot")]
#[case("block a: lag(input = 1, time = 1s)", "it belongs in the .plant file")]
fn a_controller_holds_no_physics(#[case] body: &str, #[case] message: &str) {
    let sandbox = bench("", &format!("define d; {body}; end"), "wait 1s");
    sandbox.dryrig("check b.control").exits(0);
    sandbox.append("b.control", "block b: d").dryrig("check b.control").exits(2).says(message);
}

#[rstest]
#[case::too_deep(100, "block a: dNEXT(l)", "nest more than 64 deep")]
#[case::too_many(40, "block a: dNEXT(l); block b: dNEXT(l)", "more than 2000000 words")]
#[case::too_long_a_list(40, "block a: dNEXT([l, l])", "more than 2000000 words")]
fn a_boundless_expansion_is_refused(#[case] depth: usize, #[case] body: &str, #[case] says: &str) {
    let definition =
        |n: usize| format!("define d{n}(l); {}; end; ", body.replace("NEXT", &(n + 1).to_string()));
    let definitions: String = (0..depth).map(definition).collect();
    let list = format!("[{}]", ["1"; 1000].join(", "));
    let plant = format!("{definitions}define d{depth}(l); end; block b: d0({list})");
    alone(&plant, "wait 1s").dryrig("check b.plant").exits(2).says(says);
}
