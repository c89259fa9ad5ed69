//! Positions that are probably slips.

use chart::{Position, Shape, wrap_longitude};
use egc::Problem;

use super::Setting;
use crate::purport::is_among;
use crate::{Mark, Reading};

/// Coordinators are asked to cover 700 NM beyond their own area (A.706).
const OVERLAP_NM: f64 = 700.0;
const INLAND_NM: f64 = 60.0;
const STRAY_NM: f64 = 300.0;
/// Inland waters, things that stand ashore, and storms that go there.
const INLAND_WORDS: &str = "RIVER RIVERS REKA RIO FLEUVE RIVIERE ESTUARY WATERWAY SEAWAY CANAL \
    KANAL LAKE LAKES LAC LAGO LAGOA LAGUNA OZERO RESERVOIR HIDROVIA VOLCANO VOLCANOES VOLCANIC \
    VOLCAN STATION STATIONS RADIO TRANSMITTER ASHORE ONSHORE INLAND OVERLAND LANDFALL TIERRA TERRE";
/// Things that are listed together though they lie far apart.
const SCATTERED_WORDS: &str = "RIG RIGS RIGLIST MODU MODUS DRILLING DRILLSHIP DRILLSHIPS \
    PLATFORMS PLATEFORMES PLATAFORMAS ICEBERG ICEBERGS TEMPANO TEMPANOS";

fn mentions(reading: &Reading, words: &str) -> bool {
    let mut found = reading.plain.split(|c: char| !c.is_ascii_alphabetic());
    // Most texts have none, and a search is far quicker than a look at each word.
    words.split(' ').any(|word| reading.plain.contains(word))
        && found.any(|word| is_among(words, word))
}

/// Whether its positions are each the place of a rig, an iceberg or the like.
fn is_scattered_list(reading: &Reading) -> bool {
    let is_point = |shape: &Mark<Shape>| matches!(shape.value, Shape::Point(_));
    reading.shapes.iter().all(is_point) && mentions(reading, SCATTERED_WORDS)
}

/// At most one piece of advice for each position.
pub(super) fn check(reading: &Reading, setting: &Setting) -> Vec<Problem> {
    let stray = stray(&reading.positions, is_scattered_list(reading));
    let may_be_inland = mentions(reading, INLAND_WORDS) || reading.plain.contains("OVER LAND");
    let outside = |at: Position| match (setting.figure, setting.waters) {
        (Some(figure), _) => (!figure.contains(at)).then(|| {
            "is outside the addressed area, so ships there will not print this. Check it, or \
             fit the address to the text."
                .to_owned()
        }),
        (_, Some((name, zone))) => Some(zone.miles_from(at))
            .filter(|miles| *miles > OVERLAP_NM)
            .map(|miles| format!("is {miles:.0} NM outside {name}. Check it.")),
        _ => None,
    };
    // A track or an area that runs on from inside the waters is meant as it stands.
    let in_waters = |mark: &Mark<Position>| {
        setting
            .waters
            .is_some_and(|(_, zone)| zone.contains(mark.value))
    };
    let spans_waters = setting.figure.is_none()
        && reading.positions.len() > 2
        && reading.positions.iter().any(in_waters);
    let inland = |at: Position| !may_be_inland && at.lat > -60.0 && at.is_inland_by(INLAND_NM);
    let is_addressed = |at: Position| {
        let in_figure = setting.figure.map(|figure| figure.contains(at));
        in_figure.or(setting.waters.map(|(_, zone)| zone.contains(at)))
    };
    // Of two positions either may be the wrong one, so only the address can tell.
    let is_safe = |at: &Position| {
        let mut all = reading.positions.iter();
        let is_address_no_guide = all.all(|mark| is_addressed(mark.value) != Some(true));
        let joins_the_others = is_address_no_guide && reading.positions.len() > 2;
        (is_addressed(*at) == Some(true) || joins_the_others) && !inland(*at)
    };
    let judge = |(index, mark): (usize, &Mark<Position>)| {
        let (code, predicate, mended) =
            if let Some(stray) = stray.as_ref().filter(|stray| stray.index == index) {
                (
                    "stray-position",
                    format!(
                        "is {:.0} NM from the other positions. Check it.",
                        stray.miles
                    ),
                    stray.mended.filter(is_safe),
                )
            } else {
                let found = outside(mark.value)
                    .filter(|_| !spans_waters)
                    .map(|predicate| ("outside-area", predicate));
                let (code, predicate) = found.or_else(|| {
                    inland(mark.value).then(|| ("inland", "is far inland. Check it.".into()))
                })?;
                let fits = |at: &Position| is_addressed(*at) == Some(true) && !inland(*at);
                (code, predicate, flipped(mark.value).into_iter().find(fits))
            };
        let problem = reading.advice(code, mark.span.clone(), &predicate);
        Some(mended.map_or(problem.clone(), |at| {
            problem.fix(format!("Use {at}"), at.to_string())
        }))
    };
    reading
        .positions
        .iter()
        .enumerate()
        .filter_map(judge)
        .collect()
}

