//! Gives each lettered or numbered area its own periods.

use std::ops::Range;

use chart::Shape;

use super::Period;
use super::period::in_order;
use super::schedule::Schedule;
use crate::Reading;
use crate::grammar::{Phrase, scan};

/// A text with more areas than this is one part.
const MOST_PARTS: usize = 100;

/// Shapes that are dangerous at the same times.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Part {
    /// The characters of its item or paragraph. Words above and below a list are in no part.
    pub span: Range<usize>,
    pub shapes: Vec<Shape>,
    pub periods: Vec<Period>,
}

/// The text from one letter or number of a list to the next.
struct Block {
    part: Part,
    is_item: bool,
}

pub(super) fn parts(reading: &Reading, schedules: &[Schedule]) -> Vec<Part> {
    let parts = by_area(&blocks(reading, schedules));
    let periods = in_order(schedules.iter().flat_map(|each| &each.periods));
    let differ = parts
        .windows(2)
        .any(|pair| pair[0].periods != pair[1].periods);
    // No period may be lost for want of an area.
    if differ && in_order(parts.iter().flat_map(|part| &part.periods)) == periods {
        return parts;
    }
    vec![Part {
        span: 0..reading.plain.len(),
        shapes: reading
            .shapes
            .iter()
            .map(|mark| mark.value.clone())
            .collect(),
        periods,
    }]
}

fn blocks(reading: &Reading, schedules: &[Schedule]) -> Vec<Block> {
    let block = |start: usize, is_item| Block {
        part: Part {
            span: start..reading.plain.len(),
            shapes: Vec::new(),
            periods: Vec::new(),
        },
        is_item,
    };
    let mut blocks = vec![block(0, false)];
    for (phrase, span) in scan(&reading.plain) {
        if !matches!(phrase, Phrase::Item(_) | Phrase::Paragraph(_)) {
            continue;
        }
        let begun = reading
            .shapes
            .partition_point(|shape| shape.span.start < span.start);
        let is_corner = reading.shapes[..begun]
            .last()
            .is_some_and(|shape| shape.span.end > span.start);
        if let Some(last) = blocks.last_mut().filter(|_| !is_corner) {
            last.part.span.end = reading.plain[..span.start]
                .trim_end()
                .len()
                .max(last.part.span.start);
            blocks.push(block(span.start, matches!(phrase, Phrase::Item(_))));
        }
    }
    let holding =
        |blocks: &[Block], at| blocks.partition_point(|block| block.part.span.start <= at) - 1;
    for shape in &reading.shapes {
        let at = holding(&blocks, shape.span.start);
        blocks[at].part.shapes.push(shape.value.clone());
    }
    for schedule in schedules {
        let at = holding(&blocks, schedule.span.start);
        blocks[at].part.periods.extend(&schedule.periods);
    }
    blocks
}

fn by_area(blocks: &[Block]) -> Vec<Part> {
    let is_area = |block: &&Block| !block.part.shapes.is_empty();
    let mut parts = Vec::new();
    if blocks.iter().filter(is_area).count() > MOST_PARTS {
        return parts;
    }
    // Those of the last paragraph that had times and no area.
    let mut above = Vec::new();
    for paragraph in blocks.chunk_by(|_, next| next.is_item) {
        let shared = paragraph.iter().filter(|block| !is_area(block));
        let shared = in_order(shared.flat_map(|block| &block.part.periods));
        let areas: Vec<&Block> = paragraph.iter().filter(is_area).collect();
        for area in &areas {
            let mut part = area.part.clone();
            part.periods = in_order(part.periods.iter().chain(&shared));
            if part.periods.is_empty() {
                part.periods.clone_from(&above);
            }
            if let ([_], Some(last)) = (&areas[..], paragraph.last()) {
                part.span = paragraph[0].part.span.start..last.part.span.end;
            }
            parts.push(part);
        }
        if areas.is_empty() && !shared.is_empty() {
            above = shared;
        }
    }
    parts
}
