//! AIS as a table, as the US and Danish archives write it.

use egc::Problem;
use sheet::{Column, DateOrder, Row, Table, quoted};
use time::OffsetDateTime;

use crate::casualty::shortened;
use crate::forms::ais::{Heard, Status};
use crate::forms::beacons::is_beacon;
use crate::forms::nmea::unix_time;
use crate::forms::stream::Unreadable;
use crate::forms::usable_position;
use crate::vessels::{self, read_imo, read_mmsi};

const NEEDED: usize = 4;
const COLUMNS: [Column; 11] = [
    &["mmsi", "mmsi number"],
    &[
        "time",
        "base date time",
        "timestamp",
        "date time",
        "time utc",
        "timestamp utc",
    ],
    &["lat", "latitude"],
    &["lon", "longitude", "long", "lng"],
    &["sog", "speed", "knots"],
    &["cog", "course"],
    &["status", "navigational status", "nav status"],
    &["name", "vessel name", "ship name"],
    &["call sign"],
    &["imo", "imo number"],
    &["type of mobile"],
];
/// The Danish archive lists these beside the ships.
const NO_VESSELS: [&str; 3] = ["Base Station", "AtoN", "SAR Airborne"];
/// AIS sends this speed and this course when it has none.
const NO_SPEED: f64 = 102.3;
const NO_COURSE: f64 = 360.0;
const LONGEST_NAME: usize = 200;

pub struct Archive {
    /// How many rows are in order.
    pub sound: usize,
    pub unreadable: Unreadable,
    pub left_out: Vec<String>,
}

pub fn read(file: &[u8], mut hear: impl FnMut(Heard)) -> Result<Archive, Problem> {
    let table = Table::read(file, &COLUMNS, NEEDED)?;
    let is_danish = table.has("type of mobile") || file.starts_with(b"# Timestamp");
    let order = table
        .date_order(&["time"])
        .or(is_danish.then_some(DateOrder::DayFirst));
    let mut archive = Archive {
        sound: 0,
        unreadable: Unreadable::default(),
        left_out: vessels::left_out(&table),
    };
    for row in table.rows() {
        let kind = row.get("type of mobile");
        if NO_VESSELS
            .iter()
            .any(|name| name.eq_ignore_ascii_case(kind))
        {
            archive.sound += 1;
            continue;
        }
        match read_row(row, order) {
            Ok(heard) => {
                archive.sound += 1;
                hear(heard);
            }
            Err(why) => {
                archive
                    .unreadable
                    .add(1, || format!("{}: {why}", row.place()));
                // A beacon rings even without its time and place.
                if let Some(beacon) = identify(row).ok().filter(|one| is_beacon(&one.mmsi)) {
                    hear(beacon);
                }
            }
        }
    }
    Ok(archive)
}

fn identify(row: Row) -> Result<Heard, String> {
    Ok(Heard {
        mmsi: row.read("mmsi", read_mmsi)?,
        status: status(row.get("status")),
        name: words(row.get("name")),
        call_sign: words(row.get("call sign")),
        // The US archive writes IMO0000000 for none.
        imo: read_imo(row.get("imo")).ok().filter(|imo| imo != "0000000"),
        whole: row.text(),
        ..Heard::default()
    })
}

fn read_row(row: Row, order: Option<DateOrder>) -> Result<Heard, String> {
    row.check_width()?;
    let lat = row.optional("lat", |cell| degrees(cell, 90.0))?.flatten();
    let lon = row.optional("lon", |cell| degrees(cell, 180.0))?.flatten();
    let below = |column, limit: f64| -> Result<Option<f32>, String> {
        let number = row.optional(column, sheet::read_number)?;
        let known = number.filter(|number| (0.0..limit).contains(number));
        Ok(known.map(|number| number as f32))
    };
    Ok(Heard {
        at: Some(row.read("time", |cell| time(cell, order))?),
        position: lat
            .zip(lon)
            .and_then(|(lat, lon)| usable_position(lat, lon)),
        knots: below("sog", NO_SPEED)?,
        course: below("cog", NO_COURSE)?,
        ..identify(row)?
    })
}