struct Stray {
    index: usize,
    miles: f64,
    mended: Option<Position>,
}

/// The one position that lies far from all the others, which lie together.
fn stray(positions: &[Mark<Position>], scattered: bool) -> Option<Stray> {
    let furthest_from = |from: Position, skip: Option<usize>| {
        let others = positions
            .iter()
            .enumerate()
            .filter(|(index, _)| Some(*index) != skip);
        others
            .map(|(index, mark)| (index, from.miles_to(mark.value)))
            .max_by(|one, other| one.1.total_cmp(&other.1))
    };
    // The stray is the first position, or else the one furthest from it.
    [furthest_from(positions.first()?.value, Some(0))?.0, 0]
        .into_iter()
        .find_map(|index| {
            let at = positions[index].value;
            let fellow = positions[usize::from(index == 0)].value;
            let spread = furthest_from(fellow, Some(index))?.1;
            let nearest = |from: Position| {
                positions
                    .iter()
                    .enumerate()
                    .filter(|(other, _)| *other != index)
                    .map(|(_, mark)| from.miles_to(mark.value))
                    .fold(f64::MAX, f64::min)
            };
            let miles = Some(nearest(at)).filter(|miles| *miles > STRAY_NM.max(3.0 * spread))?;
            let clustered = positions.len() > 3 && spread < 60.0;
            let digit_may_slip = positions.len() > 2 && (clustered || !scattered);
            let candidates = flipped(at)
                .into_iter()
                .chain(mistyped(at).filter(|_| digit_may_slip));
            let mended = candidates
                .filter(|at| nearest(*at) <= spread.max(60.0))
                .min_by(|one, other| nearest(*one).total_cmp(&nearest(*other)));
            // Among few, or loosely scattered, positions it is a slip only if one slip explains it.
            let stands_out = !scattered && positions.len() > 3 && spread < 150.0;
            (mended.is_some() || stands_out).then_some(Stray {
                index,
                miles,
                mended,
            })
        })
}

fn flipped(at: Position) -> [Position; 2] {
    [
        Position::new(-at.lat, at.lon),
        Position::new(at.lat, -at.lon),
    ]
}

/// With one digit of the degrees changed, or the last two swapped.
fn mistyped(at: Position) -> impl Iterator<Item = Position> {
    let others = |angle: f64| {
        let whole = angle.abs().trunc() as i32;
        let rest = angle.abs().fract();
        let changed = [1, 10, 100].into_iter().flat_map(move |place| {
            (0..10).map(move |digit| whole + (digit - whole / place % 10) * place)
        });
        changed
            .chain([whole / 100 * 100 + whole % 10 * 10 + whole / 10 % 10])
            .map(move |whole| (f64::from(whole) + rest).copysign(angle))
    };
    let lats = others(at.lat)
        .filter(|lat| lat.abs() <= 90.0)
        .map(move |lat| Position::new(lat, at.lon));
    lats.chain(
        others(at.lon)
            .filter(|lon| *lon == wrap_longitude(*lon))
            .map(move |lon| Position::new(at.lat, lon)),
    )
}
