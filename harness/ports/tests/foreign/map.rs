use dryrig_ports::{Kind, Wiring};
use rstest::rstest;

use crate::plc::Plc;
use crate::{assert_says, connect, exchange, image, target, wiring};

#[rstest]
#[case("u16", 65535.0, &[0xffff])]
#[case("i16", -2.0, &[0xfffe])]
#[case("i16 swap-bytes", 258.0, &[0x0201])]
#[case("i16 scale 0.1", 0.3, &[3])]
#[case("u16 scale 0.1 offset -5", 0.7, &[57])]
#[case("u16 scale 0.5 offset -40", -30.0, &[20])]
#[case("u32 high-first", 305_419_896.0, &[0x1234, 0x5678])]
#[case("i32 low-first", -2.0, &[0xfffe, 0xffff])]
#[case("f32 high-first", 300.0, &[0x4396, 0])]
#[case("f32 low-first swap-bytes", 300.0, &[0, 0x9643])]
fn values_have_the_stated_encoding(
    #[case] format: &str,
    #[case] value: f64,
    #[case] words: &[u16],
) {
    let plc = Plc::start("tcp");
    let table = format!("{}map = {{ x = '40001 {format}', y = '301001 {format}' }}", plc.route);
    let mut client = connect(&table, &wiring("x:real", "y:real")).unwrap();
    assert_eq!(exchange(&mut *client, &[value]).unwrap(), [value]);
    assert!(plc.state().memory.values().eq(words));
    assert_eq!(plc.state().requests[0], (4, 1000, words.len() as u16));
}

#[test]
fn values_that_do_not_fit_are_errors() {
    let plc = Plc::start("tcp");
    let table = format!("{}map = {{ x = '40001 u16', y = '41001 f32 high-first' }}", plc.route);
    let mut client = connect(&table, &wiring("x:real", "y:real")).unwrap();
    assert_says(&exchange(&mut *client, &[-1.0]).unwrap_err(), "`x` is -1");
    assert_says(&exchange(&mut *client, &[0x7fc0.into()]).unwrap_err(), "reads as NaN");
}

#[test]
fn bits_requests_and_statuses_can_be_mapped() {
    let plc = Plc::start("rtu");
    let map = "[map]\na = 'coil 0'\nb = 'coil 1'\nc = 'holding 5 bit 3'\nd = 'holding 5 bit 0'\n\
               y = 'discrete 1000'\nrequested.y = '11002'\nword = 'input 1005 u16'\nbusy = '41006 bit 3'";
    let table = format!("{}{map}", plc.route);
    let mut client = connect(&table, &wiring("a b c d unread", "y")).unwrap();
    let description = client.description().clone();
    assert!(description.statuses.iter().map(|status| status.kind).eq([Kind::Bool, Kind::Int]));
    assert_eq!(
        (description.reports_requests, description.ignored_inputs),
        (true, vec!["unread".into()])
    );
    client.deliver(image(&[0.0, 1.0, 1.0, 1.0, 0.0]), None).unwrap();
    let answer = client.scan(0).unwrap();
    assert_eq!(
        (answer.applied[0], answer.requested[0], &*answer.statuses),
        (0.0, 1.0, &[1.0, 9.0][..])
    );
}

#[test]
fn adjacent_addresses_share_a_request_within_the_limits() {
    let plc = Plc::start("tcp");
    let names = |prefix: &str| (0..70).map(|at| format!("{prefix}{at}:real ")).collect::<String>();
    let entry =
        |at| format!("x{at} = 'holding {} f32'\ny{at} = 'input {} f32'\n", 2 * at, 1000 + 2 * at);
    let map: String = (0..70).map(entry).collect();
    let table =
        format!("{}word_order = 'low-first'\n[map]\n{map}apart = 'input 1141 u16'", plc.route);
    let mut client = connect(&table, &wiring(&names("x"), &names("y"))).unwrap();
    let values: Vec<f64> = (0..70).map(f64::from).collect();
    plc.state().requests.clear();
    assert_eq!(exchange(&mut *client, &values).unwrap(), values);
    let requests = [(16, 0, 122), (16, 122, 18), (4, 1000, 124), (4, 1124, 16), (4, 1141, 1)];
    assert_eq!(plc.state().requests, requests);
}

#[rstest]
#[case("map.a = 'coils 0'", "map.a", "start with an address")]
#[case("map.a = '40000'", "map.a", "start with an address")]
#[case("map.a = 'coil 0 u16'", "map.a", "single bit")]
#[case("map.a = '40001 f32'", "map.a", "which word comes first")]
#[case("map.a = '40001 u16 i16'", "map.a", "at `i16`")]
#[case("map.a = '40001 u16 scale 0'", "map.a", "at `scale`")]
#[case("map.a = '40001 scale 2'", "map.a", "no numeric type")]
#[case("map.a = 'holding 65535 u32 low-first'", "map.a", "past the end")]
#[case("map = { a = '40001 u32 low-first', b = 'holding 1' }", "map.b", "overlaps `map.a`")]
#[case("map.a = 'coil 0'\nreset_coil = '00001'", "reset_coil", "overlaps")]
#[case("map.a = 'coil 0'\nunit = 0", "unit", "1 to 247")]
#[case("", "map", "no signal")]
fn wrong_settings_name_their_key(#[case] lines: &str, #[case] key: &str, #[case] words: &str) {
    let errors = target(&format!("protocol = 'modbus-rtu'\nport = 'p'\n{lines}")).validate(false);
    assert!(
        matches!(&errors[..], [error] if error.key == key && error.cause.contains(words)),
        "{errors:?}"
    );
}

#[rstest]
#[case("y = 'coil 1'", "`busy` has no address")]
#[case("busy = 'coil 1'", "`y` has no address")]
#[case("button = 'discrete 0'", "read-only")]
#[case("x = 'holding 0'", "needs a register and a type")]
#[case("buton = 'coil 0'", "did you mean `button`?")]
#[case("button = '40001 bit 0', y = '40001 bit 1'", "opposite directions")]
fn a_map_must_fit_the_bench(#[case] entries: &str, #[case] words: &str) {
    let wiring = Wiring { statuses: vec!["busy".into()], ..wiring("button x:real", "y") };
    let table = format!("{}map = {{ {entries} }}", Plc::start("tcp").route);
    assert_says(&connect(&table, &wiring).err().unwrap(), words);
}
