//! Made-up alerts for tests.

use proptest::test_runner::{Config, RngSeed};
use time::OffsetDateTime;
use time::macros::datetime;

pub const NOW: OffsetDateTime = datetime!(2026-03-10 12:00 UTC);
pub const DISTRESS_CALL: &str = "$CDDSC,12,9990000010,12,01,00,1403005015,1130,,,S,E";
pub const ROUTINE_CALL: &str = "$CDDSC,20,9990000010,00,21,26,1403005015,1130,,,B,E";
pub const SIT_185: &str = "\
1. DISTRESS COSPAS-SARSAT INITIAL ALERT
2. MSG NO 00007 XXMCC REF 00001
3. DETECTED AT 10 MAR 26 1130 UTC BY SARSAT S99
5. COUNTRY OF BEACON REGISTRATION 999/ EXAMPLE
6. USER CLASS STANDARD LOCATION \u{2013} EPIRB MMSI LAST 6 DIGITS 000001
7. EMERGENCY CODE NIL
8. POSITIONS
CONFIRMED - NIL
DOPPLER A - 40 30.0 N 050 15.0 W PROB 21 PERCENT \
DOPPLER B \u{2013} 10 15.0 S 020 45.0 E PROB 79 PERCENT
DOA/ALTITUDE - UNKNOWN
ENCODED - NIL
10. NEXT PASS/EXPECTED DATA TIMES
DOPPLER A - 10 SEP 26 1300 UTC
11. HEX ID ABCDEF012345678 HOMING SIGNAL 121.5 MHZ
16. REMARKS NIL
END OF MESSAGE";

pub fn seeded() -> Config {
    Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

/// With its checksum.
pub fn sentence(body: &str) -> String {
    let sum = body.bytes().skip(1).fold(0, |sum, byte| sum ^ byte);
    format!("{body}*{sum:02X}")
}

fn bits(value: i64, width: usize) -> String {
    format!("{value:064b}").split_off(64 - width)
}

fn letters(text: &str) -> String {
    text.bytes().map(|byte| bits(byte.into(), 6)).collect()
}

fn payload(kind: i64, mmsi: u32, rest: &str, length: usize) -> String {
    let header = [bits(kind, 6), bits(0, 2), bits(mmsi.into(), 30)].concat();
    let all = format!("{:0<length$}", header + rest);
    let armour = |start: usize| {
        let value = u8::from_str_radix(&all[start..start + 6], 2).unwrap();
        char::from(value + if value < 40 { 48 } else { 56 })
    };
    (0..length).step_by(6).map(armour).collect()
}

pub fn located_at(mmsi: u32, status: i64, lat: i64, lon: i64) -> String {
    let rest = [
        bits(status, 4),
        bits(0, 19),
        bits(lon * 600_000, 28),
        bits(lat * 600_000, 27),
    ];
    let payload = payload(1, mmsi, &rest.concat(), 168);
    sentence(&format!("!AIVDM,1,1,,A,{payload},0"))
}

/// At 40N 50W.
pub fn located(mmsi: u32, status: i64) -> String {
    located_at(mmsi, status, 40, -50)
}

pub fn safety_text(mmsi: u32, text: &str) -> String {
    let rest = format!("00{}", letters(text));
    let payload = payload(14, mmsi, &rest, 42 + 6 * text.len());
    sentence(&format!("!AIVDM,1,1,,A,{payload},2"))
}

/// Two fragments, cut in the middle of the name.
pub fn named(mmsi: u32, name: &str, talker: &str, sequence: u32, channel: &str) -> [String; 2] {
    let rest = format!("{}{}", "0".repeat(74), letters(name));
    let payload = payload(5, mmsi, &rest, 426);
    let (head, tail) = payload.split_at(21);
    [
        sentence(&format!("!{talker}VDM,2,1,{sequence},{channel},{head},0")),
        sentence(&format!("!{talker}VDM,2,2,{sequence},{channel},{tail},2")),
    ]
}