/// One degree beyond the limit means that the ship has no fix.
fn degrees(cell: &str, limit: f64) -> Result<Option<f64>, String> {
    let degrees = sheet::read_number(cell)?;
    if degrees.abs() <= limit {
        Ok(Some(degrees))
    } else if degrees == limit + 1.0 {
        Ok(None)
    } else {
        Err(format!(
            "{} is not from -{limit} to {limit}. Write it in decimal degrees.",
            quoted(cell)
        ))
    }
}

fn time(cell: &str, order: Option<DateOrder>) -> Result<OffsetDateTime, String> {
    unix_time(cell).map_or_else(|| sheet::read_time(cell, order), Ok)
}

/// The Danish archive writes it in words, and 15 as `Unknown value`.
fn status(cell: &str) -> Status {
    let words = cell.to_lowercase();
    let number = sheet::read_whole(cell).ok();
    if number == Some(15) || words == "unknown value" {
        Status::Test
    } else if number == Some(14) || words.contains("sart") {
        Status::Active
    } else {
        Status::Other
    }
}

/// As one line. Three dots show where a long one was cut.
fn words(cell: &str) -> Option<String> {
    let line = cell.replace(char::is_control, " ");
    let line = line.trim();
    let is_blank = ["", "-", "unknown", "n/a", "#n/a", "null"].contains(&&*line.to_lowercase());
    (!is_blank).then(|| shortened(line, LONGEST_NAME))
}

#[cfg(test)]
mod tests {
    use chart::Position;
    use proptest::prelude::*;
    use time::macros::datetime;

    use super::*;
    use crate::forms::examples::seeded;

    const US: &str = "MMSI,BaseDateTime,LAT,LON,SOG,COG,VesselName,IMO,Status\n";
    const DANISH: &str = "# Timestamp,Type of mobile,MMSI,Latitude,Longitude,Callsign\n";

    fn heard_in(heading: &str, rows: &str) -> Vec<Heard> {
        let mut all = Vec::new();
        read(format!("{heading}{rows}").as_bytes(), |heard| {
            all.push(heard);
        })
        .unwrap();
        all
    }

    #[test]
    fn the_us_archives_marks_for_unknown_are_no_values() {
        let row = "999000001,2026-03-04T05:06:07,40.5,-50.25,102.3,360.0,ALPHA,IMO0000000,0";
        let heard = heard_in(US, row).remove(0);
        assert_eq!(heard.name.as_deref(), Some("ALPHA"));
        assert_eq!((heard.knots, heard.course, heard.imo), (None, None, None));
    }

    #[test]
    fn the_danish_archive_puts_the_day_first() {
        let heard = heard_in(
            DANISH,
            "04/03/2026 05:06:07,Class A,999000001,55,11,Unknown",
        );
        assert_eq!(heard[0].at, Some(datetime!(2026-03-04 05:06:07 UTC)));
    }

    #[test]
    fn a_name_with_a_control_character_or_too_many_letters_is_cleaned() {
        assert_eq!(words("SEA\u{7}BIRD").unwrap(), "SEA BIRD");
        assert_eq!(words(&"Ø".repeat(300)).unwrap(), "Ø".repeat(200) + "...");
    }

    #[test]
    fn a_base_station_is_no_vessel() {
        assert!(heard_in(DANISH, "04/03/2026 05:06:07,Base Station,9990001,55,11,").is_empty());
    }

    #[test]
    fn a_bad_row_is_named_and_the_others_are_read() {
        let file = format!("{US}999000001,2026-03-04,95,1\n999000002,2026-03-04,40,1");
        let archive = read(file.as_bytes(), drop).unwrap();
        assert_eq!(archive.sound, 1);
        assert!(archive.unreadable.reasons[0].starts_with("Line 2: under lat"));
    }

    #[test]
    fn a_beacon_in_a_bad_row_is_still_heard() {
        let heard = heard_in(US, "970990001,never,40,1,,,,,14");
        assert_eq!(heard[0].status, Status::Active);
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn a_position_reads_the_same_with_decimal_commas(lat in 1.0..90.0, lon in -180.0..180.0) {
            let row = format!("999000001;2026-03-04 05:06;{lat};{lon}").replace('.', ",");
            let heard = heard_in("mmsi;time;lat;lon\n", &row);
            prop_assert_eq!(heard[0].position, Some(Position::new(lat, lon)));
        }
    }
}
