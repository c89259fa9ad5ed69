//! A box of two latitudes and two longitudes.

use winnow::Parser;
use winnow::combinator::{alt, not, opt, repeat};
use winnow::error::EmptyError;
use winnow::token::take_while;

use super::angle::{Angle, EAST_WEST, NORTH_SOUTH, angle};
use super::position::{Lead, pair};
use super::{Parsed, letters};

const LINKS: &str = "AND TO BETWEEN FROM THE LAT LATS LATITUDE LATITUDES LATITUD PARALLEL \
    PARALLELS LON LONG LONGS LONGITUDE LONGITUDES LONGITUD MERIDIAN MERIDIANS ET ENTRE DE LE LES \
    PARALLELES MERIDIENS LOS LAS PARALELOS MERIDIANOS HASTA";

/// Punctuation, linking words and labels.
fn link(input: &mut &str) -> Parsed<()> {
    let marks = || take_while(0.., [' ', '\n', ',', ';', ':', '.', '-', '/', '(', ')']);
    // "N OF" and the like say something else.
    let linking = letters.verify(|found: &str| {
        (found.len() == 1 && !"NSEW".contains(found)) || LINKS.split(' ').any(|link| link == found)
    });
    let words = repeat(0..=4, (linking, marks())).map(|()| ());
    (marks(), words).void().parse_next(input)
}

fn limits<'a>(names: &'static [&'static str]) -> impl Parser<&'a str, [Angle; 2], EmptyError> {
    (angle(names), link, angle(names))
        .map(|(from, (), to)| [from, to])
        .verify(|[from, to]: &[Angle; 2]| {
            let coarser = if from.count < to.count { from } else { to };
            from.count == to.count
                || !(coarser.has_fraction || from.is_loose() || from.count.max(to.count) == 3)
        })
}

/// `30-00N 35-00N AND 060-00W 070-00W`, or `60W TO 70W BETWEEN 30N AND 35N`. It gives the
/// latitudes first.
pub(super) fn bounds(before: &str, input: &mut &str) -> Parsed<[Angle; 4]> {
    let follows_number = Lead::of(before).is_some();
    let whole = |[from, to]: &[Angle; 2]| !follows_number || from.count >= to.count;
    let latitudes_first = (limits(NORTH_SOUTH).verify(whole), link, limits(EAST_WEST));
    let longitudes_first = (
        limits(EAST_WEST).verify(whole),
        link,
        not((opt((angle(NORTH_SOUTH), link)), pair)),
        limits(NORTH_SOUTH),
    );
    alt((
        latitudes_first.map(|(lats, (), lons)| [lats[0], lats[1], lons[0], lons[1]]),
        longitudes_first.map(|(lons, (), (), lats)| [lats[0], lats[1], lons[0], lons[1]]),
    ))
    .parse_next(input)
}
