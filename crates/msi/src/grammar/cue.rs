//! The words that say what the positions after them mark out.

use winnow::Parser;
use winnow::ascii::multispace0;
use winnow::combinator::{alt, opt, peek, repeat, terminated};
use winnow::error::EmptyError;

use super::distance::{any_distance, distance, is_tail, number_start};
use super::position::pair;
use super::{Parsed, Phrase, gap, letters};
use crate::purport::is_among;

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

pub(super) fn any_of<'a>(words: &'static str) -> impl Parser<&'a str, (), EmptyError> {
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
pub(super) fn radius(before: &str, input: &mut &str) -> Parsed<Phrase> {
    let start = *input;
    peek(number_start).parse_next(input)?;
    let miles = alt((distance.map(Some), single_distance.value(None))).parse_next(input)?;
    let centre = (any_of("OF"), opt(any_of("POSITION PSN")), gap, pair);
    alt((
        (opt(any_of("IN DE")), any_of("RADIUS RAYON RADIO")).void(),
        peek(any_of("AROUND AUTOUR ALREDEDOR")),
        peek(centre).void(),
    ))
    .parse_next(input)?;
    match miles.filter(|_| !is_tail(before, start)) {
        Some(miles) => circle(miles, input),
        None => Ok(Phrase::UnclearRadius),
    }
}

/// One number before a unit, whether or not its value is clear.
fn single_distance(input: &mut &str) -> Parsed<()> {
    let is_single = |written: &str| {
        written.starts_with(|c: char| c.is_ascii_digit()) && written.split_whitespace().count() <= 2
    };
    any_distance
        .take()
        .verify(is_single)
        .void()
        .parse_next(input)
}

/// `WITHIN 2-3 MILES OF`, where a circle is meant.
fn unclear(input: &mut &str) -> Parsed<Phrase> {
    let names = repeat(0..=2, any_of("THE POSITION PSN POS POINT")).map(|()| ());
    let centre = (any_of(ROUND), names, gap, pair);
    let end = alt((any_of("RADIUS"), peek(centre).void()));
    alt((
        (any_of("WITHIN"), any_distance, end).void(),
        (
            any_of("RADIUS RAIO RAYON"),
            opt(any_of("DE IS")),
            any_distance,
        )
            .void(),
    ))
    .value(Phrase::UnclearRadius)
    .parse_next(input)
}

/// `WITHIN 5 MILES`, `RADIUS OF 500 METRES`.
fn within(input: &mut &str) -> Parsed<Phrase> {
    let filler = repeat(0..=2, any_of("A OF DE THE IS")).map(|()| ());
    (any_of("WITHIN RADIUS RADIO RAIO RAYON"), gap, filler).parse_next(input)?;
    let miles = terminated(distance, opt(any_of("RADIUS"))).parse_next(input)?;
    circle(miles, input)
}

pub(super) fn cue(before: &str, input: &mut &str) -> Parsed<Phrase> {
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
    let radius = |input: &mut &str| radius(before, input);
    alt((within, unclear, radius, cue.map(Phrase::Cue))).parse_next(input)
}
