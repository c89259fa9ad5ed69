//! The words that say what the positions after them mark out.

use winnow::Parser;
use winnow::ascii::multispace0;
use winnow::combinator::{alt, opt, peek, repeat, terminated};
use winnow::error::EmptyError;
use winnow::token::one_of;

use super::position::pair;
use super::{Parsed, Phrase, digits, gap, letters, word};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cue {
    Area,
    /// The bare word, which makes an area only of plain corners that follow soon.
    MaybeArea,
    Line,
    /// Makes a line only of positions that follow at once.
    MaybeLine,
    /// `DEFINED BY`, which is said of tracks as well as of areas.
    Defined,
    Points,
    Centre,
    /// In nautical miles, round what follows.
    Within(f64),
    /// In nautical miles, round what went before if that is a point.
    Radius(f64),
    /// `THENCE`, or the coast: the boundary goes on, whatever words come next.
    Onward,
    /// `IN` or `AT`: the place of a thing.
    Place,
    /// `AND`, `THE FOLLOWING POSITIONS` and the like, which part nothing.
    Filler,
}

/// The words that are a cue by themselves, in English, French, Spanish and Portuguese.
const WORDS: [(Cue, &str); 10] = [
    (
        Cue::Area,
        "POLYGON POLYGONE POLIGONO CORNERS BOX VERTICES SOMMETS QUADRILATERE",
    ),
    (
        Cue::MaybeArea,
        "AREA AREAS ZONE ZONES ZONA ZONAS SECTEUR SECTEURS BOUNDARY PERIMETRE",
    ),
    (
        Cue::Line,
        "TRACKLINE TRACKLINES TRACK TRACKS JOINING JOININGLINE JOININGLINES CONNECTING \
         CENTRELINE CENTERLINE WAYPOINTS JOIGNANT RELIANT UNEN UNIENDO",
    ),
    (
        Cue::MaybeLine,
        "BETWEEN FROM ALONG LINE LINES ROUTE ROUTES ENTRE LIGNE LINEA LINHA RUTA DERROTA TRAJET",
    ),
    (
        Cue::Defined,
        "DEFINED FORMED DEFINI DEFINIE DEFINIDA DEFINIDO FORMADA",
    ),
    (Cue::Points, "VICINITY"),
    (
        Cue::Centre,
        "CENTRE CENTER CENTRED CENTERED CENTREE CENTRO CENTRADA CENTRADO",
    ),
    (
        Cue::Onward,
        "THEN THENCE COAST COASTAL COASTLINE SHORE SHORELINE PUIS COTE RIVAGE LUEGO COSTA",
    ),
    (Cue::Place, "IN AT EN EM NEAR"),
    (
        Cue::Filler,
        "AND TO BY OF THE FOLLOWING BELOW POSITION POSITIONS PSN PSNS POS POINT POINTS PT WP WPT \
         CORNER COORDINATES LAT LATITUDE LATITUD ET DE LA LE LES PAR COORDONNEES SUIVANTS \
         SUIVANTES LOS LAS POR HASTA PUNTO PUNTOS POSICION POSICIONES COORDENADAS SIGUIENTES",
    ),
];
const BOUNDED: &str = "BOUND BOUNDED BOUNDING BORDERED DELIMITED LIMITED ENCLOSED DELIMITE \
    DELIMITEE DELIMITES DELIMITEES LIMITEE LIMITADA LIMITADO DELIMITADA DELIMITADAS DELIMITADO \
    COMPRENDIDA";
const MOVED: &str = "MOVED RELOCATED SHIFTED CHANGED REPOSITIONED DRIFTED DEPLACEE TRASLADADA";
const ROUND: &str = "OF FROM AROUND ROUND ABOUT DE DU AUTOUR ALREDEDOR CENTRED CENTERED CENTRE \
    CENTREE CENTRADO CENTRADA";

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
        (
            opt(any_of("NAUTICAL")),
            any_of("MILE MILES NM NMS MN MILLE MILLES NAUTIQUE NAUTIQUES MILLA MILLAS MILHAS"),
            opt(any_of("NAUTIQUE NAUTIQUES MARINS NAUTICA NAUTICAS")),
        )
            .value(1852.0),
        word(&["KM", "KILOMETERS", "KILOMETRES", "KILOMETER", "KILOMETRE"]).value(1000.0),
        word(&["METER", "METERS", "METRE", "METRES", "METROS", "MTRS"]).value(1.0),
        word(&["YARD", "YARDS"]).value(0.9144),
        word(&["CABLE", "CABLES"]).value(185.2),
    ));
    (amount, metres)
        .map(|(amount, metres)| amount * metres / 1852.0)
        .verify(|miles| *miles > 0.0 && *miles < 5000.0)
        .parse_next(input)
}

fn is_among(words: &str, found: &str) -> bool {
    words.split(' ').any(|word| word == found)
}

fn any_of<'a>(words: &'static str) -> impl Parser<&'a str, (), EmptyError> {
    let known = letters.verify(move |found: &str| is_among(words, found));
    (known, multispace0).void()
}

/// Tells by the next word whether the centre is yet to come.
fn circle(miles: f64, input: &mut &str) -> Parsed<Phrase> {
    let centre = (gap, alt((any_of(ROUND), pair.void())));
    let cue = match opt(peek(centre)).parse_next(input)? {
        Some(_) => Cue::Within(miles),
        None => Cue::Radius(miles),
    };
    Ok(Phrase::Cue(cue))
}

/// `5 NM RADIUS`, `120 NM AROUND`, and `12 MILES OF` just before a position.
pub(super) fn radius(input: &mut &str) -> Parsed<Phrase> {
    let miles = distance(input)?;
    let centre = (any_of("OF"), opt(any_of("POSITION PSN")), gap, pair);
    alt((
        (opt(any_of("IN DE")), any_of("RADIUS RAYON RADIO")).void(),
        peek(any_of("AROUND AUTOUR ALREDEDOR")),
        peek(centre).void(),
    ))
    .parse_next(input)?;
    circle(miles, input)
}

/// `WITHIN 5 MILES`, `RADIUS OF 500 METRES`.
fn within(input: &mut &str) -> Parsed<Phrase> {
    let filler = repeat(0..=2, any_of("A OF DE THE IS")).map(|()| ());
    (any_of("WITHIN RADIUS RADIO RAIO RAYON"), gap, filler).parse_next(input)?;
    let miles = terminated(distance, opt(any_of("RADIUS"))).parse_next(input)?;
    circle(miles, input)
}

pub(super) fn cue(input: &mut &str) -> Parsed<Phrase> {
    let area = any_of("AREA AREAS ZONE ZONA");
    let single = letters.verify_map(|found| {
        let (cue, _) = WORDS.iter().find(|(_, words)| is_among(words, found))?;
        Some(*cue)
    });
    let cue = alt((
        any_of(BOUNDED).value(Cue::Area),
        (area, any_of("BETWEEN ENTRE JOINING")).value(Cue::MaybeArea),
        (any_of(MOVED), opt(any_of("FROM DE"))).value(Cue::Points),
        single,
    ));
    alt((radius, within, cue.map(Phrase::Cue))).parse_next(input)
}
