//! A dataset's parts, each with its own words, geometry and periods.

use std::ops::Range;

use chart::Shape;
use time::OffsetDateTime;

use super::Particulars;
use crate::exchange::Notice;
use crate::exchange::geometry::{Piece, pieces};
use crate::{Detail, Period, Reading, Translation};

/// More days than this would not fit a dataset.
const MOST_DAYS: usize = 200;

/// How daily hours are written.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Days {
    /// A range for each day, as the encoding guide has it.
    Apart,
    /// One range, as one of the IHO's samples has it.
    Together,
}

#[derive(Default)]
pub(super) struct Part<'a> {
    pub text: String,
    pub translation: Option<&'a Translation>,
    pub detail: Option<Detail>,
    pub pieces: Vec<Piece>,
    pub ranges: Vec<Range<OffsetDateTime>>,
}

/// The first has the whole text. Where areas have periods of their own, one follows for each.
pub(super) fn all<'a>(
    notice: &Notice,
    reading: &Reading,
    particulars: &'a Particulars,
    days: Days,
) -> Vec<Part<'a>> {
    let confirmed = &particulars.elements;
    let mut whole = Part {
        text: notice.body().into(),
        translation: particulars.translation.as_ref(),
        detail: confirmed.detail,
        ..Part::default()
    };
    let areas = reading.parts(notice.issued_at);
    let ends = |periods: &[Period]| periods.iter().map(|period| period.end).collect::<Vec<_>>();
    let is_as_read = ends(&reading.elements(notice.issued_at).periods) == ends(&confirmed.periods);
    if areas.len() < 2 || !is_as_read {
        whole.pieces = geometry(reading.shapes.iter().map(|shape| &shape.value));
        whole.ranges = ranges(&confirmed.periods, days);
        return vec![whole];
    }
    let letters: Vec<char> = notice.body().chars().collect();
    let own = areas.iter().map(|area| Part {
        text: String::from_iter(&letters[area.span.clone()]).trim().into(),
        translation: None,
        detail: confirmed.detail,
        pieces: geometry(area.shapes.iter()),
        ranges: ranges(&area.periods, days),
    });
    std::iter::once(whole).chain(own).collect()
}

fn geometry<'a>(shapes: impl Iterator<Item = &'a Shape>) -> Vec<Piece> {
    let cut = shapes.flat_map(|shape| pieces(&shape.to_geojson()));
    cut.map(Piece::clockwise).collect()
}

fn ranges(periods: &[Period], days: Days) -> Vec<Range<OffsetDateTime>> {
    let mut ranges = Vec::new();
    for period in periods {
        if days == Days::Apart && period.stretches().nth(MOST_DAYS).is_none() {
            ranges.extend(period.stretches());
        } else {
            ranges.push(period.start..period.end);
        }
    }
    ranges
}
