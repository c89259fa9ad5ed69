//! What one warning's text says.

use std::ops::Range;

use chart::{Figure, Position, Shape, wrap_longitude};
use egc::Problem;
use serde_json::{Value, json};
use time::OffsetDateTime;

use crate::grammar::{
    Angle, BAD_LATITUDE, BAD_LONGITUDE, Cue, FORM, FRACTIONS, Phrase, lookalikes, plain, remnants,
    scan,
};
use crate::shapes::Builder;
use crate::{LaterCancellation, Reference};

pub(crate) const MOST_PROBLEMS: usize = 30;
const LONGEST_ANGLE: usize = 16;
/// After these, a latitude or a longitude may stand by itself.
const BOUNDING_WORDS: [&str; 20] = [
    "DE",
    "DU",
    "ET",
    "ENTRE",
    "PARALELO",
    "MERIDIANO",
    "OF",
    "AND",
    "TO",
    "BETWEEN",
    "FROM",
    "ALONG",
    "LAT",
    "LATITUDE",
    "LONG",
    "LONGITUDE",
    "PARALLEL",
    "MERIDIAN",
    "ABOVE",
    "BELOW",
];

/// A value, and the characters of the text that it was read from.
#[derive(Clone, Debug, PartialEq)]
pub struct Mark<T> {
    pub value: T,
    pub span: Range<usize>,
}

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Reading {
    pub positions: Vec<Mark<Position>>,
    pub shapes: Vec<Mark<Shape>>,
    pub cancels: Vec<Mark<Reference>>,
    pub cancel_at: Option<Mark<OffsetDateTime>>,
    /// It says "CANCEL THIS MSG" with no time: it is to be read once, and never be in force.
    pub cancels_itself: bool,
    /// Those of `cancels` that are to end at a time of their own.
    pub cancels_later: Vec<LaterCancellation>,
    /// What could not be read.
    pub problems: Vec<Problem>,
    /// `problems`, before they were shortened.
    pub(crate) all_problems: Vec<Problem>,
    pub(crate) plain: String,
}

impl Reading {
    /// `near` supplies the month or year that a time leaves out.
    pub fn of(text: &str, near: Option<OffsetDateTime>) -> Self {
        let mut reading = Self {
            plain: plain(text),
            ..Self::default()
        };
        reading.read_places();
        reading.read_cancellations(near);
        reading.all_problems = std::mem::take(&mut reading.problems);
        reading.problems = shortened(reading.all_problems.clone());
        reading
    }

    fn read_places(&mut self) {
        let mut shapes = Builder::default();
        let mut flaws = Vec::new();
        // Where the last thing that was read whole ends.
        let mut read_to = 0;
        for (phrase, span) in scan(&self.plain) {
            if matches!(phrase, Phrase::Position(_) | Phrase::Bounds(_)) {
                self.ask_about(std::mem::take(&mut flaws), read_to..span.start);
                read_to = span.end;
            }
            match phrase {
                Phrase::Position(pair) => {
                    if let Err(why) = pair.position() {
                        self.unreadable(span.clone(), why);
                    } else if let Some(why) = pair.doubt() {
                        let predicate = format!("may be mistyped: {why}. Write it as {FORM}.");
                        self.advise("unreadable-position", span.clone(), &predicate);
                    }
                    if let Ok(value) = pair.carried().position() {
                        let mark = Mark { value, span };
                        self.positions.push(mark.clone());
                        shapes.position(mark);
                    }
                }
                Phrase::Angle(angle) => {
                    flaws.extend(self.lone_angle(angle, span));
                    shapes.word();
                }
                Phrase::Garbled(value) => flaws.push(Mark { value, span }),
                Phrase::Bounds(angles) => match bounds(angles) {
                    Ok(shape) => shapes.shape(shape, span),
                    Err(why) => self.unreadable(span, why),
                },
                Phrase::Time(time) if !time.is_possible() => self.impossible_time(span),
                Phrase::Cue(cue) => shapes.cue(cue),
                Phrase::UnclearRadius => {
                    let predicate = "gives no clear radius, so no circle is drawn. Write one \
                                     number, such as 1.5 MILES or 1500 METRES.";
                    self.advise("unreadable-radius", span, predicate);
                    shapes.cue(Cue::Centre);
                }
                Phrase::Item(letter) => shapes.item(letter),
                Phrase::Paragraph(number) => shapes.paragraph(number),
                Phrase::Label(name) => shapes.label(name),
                Phrase::Stop => shapes.stop(),
                Phrase::Word | Phrase::Time(_) => shapes.word(),
            }
        }
        self.ask_about(flaws, read_to..self.plain.len());
        self.shapes = shapes.finish();
    }

    /// Advises once on each group like a position, in a stretch where none was read.
    fn ask_about(&mut self, mut flaws: Vec<Mark<&'static str>>, stretch: Range<usize>) {
        flaws.extend(remnants(&self.plain, stretch.clone()));
        flaws.extend(lookalikes(&self.plain, stretch));
        flaws.sort_by_key(|flaw| flaw.span.start);
        flaws.dedup_by(|next, kept| {
            let overlaps = next.span.start < kept.span.end;
            if overlaps && next.span.end > kept.span.end {
                // The longer one has seen more of the group.
                kept.span.end = next.span.end;
                kept.value = next.value;
            }
            overlaps
        });
        for flaw in flaws {
            self.unreadable(flaw.span, flaw.value);
        }
    }

