use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sheet::{Column, DateOrder, Table, decode, read_time, show_time, write_csv};
use time::macros::datetime;

const COLUMNS: &[Column] = &[&["name"], &["call sign", "callsign"]];

fn cells(bytes: &[u8]) -> Vec<String> {
    Table::read(bytes, COLUMNS, 2)
        .unwrap()
        .each(|row| Ok(format!("{}/{}", row.get("name"), row.get("call sign"))))
        .unwrap()
}

#[test]
fn a_table_reads_the_same_however_it_was_saved() {
    let utf16: Vec<u8> = "name\tcall sign\r\nÅsa\tLA1\r\n"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    for saved in [
        "name,call sign\nÅsa,LA1".as_bytes(),
        "\u{feff}Fleet list, 2026\n\nCALL_SIGN;Name;Note\n;;\n LA1 ;Åsa;x\n".as_bytes(),
        b"sep=;\rname;callsign\r\xC5sa;LA1\r",
        &utf16,
    ] {
        assert_eq!(cells(saved), ["Åsa/LA1"]);
    }
}

#[test]
fn a_missing_column_is_named() {
    assert!(
        Table::read(b"name,flag\nA,B", COLUMNS, 2)
            .unwrap_err()
            .message
            .contains("no column with the heading call sign")
    );
}

#[test]
fn a_workbook_is_refused_with_the_remedy() {
    assert!(
        decode(b"PK\x03\x04")
            .unwrap_err()
            .message
            .contains("Save it as")
    );
}

#[test]
fn a_row_with_too_many_cells_is_named() {
    let spilt = Table::read(b"name,call sign\nA,B,C", COLUMNS, 2)
        .unwrap()
        .each(|_| Ok(()));
    assert!(spilt.unwrap_err()[0].message.starts_with("Line 2"));
}

#[test]
fn a_formula_is_written_as_text_and_read_back() {
    let written = write_csv(["name", "call sign"], [["=1+1".into(), "@A".into()]]);
    assert!(String::from_utf8_lossy(&written).contains("\"'=1+1\",\"'@A\""));
    assert_eq!(cells(&written), ["=1+1/@A"]);
}

#[test]
fn times_are_read_in_every_usual_spelling() {
    for typed in [
        "2026-12-21 14:30",
        "211430 UTC DEC 26",
        "211430Z dec 2026",
        "21.12.2026 1430",
        "12/21/26 2:30 pm",
        "Mon, 21 Dec 2026 16:30:00 +0200",
        "2026-12-21T09:30:00-05:00",
        "Dec 21st, 2026 14:30",
    ] {
        assert_eq!(
            read_time(typed, None),
            Ok(datetime!(2026-12-21 14:30 UTC)),
            "{typed}"
        );
    }
}

#[test]
fn an_ambiguous_date_is_refused_with_both_readings() {
    assert!(
        read_time("01/02/2026", None)
            .unwrap_err()
            .contains("2026-02-01 or 2026-01-02")
    );
}

#[test]
fn an_impossible_date_or_unknown_zone_is_refused() {
    assert!(
        read_time("2026-02-30", None).is_err() && read_time("2026-12-21 14:30 EST", None).is_err()
    );
}

#[test]
fn one_clear_date_shows_the_order_of_all() {
    assert_eq!(
        DateOrder::shown_by(["01/02/2026", "13/02/2026"].into_iter()),
        Some(DateOrder::DayFirst)
    );
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn whatever_is_read_as_a_time_is_shown_and_read_again(
        typed in "[0-9]{1,4}[-/. ][0-9]{1,2}[-/. ][0-9]{1,4}[-+:0-9 Té]{0,12}"
    ) {
        if let Ok(at) = read_time(&typed, None) {
            prop_assert_eq!(read_time(&show_time(at), None).map(show_time), Ok(show_time(at)));
        }
    }
}

#[test]
fn whole_numbers_read_however_they_are_dressed() {
    for typed in [
        "1605",
        "01605",
        "1,605",
        "1.605",
        "1\u{a0}605",
        "1605.0",
        "1.605E+03",
    ] {
        assert_eq!(sheet::read_whole(typed), Ok(1605), "{typed}");
    }
    assert_eq!(
        sheet::read_whole(&sheet::decode("１６０５".as_bytes()).unwrap()),
        Ok(1605)
    );
}

#[test]
fn what_is_no_whole_number_is_refused() {
    for typed in ["", "16.05", "-1", "1,60,5", "x", "1.61E+03"] {
        assert!(sheet::read_whole(typed).is_err(), "{typed}");
    }
}
