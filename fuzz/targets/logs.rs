//! Logs and tables. An input is a file, read as signals, as a sheet and as a network's recording.

#![no_main]

use std::path::Path;

use dryrig_fuzz::{scratch, snippets, sow, texts};
use dryrig_input::{Column, ColumnKind, Diagnostic, Log, read_sheets};
use dryrig_link::Trace;

const SEEDS: [&str; 7] = [
    "time [ms],a,n,x\n0,0,1,0.5\n10,true,-2,1e3\n",
    "sep=;\n\"Time\";a;x [mm]\n0,5;VRAI;1 234,5\n1,5;0;\n",
    "time\ta\te\n2024-02-29T23:59:59.5+01:00\t1\t\n2024-03-01 00:00:00Z\t0\t1\n",
    "Date;Time;a\n31.12.2023;23:59:59,250;1\n01.01.2024;00:00:01;0\n",
    "$timescale 10 us $end $scope module m $end $var wire 1 ! a $end $var wire 8 # n [7:0] $end\n\
     $var real 64 % x $end $var event 1 & e $end $upscope $end $enddefinitions $end\n\
     #0 $dumpvars 0! b101 # r1.5 % $end\n#20 1! 1& bx #\n",
    "[1700000000.25] 64 bytes from host: icmp_seq=1 ttl=64 time=1.25 ms\n\
     [1700000002.25] 64 bytes from host: icmp_seq=3 ttl=64 time=2 ms (DUP!)\n\
     4 packets transmitted, 2 received\n",
    "Reply from host: bytes=32 time<1ms TTL=64\nRequest timed out.\n",
];

libfuzzer_sys::fuzz_target!(init: sow(seeds()), |input: &[u8]| {
    let path = scratch().join("log");
    std::fs::write(&path, input).unwrap();
    let errors = [rows(&path).err(), read_sheets(&path).err(), Trace::read(&path, None).err()];
    errors.iter().flatten().for_each(|error| drop(error.to_string()));
});

fn seeds() -> Vec<Vec<u8>> {
    let wide = SEEDS[0].encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [SEEDS.map(String::from).to_vec(), texts("tests", "csv"), snippets()].concat();
    texts.into_iter().map(String::into_bytes).chain([wide]).collect()
}

fn rows(path: &Path) -> Result<(), Diagnostic> {
    use ColumnKind::{Bool, Event, Int, Real};
    let columns = [("a", Bool), ("e", Event), ("n", Int), ("x", Real)];
    let mut log = Log::open(path, &columns.map(|(name, kind)| Column::optional(name, kind)))?;
    let mut before = 0;
    while let Some(row) = log.next_row()? {
        assert!(row.time >= before && row.values.iter().all(|value| value.is_finite()));
        before = row.time;
    }
    Ok(())
}