    pub(crate) fn advice(&self, code: &str, span: Range<usize>, predicate: &str) -> Problem {
        let mut words = self.plain[span.start..span.end.min(span.start + 200)].replace('*', "°");
        for sign in FRACTIONS {
            words = words.replace(sign.plain, &sign.typed.to_string());
        }
        let words: String = words
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
            .chars()
            .take(50)
            .collect();
        Problem::advice(code, "text", format!("\"{words}\" {predicate}")).at(span)
    }

    pub(crate) fn advise(&mut self, code: &str, span: Range<usize>, predicate: &str) {
        self.problems.push(self.advice(code, span, predicate));
    }

    pub(crate) fn impossible_time(&mut self, span: Range<usize>) {
        self.advise(
            "impossible-time",
            span,
            "contains a time that does not exist. Write day, hour and minute: 251256 UTC JUN 26.",
        );
    }

    fn unreadable(&mut self, span: Range<usize>, why: &str) {
        self.advise(
            "unreadable-position",
            span,
            &format!("cannot be read as a position: {why}. Write it as {FORM}."),
        );
    }

    /// What is wrong with it, unless it is a limit such as `NORTH OF 40-30N`.
    fn lone_angle(&self, angle: Angle, mut span: Range<usize>) -> Option<Mark<&'static str>> {
        let before = self.plain[..span.start].trim_end_matches([' ', '\n', '.', ':']);
        let bounding = BOUNDING_WORDS.iter().any(|word| {
            before
                .strip_suffix(word)
                .is_some_and(|rest| !rest.ends_with(|c: char| c.is_ascii_alphabetic()))
        });
        let more = self.plain[span.end..]
            .trim_start()
            .starts_with(|c: char| c.is_ascii_digit());
        let near = &before[before.len().saturating_sub(LONGEST_ANGLE)..];
        let neighbour = near.rsplit([' ', '\n']).next().unwrap_or_default();
        let follows_figures = neighbour.contains(|c: char| c.is_ascii_digit())
            && !neighbour.trim_end_matches(',').ends_with(['E', 'W']);
        let value = match angle.degrees() {
            Err(why) => why,
            Ok(_) if bounding && !more => return None,
            Ok(_) if angle.is_latitude() && more => {
                let next = self.plain[span.end..].trim_start();
                let figures = next
                    .bytes()
                    .take(LONGEST_ANGLE)
                    .take_while(u8::is_ascii_graphic);
                span.end = self.plain.len() - next.len() + figures.count();
                BAD_LONGITUDE
            }
            Ok(_) if angle.is_latitude() => "the longitude is missing",
            Ok(_) if follows_figures => {
                span.start = before.len() - neighbour.len();
                BAD_LATITUDE
            }
            Ok(_) => "the latitude is missing",
        };
        Some(Mark { value, span })
    }

    /// A GeoJSON `GeometryCollection`. Points that follow one another are one `MultiPoint`.
    pub fn geometry(&self) -> Option<Value> {
        let runs = self.shapes.chunk_by(|one, next| {
            matches!(
                (&one.value, &next.value),
                (Shape::Point(_), Shape::Point(_))
            )
        });
        let geometry = |run: &[Mark<Shape>]| match run {
            [only] => only.value.to_geojson(),
            points => {
                let coordinates: Value = points
                    .iter()
                    .map(|point| point.value.to_geojson()["coordinates"].take())
                    .collect();
                json!({"type": "MultiPoint", "coordinates": coordinates})
            }
        };
        let geometries: Vec<_> = runs.map(geometry).collect();
        (!geometries.is_empty())
            .then(|| json!({"type": "GeometryCollection", "geometries": geometries}))
    }

    /// Points that between them span all its shapes.
    pub fn outline(&self) -> Vec<Position> {
        self.shapes
            .iter()
            .flat_map(|shape| shape.value.outline())
            .collect()
    }
}

/// At most `MOST_PROBLEMS`. If there were more, the last one says how many are not shown.
pub(crate) fn shortened(mut problems: Vec<Problem>) -> Vec<Problem> {
    if problems.len() > MOST_PROBLEMS {
        let more = problems.len() - (MOST_PROBLEMS - 1);
        problems.truncate(MOST_PROBLEMS - 1);
        let message =
            format!("There are {more} more problems. Correct the problems above to see them.");
        problems.push(Problem::advice("more-problems", "text", message));
    }
    problems
}

fn bounds(angles: [Angle; 4]) -> Result<Shape, &'static str> {
    let [one, other, from, to] = [
        angles[0].degrees()?,
        angles[1].degrees()?,
        angles[2].degrees()?,
        angles[3].degrees()?,
    ];
    let across = wrap_longitude(to - from);
    let south = one.min(other);
    let west = if across < 0.0 { to } else { from };
    Ok(Shape::Figure(Figure::Rectangle {
        south,
        west,
        height: (one - other).abs(),
        width: across.abs(),
    }))
}
