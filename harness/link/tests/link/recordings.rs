use dryrig_link::{Change, Fate, Link, Loss, StepError, Traces};
use rstest::rstest;

use crate::step::{BYTES, MS, arrivals, parse};

fn read(content: impl AsRef<[u8]>, scope: &str, options: &str) -> Result<Change, StepError> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("log.txt"), content).unwrap();
    let step = format!("{scope} replay \"log.txt\" {options}");
    parse(&step, &mut Traces::new(folder.path())).map(|mut changes| changes.remove(0))
}

fn playing(change: &Change) -> Link {
    let mut link = Link::new(1, "1");
    link.apply(0, change);
    link
}

/// Each sample's delay in milliseconds, or -1 for a loss.
fn samples(change: &Change) -> Vec<f64> {
    let mut link = playing(change);
    let delay = |frame| {
        let now = frame as i64 * 100_000 * MS;
        link.sensors.send(now, frame, BYTES).arrival().map_or(-1.0, |at| (at - now) as f64 / 1e6)
    };
    (0..change.trace().unwrap().summary().sent as u64).map(delay).collect()
}

const LINUX: &str = "PING plc (192.0.2.1) 56(84) bytes of data.
64 bytes from 192.0.2.1: icmp_seq=3 ttl=64 time=20.0 ms
64 bytes from 192.0.2.1: icmp_seq=2 ttl=64 time=1100 ms
64 bytes from 192.0.2.1: icmp_seq=3 ttl=64 time=24.0 ms (DUP!)
From 192.0.2.9 icmp_seq=4 Destination Host Unreachable
ping: sendmsg: Network is unreachable
[1700000000.5] 64 bytes from 192.0.2.1: icmp_seq=5 ttl=64 time=8.00 ms

--- plc ping statistics ---
6 packets transmitted, 3 received, +1 duplicates, 50% packet loss, time 5006ms
rtt min/avg/max/mdev = 8.000/288.000/1100.000/468.000 ms
";

const MACOS: &str = "PING plc (192.0.2.1): 56 data bytes
Request timeout for icmp_seq 0
Request timeout for icmp_seq 1
64 bytes from 192.0.2.1: icmp_seq=1 ttl=64 time=1200.5 ms
92 bytes from 192.0.2.9: Destination Host Unreachable
64 bytes from 192.0.2.1: icmp_seq=2 ttl=64 time=3.125 ms
3 packets transmitted, 2 packets received, 33.3% packet loss
";

const WINDOWS: &str = "\r\nPinging 192.0.2.1 with 32 bytes of data:\r
Reply from 192.0.2.1: bytes=32 time=14ms TTL=64\r
Request timed out.\r
Reply from 192.0.2.9: Destination host unreachable.\r
Reply from 192.0.2.1: bytes=32 time<1ms TTL=64\r
\r
Ping statistics for 192.0.2.1:\r
    Packets: Sent = 4, Received = 3, Lost = 1 (25% loss),\r
Approximate round trip times in milli-seconds:\r
    Minimum = 0ms, Maximum = 14ms, Average = 7ms\r
";

/// In code page 850, as a French console writes it.
const FRENCH: &[u8] =
    b"Envoi d'une requ\x88te 'Ping'  192.0.2.1 avec 32 octets de donn\x82es\xff:\r
R\x82ponse de 192.0.2.1\xff: octets=32 temps=14 ms TTL=64\r
D\x82lai d'attente de la demande d\x82pass\x82.\r
R\x82ponse de 192.0.2.9\xff: Impossible de joindre l'h\x93te de destination.\r
R\x82ponse de 192.0.2.1\xff: octets=32 temps<1ms TTL=64\r
    Paquets\xff: envoy\x82s = 4, re\x87us = 3, perdus = 1 (perte 25%),\r
";

#[rstest]
#[case(LINUX, &[-1.0, 1100.0, 20.0, -1.0, 8.0, -1.0])]
#[case(MACOS, &[-1.0, 1200.5, 3.125])]
#[case(WINDOWS, &[14.0, -1.0, -1.0, 0.5])]
#[case(FRENCH, &[14.0, -1.0, -1.0, 0.5])]
#[case(format!("{MACOS}{WINDOWS}"), &[-1.0, 1200.5, 3.125, 14.0, -1.0, -1.0, 0.5])]
#[case("PING a (a): 56 data bytes\n64 bytes from a: seq=1 ttl=64 time=2.5 ms\n", &[-1.0, 2.5])]
#[case("64 octets de a : icmp_seq=7 ttl=64 temps=0,25 ms\n9 packets transmitted\n", &[0.25])]
#[case("icmp_seq=65534 time=1 ms\nicmp_seq=0 time=3 ms\nicmp_seq=65535 time=2 ms\nicmp_seq=2 time=4 ms", &[1.0, 2.0, 3.0, -1.0, 4.0])]
#[case("icmp_seq=9 time=1 ms\nicmp_seq=7 time=3 ms", &[3.0, -1.0, 1.0])]
#[case("icmp_seq=1 time=1 ms\nicmp_seq=2 time=2 ms\nicmp_seq=1 time=3 ms", &[1.0, 2.0, 3.0])]
fn ping_logs(#[case] log: impl AsRef<[u8]>, #[case] want: &[f64]) {
    assert_eq!(samples(&read(log, "sensors", "").unwrap()), want);
}

