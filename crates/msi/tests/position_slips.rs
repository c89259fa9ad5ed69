//! Every group that looks like a position is read exactly, or asked about.

use chart::Position;
use msi::Reading;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

/// Degrees, minutes, and then `t` for decimals or `s` for seconds. `h` is the hemisphere.
const SPELLINGS: &[&str] = &[
    "d-mh",
    "d-m.th",
    "d-m,t h",
    "d - m.t h",
    "d m.th",
    "d-m-sh",
    "d m sh",
    "d°m.t'h",
    "d°m's\"h",
    "dmh",
    "dm.th",
    "dmsh",
    "d:m:sh",
    "hd-m.t",
    "h d m.t",
];
const LABELS: &[&str] = &[
    "",
    "WRECK IN ",
    "FLOAT 2: ",
    "S3: ",
    "N1 ",
    "BUOY 7 ",
    "NO 12: ",
    "120-04: ",
    "A.",
    "(B) ",
    "E ",
    "1. ",
    "4) ",
    "MARK 5 - ",
    "FL 5S\n",
    "AT 1200 UTC ",
];
const ENDINGS: &[&str] = &[
    "",
    ".",
    " WEST STAR",
    ", 12 METRES",
    "\n2. KEEP CLEAR",
    " (NEW)",
];
const SEPARATORS: &[&str] = &[" ", ", ", " - ", "/", "\n"];
const WRONG_MARKS: &[&str] = &["", " ", "-", "--", ".", "..", ". ", ",", "/", "_", "'", ";"];

#[derive(Clone, Debug)]
struct Written {
    text: String,
    value: Position,
}

fn spell(spelling: &str, degrees: &str, minutes: u8, rest: u8, hemisphere: char) -> String {
    let part = |c: char| match c {
        'd' => degrees.to_owned(),
        'm' => format!("{minutes:02}"),
        't' | 's' => format!("{rest:02}"),
        'h' => hemisphere.to_string(),
        _ => c.to_string(),
    };
    spelling.chars().map(part).collect()
}

prop_compose! {
    fn written()(
        spelling in select(SPELLINGS),
        separator in select(SEPARATORS),
        lat in 0..90_u8,
        lon in 0..180_u8,
        figures in prop::array::uniform4(0..60_u8),
        north_south in select(&['N', 'S'][..]),
        east_west in select(&['E', 'W'][..]),
    ) -> Written {
        let unit = match spelling {
            _ if spelling.contains('t') => 6000.0,
            _ if spelling.contains('s') => 3600.0,
            _ => f64::INFINITY,
        };
        let value = |degrees: u8, minutes: u8, rest: u8, hemisphere: char| {
            let size = f64::from(degrees) + f64::from(minutes) / 60.0 + f64::from(rest) / unit;
            if "SW".contains(hemisphere) { -size } else { size }
        };
        let halves = [
            spell(spelling, &format!("{lat:02}"), figures[0], figures[1], north_south),
            spell(spelling, &format!("{lon:03}"), figures[2], figures[3], east_west),
        ];
        Written {
            text: halves.join(separator),
            value: Position::new(
                value(lat, figures[0], figures[1], north_south),
                value(lon, figures[2], figures[3], east_west),
            ),
        }
    }
}

/// A letter for a digit, a wrong mark for a mark, or a lost hemisphere.
fn with_slip(text: &str, place: Index, mark: &str) -> String {
    let mut parts: Vec<_> = text.chars().map(String::from).collect();
    let part = place.get_mut(&mut parts);
    *part = match part.as_str() {
        "N" | "S" | "E" | "W" => "",
        digit if digit.parse::<u8>().is_ok() => "O",
        _ => mark,
    }
    .to_owned();
    parts.concat()
}

fn is_exact(reading: &Reading, value: Position) -> bool {
    matches!(reading.positions.as_slice(), [only] if only.value.miles_to(value) < 0.001)
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        cases: 2000,
        ..Default::default()
    })]

    #[test]
    fn labels_and_names_are_no_part_of_a_position(
        label in select(LABELS),
        position in written(),
        ending in select(ENDINGS),
    ) {
        let text = format!("{label}{}{ending}", position.text);
        let reading = Reading::of(&text, None);
        prop_assert!(is_exact(&reading, position.value), "{text:?}");
        prop_assert!(reading.problems.is_empty(), "{text:?}");
    }

    #[test]
    fn a_slip_is_read_exactly_or_asked_about(
        label in select(LABELS),
        position in written(),
        place: Index,
        mark in select(WRONG_MARKS),
        ending in select(ENDINGS),
    ) {
        let typed = with_slip(&position.text, place, mark);
        let text = format!("{label}{typed}{ending}");
        let reading = Reading::of(&text, None);
        let end = label.len() + typed.chars().count();
        let mut spans = reading.problems.iter().filter_map(|problem| problem.span);
        let asked = spans.any(|span| span.start < end && span.end > label.len());
        prop_assert!(asked || is_exact(&reading, position.value), "{text:?}");
    }
}
