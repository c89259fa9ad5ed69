//! The words that say what the positions after them mark out.

use winnow::Parser;
use winnow::ascii::multispace0;
use winnow::combinator::{alt, opt, preceded, repeat, terminated};
use winnow::token::one_of;

use super::{Parsed, Phrase, digits, letters, word};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cue {
    Area,
    /// The bare word, which makes an area only of corners that follow at once.
    MaybeArea,
    Line,
    /// Makes a line only of positions that follow at once.
    MaybeLine,
    Points,
    /// In nautical miles.
    Within(f64),
    /// `AND` or `TO`, between two positions.
    Join,
}

const UNITS: [&str; 19] = [
    "ONE",
    "TWO",
    "THREE",
    "FOUR",
    "FIVE",
    "SIX",
    "SEVEN",
    "EIGHT",
    "NINE",
    "TEN",
    "ELEVEN",
    "TWELVE",
    "THIRTEEN",
    "FOURTEEN",
    "FIFTEEN",
    "SIXTEEN",
    "SEVENTEEN",
    "EIGHTEEN",
    "NINETEEN",
];
const TENS: [&str; 8] = [
    "TWENTY", "THIRTY", "FORTY", "FIFTY", "SIXTY", "SEVENTY", "EIGHTY", "NINETY",
];

fn amount(input: &mut &str) -> Parsed<f64> {
    let place = |names: &'static [&'static str]| {
        terminated(
            letters.verify_map(move |found| names.iter().position(|name| *name == found)),
            (opt('-'), multispace0),
        )
    };
    let thousands = (digits(1..=3), ',', digits(3..=3))
        .take()
        .verify_map(|number: &str| {
            number
                .replace(',', "")
                .parse()
                .ok()
                .filter(|_| !number.starts_with('0'))
        });
    let decimal = (digits(1..=6), opt((one_of(['.', ',']), digits(1..=3))))
        .take()
        .verify_map(|number| sheet::read_number(number).ok());
    alt((
        terminated(alt((thousands, decimal)), (opt('-'), multispace0)),
        (opt(place(&UNITS[..1])), word(&["HALF"]), opt(word(&["A"]))).value(0.5),
        (place(&TENS), opt(place(&UNITS[..9])))
            .map(|(tens, units)| (20 + 10 * tens + units.map_or(0, |units| units + 1)) as f64),
        (place(&UNITS), opt(word(&["HUNDRED"])))
            .map(|(units, hundred)| (units + 1) as f64 * hundred.map_or(1.0, |_| 100.0)),
    ))
    .parse_next(input)
}

/// In nautical miles, which is what a mile is at sea.
fn distance(input: &mut &str) -> Parsed<f64> {
    let metres = alt((
        preceded(
            opt(word(&["NAUTICAL"])),
            word(&["MILE", "MILES", "NM", "NMS", "MILLAS", "MILHAS", "MN"]),
        )
        .value(1852.0),
        word(&["KM", "KILOMETERS", "KILOMETRES", "KILOMETER", "KILOMETRE"]).value(1000.0),
        word(&["METER", "METERS", "METRE", "METRES", "METROS", "MTRS"]).value(1.0),
        word(&["YARD", "YARDS"]).value(0.9144),
        word(&["CABLES"]).value(185.2),
    ));
    (amount, metres)
        .map(|(amount, metres)| amount * metres / 1852.0)
        .verify(|miles| *miles > 0.0 && *miles < 5000.0)
        .parse_next(input)
}

/// `5 NM RADIUS`, `120 NM AROUND`.
pub(super) fn radius(input: &mut &str) -> Parsed<Phrase> {
    terminated(distance, word(&["RADIUS", "AROUND"]))
        .map(|miles| Phrase::Cue(Cue::Within(miles)))
        .parse_next(input)
}

pub(super) fn cue(input: &mut &str) -> Parsed<Phrase> {
    let filler = || repeat(0..=2, word(&["A", "OF", "DE", "THE"])).map(|()| ());
    let bounded = word(&[
        "BOUND",
        "BOUNDED",
        "DELIMITED",
        "LIMITED",
        "ENCLOSED",
        "DEFINED",
        "FORMED",
        "LIMITADA",
        "DELIMITADA",
        "COMPRENDIDA",
    ]);
    // An area is often bound by "LINES JOINING" its corners.
    let by_lines = (
        opt(word(&["BY", "POR"])),
        filler(),
        opt((
            word(&["LINE", "LINES"]),
            opt(word(&["JOINING", "CONNECTING"])),
        )),
    );
    let moved = word(&[
        "MOVED",
        "RELOCATED",
        "SHIFTED",
        "CHANGED",
        "REPOSITIONED",
        "DRIFTED",
    ]);
    let cue = alt((
        (
            word(&["WITHIN", "RADIUS", "RADIO", "RAIO"]),
            filler(),
            distance,
            opt(word(&["RADIUS"])),
        )
            .map(|(_, (), miles, _)| Cue::Within(miles)),
        alt((
            (bounded, by_lines).void(),
            word(&["POLYGON", "CORNERS", "BOX"]).void(),
        ))
        .value(Cue::Area),
        (
            word(&["AREA", "AREAS", "ZONE"]),
            opt(word(&["BETWEEN", "ENTRE", "JOINING"])),
        )
            .value(Cue::MaybeArea),
        word(&["TRACKLINE", "TRACKLINES", "TRACK", "JOINING", "CONNECTING"]).value(Cue::Line),
        alt((
            (moved, opt(word(&["FROM"]))).void(),
            word(&["VICINITY"]).void(),
        ))
        .value(Cue::Points),
        word(&[
            "BETWEEN", "FROM", "ALONG", "LINE", "LINES", "ROUTE", "ENTRE",
        ])
        .value(Cue::MaybeLine),
        word(&["AND", "TO", "THENCE", "Y", "E"]).value(Cue::Join),
    ));
    alt((radius, cue.map(Phrase::Cue))).parse_next(input)
}
