//! A dataset's parts, each with its own words, geometry and periods.

use std::ops::Range;

use chart::Shape;
use time::OffsetDateTime;

use super::Particulars;
use crate::exchange::Notice;
use crate::exchange::geometry::{Piece, pieces};
use crate::{Detail, Part as Area, Period, Reading, Translation};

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
    if areas.len() < 2 {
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
        ranges: ranges(&share(&confirmed.periods, area, &areas), days),
    });
    std::iter::once(whole).chain(own).collect()
}

/// Of the confirmed periods, an area has those that were read for it, the corrected ones that
/// overlap them, and any that is new.
fn share(confirmed: &[Period], area: &Area, all: &[Area]) -> Vec<Period> {
    let has = |area: &Area, period: &Period| area.periods.contains(period);
    let had = |area: &Area, period: &Period| {
        let mut corrected = area.periods.iter().filter(|read| !confirmed.contains(read));
        corrected.any(|read| read.start < period.end && period.start < read.end)
    };
    let belongs = |period: &Period| {
        let mut owners = all.iter();
        has(area, period)
            || had(area, period)
            || !owners.any(|one| has(one, period) || had(one, period))
    };
    confirmed.iter().copied().filter(belongs).collect()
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