#[rstest]
#[case("pub_time(ms) delay(ms) cell\n1721 51 5C4 \n1722 19 5C4 \n", "", &[51.0, 19.0])]
#[case("Delay survey\nn;RTT [s]\n1;0,25\n2;\n3;lost\n", "", &[250.0, -1.0, -1.0])]
#[case("n,latency_us\n1,1.5e3\n", "", &[1.5])]
#[case("up_delay_ms,down_delay_ms\n1,2\n", "column down_delay", &[2.0])]
#[case("n,x\n1,2ms\n2,1 s\n", "column \"X\"", &[2.0, 1000.0])]
#[case("5\n7\n", "unit ms", &[5.0, 7.0])]
fn tables(#[case] table: &str, #[case] options: &str, #[case] want: &[f64]) {
    assert_eq!(samples(&read(table, "sensors", options).unwrap()), want);
}

#[rstest]
#[case("n,delay\n1,5\n", "", "log.txt:2:3: this delay has no unit")]
#[case("n,delay_min\n1,5\n", "", "no unit")]
#[case("n,delay_ms\n1,5\n2,-3\n", "", "log.txt:3:3: this is not a delay")]
#[case("n,delay_ms\n1,5\n2,slow\n", "", "not a delay")]
#[case("n;delay_ms\n1;51\n2;1,084\n", "", "decimals or thousands")]
#[case("delay_ms,rtt_ms\n1,2\n", "", "both `delay_ms` and `rtt_ms`")]
#[case("a,b\n1,2\n", "", "obvious delay column")]
#[case("a,b\n1,2\n", "column c", "no column is called `c`")]
#[case("1,2\n3,4\n", "", "no headings")]
#[case("delay_ms\n1\n", "unit s", "unit is not that of")]
#[case("delay_ms\n", "", "holds no delay")]
#[case("", "", "empty")]
#[case("Request timeout for icmp_seq 0\n", "", "holds no delay")]
#[case("icmp_seq=1 time=1 ms\nicmp_seq=2 time=1", "", "log.txt:2:1: this reply's time")]
#[case(&LINUX.replace("6 packets", "99999999999 packets"), "", "over 10000000 requests")]
#[case(&WINDOWS.replace("Sent = 4", "Sent = 9"), "", "counts 9 requests, but 4")]
#[case(LINUX, "column time", "not a table")]
fn bad_recordings_are_refused(#[case] content: &str, #[case] options: &str, #[case] cause: &str) {
    let error = read(content, "both", options).unwrap_err();
    assert!(error.token == 1 && error.cause.contains(cause), "{error:?}");
}

#[test]
fn the_summary_counts_gaps_and_duplicates() {
    let summary = read(LINUX, "both", "").unwrap().trace().unwrap().summary().to_string();
    let want = "log.txt: 6 pings sent, 3 answered, 3 lost (50.00%), 1 duplicated; \
                minimum 8 ms, mean 376 ms, maximum 1100 ms";
    assert_eq!(summary, want);
}

#[test]
fn a_round_trip_is_split_and_loses_or_repeats_one_frame() {
    let mut link = playing(&read(LINUX, "both", "").unwrap());
    let [lost, _, twice] = [0, 1, 2].map(|frame| {
        let now = frame as i64 * 1000 * MS;
        (link.sensors.send(now, frame, BYTES), link.commands.send(now, frame, BYTES))
    });
    assert_eq!(lost, (Fate::Lost(Loss::Recorded), Fate::at(10 * MS)));
    let copied =
        Fate::Delivered { arrival: 2010 * MS, duplicate: Some(2014 * MS), flipped_bit: None };
    assert_eq!(twice, (copied, Fate::at(2010 * MS)));
}

#[rstest]
#[case("", [1, 12, 21, 32, 41])]
#[case("one_way", [2, 14, 22, 34, 42])]
#[case("every 20ms", [1, 11, 22, 32, 41])]
fn a_recording_starts_again_at_its_end(#[case] options: &str, #[case] want: [i64; 5]) {
    let change = read("delay [ms]\n2\n4\n", "both", options).unwrap();
    assert_eq!(arrivals(&mut playing(&change), 5), want);
}
