//! What one warning's text says.

use std::ops::Range;

use chart::{Figure, Position, Shape, wrap_longitude};
use egc::Problem;
use serde_json::{Value, json};
use time::OffsetDateTime;

use crate::grammar::{Angle, Phrase, plain, scan};
use crate::shapes::Builder;
use crate::{LaterCancellation, Reference};

pub(crate) const MOST_PROBLEMS: usize = 30;
/// After these, a latitude or a longitude may stand by itself.
const BOUNDING_WORDS: [&str; 14] = [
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
    pub(crate) plain: String,
}

impl Reading {
    /// `near` supplies the month or year that a time leaves out.
    pub fn of(text: &str, near: Option<OffsetDateTime>) -> Self {
        let mut reading = Self {
            plain: plain(text),
            ..Self::default()
        };
        let mut shapes = Builder::default();
        for (phrase, span) in scan(&reading.plain) {
            match phrase {
                Phrase::Position(pair) => {
                    if let Err(why) = pair.position() {
                        reading.unreadable(span.clone(), why);
                    }
                    if let Ok(value) = pair.carried().position() {
                        reading.positions.push(Mark {
                            value,
                            span: span.clone(),
                        });
                        shapes.position(Mark { value, span });
                    }
                }
                Phrase::Angle(angle) => {
                    reading.lone_angle(angle, span);
                    shapes.word();
                }
                Phrase::Garbled(why) => reading.unreadable(span, why),
                Phrase::Bounds(angles) => match bounds(angles) {
                    Ok(shape) => shapes.shape(shape, span),
                    Err(why) => reading.unreadable(span, why),
                },
                Phrase::Time(time) if !time.is_possible() => reading.impossible_time(span),
                Phrase::Cue(cue) => shapes.cue(cue),
                Phrase::Item => shapes.item(),
                Phrase::Paragraph => shapes.start(None),
                Phrase::Stop => shapes.stop(),
                Phrase::Word | Phrase::Time(_) => shapes.word(),
            }
        }
        reading.shapes = shapes.finish();
        reading.read_cancellations(near);
        reading
    }

    pub(crate) fn advice(&self, code: &str, span: Range<usize>, predicate: &str) -> Problem {
        let words = self.plain[span.start..span.end.min(span.start + 200)].replace('*', "°");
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
        if self.problems.len() < MOST_PROBLEMS {
            self.problems.push(self.advice(code, span, predicate));
        }
    }

    pub(crate) fn impossible_time(&mut self, span: Range<usize>) {
        self.advise(
            "impossible-time",
            span,
            "holds a time that does not exist. Write day, hour and minute: 251256 UTC JUN 26.",
        );
    }

    fn unreadable(&mut self, span: Range<usize>, why: &str) {
        self.advise(
            "unreadable-position",
            span,
            &format!("cannot be read as a position: {why}. Write it as 32-18.65S 165-02.81E."),
        );
    }

    fn lone_angle(&mut self, angle: Angle, span: Range<usize>) {
        let before = self.plain[..span.start].trim_end_matches([' ', '\n', '.', ':']);
        let bounding = BOUNDING_WORDS.iter().any(|word| {
            before
                .strip_suffix(word)
                .is_some_and(|rest| !rest.ends_with(|c: char| c.is_ascii_alphabetic()))
        });
        let more = self.plain[span.end..]
            .trim_start()
            .starts_with(|c: char| c.is_ascii_digit());
        match angle.degrees() {
            Err(why) => self.unreadable(span, why),
            Ok(_) if !bounding || more => {
                self.unreadable(span, "its other half is missing or garbled");
            }
            Ok(_) => {}
        }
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
