//! Puts positions together into shapes, by the words that lead up to them.

use std::ops::Range;

use chart::{Figure, Position, Shape};

use crate::Mark;
use crate::grammar::Cue;

/// How many words may stand between a cue and its first position.
const REACH: usize = 8;
/// How many words may stand between two things that follow "at once".
const NEAR: usize = 2;

/// Positions that only commas, or the coast, part.
type Run = Vec<Mark<Position>>;

/// What has stood since the last position, or since the cue.
#[derive(Clone, Copy, Default)]
struct Gap {
    words: usize,
    /// Letters and short numbers.
    labels: usize,
    /// The last label or item, if it is one character and no word has come after it.
    name: Option<char>,
    item: bool,
    paragraph: bool,
    stop: bool,
    onward: bool,
    /// It ends in `IN` or `AT`.
    place: bool,
    /// How many words have followed `FROM`, `ALONG` or the like.
    since_line: Option<usize>,
}

impl Gap {
    fn is_labelled(self) -> bool {
        self.item || self.paragraph || (self.labels > 0 && (self.words == 0 || self.name.is_some()))
    }
}

#[derive(Default)]
pub(crate) struct Builder {
    shapes: Vec<Mark<Shape>>,
    cue: Option<Cue>,
    /// Under the present cue.
    runs: Vec<Run>,
    gap: Gap,
    /// The list is numbered, so `2.` goes on with it.
    numbered: bool,
    /// Words stand between its labels and its positions, as in a list of buoys.
    described: bool,
    /// The cue stood some way before the first position.
    distant: bool,
    /// The last shape is a point in the sentence that is still open, so a radius may be its own.
    open_point: bool,
}

impl Builder {
    pub fn word(&mut self) {
        self.leave_paragraph();
        self.gap.words += 1;
        self.gap.name = None;
        self.gap.place = false;
        self.gap.since_line = self.gap.since_line.map(|words| words + 1);
    }

    pub fn label(&mut self, name: Option<char>) {
        // These are also "and" in Portuguese and Spanish.
        let is_and = matches!(name, Some('E' | 'Y')) && self.runs.len() == 1;
        if !is_and {
            self.gap.labels += 1;
            self.gap.name = name;
        }
    }

    pub fn item(&mut self, letter: char) {
        if self.runs.is_empty() && !self.gap.item && !self.reaches(true) {
            self.start(None);
        }
        self.gap = Gap {
            item: true,
            name: Some(letter),
            place: self.gap.place,
            since_line: self.gap.since_line,
            ..Gap::default()
        };
    }

    pub fn paragraph(&mut self, number: u8) {
        if !self.runs.is_empty() && !self.numbered {
            self.start(None);
        }
        self.gap.paragraph = true;
        self.gap.name = char::from_digit(number.into(), 10);
    }

    /// A number with words after it began a paragraph, and was no label.
    fn leave_paragraph(&mut self) {
        if self.gap.paragraph {
            self.stop();
            self.start(None);
        }
    }

    pub fn stop(&mut self) {
        if let Some(Cue::Within(radius_nm)) = self.cue
            && self.runs.is_empty()
            && self.open_point
        {
            self.encircle_last(radius_nm);
        }
        self.gap.stop = true;
        self.gap.onward = false;
        self.gap.since_line = None;
        self.open_point = false;
    }

    fn encircle_last(&mut self, radius_nm: f64) {
        if let Some(last) = self.shapes.last_mut()
            && let Shape::Point(centre) = last.value
        {
            last.value = circle(centre, radius_nm);
            self.cue = None;
        }
    }

    pub fn cue(&mut self, cue: Cue) {
        if cue != Cue::Filler {
            self.leave_paragraph();
        }
        let gap = self.gap;
        let waiting = self.runs.is_empty() && !gap.stop && gap.words <= REACH;
        let just_said = waiting && gap.words <= NEAR;
        let after_line = gap.since_line == Some(0) || (just_said && self.cue == Some(Cue::Line));
        match (self.cue, cue) {
            (_, Cue::Filler) => {}
            (_, Cue::Place) => self.gap.place = true,
            (_, Cue::Onward) => self.gap.onward = !gap.stop && gap.words <= NEAR,
            (_, Cue::MaybeLine) => self.gap.since_line = Some(0),
            (_, Cue::Defined) if after_line => self.start(Some(Cue::Line)),
            (_, Cue::Defined) => self.start(Some(Cue::Area)),
            (Some(Cue::Area | Cue::Line | Cue::Within(_)), Cue::MaybeArea)
            | (Some(Cue::Area), Cue::Line)
            | (Some(Cue::Within(_)), Cue::Centre)
                if waiting => {}
            // "B. AREA TWO:" inside a list.
            (Some(Cue::Area | Cue::Line), Cue::MaybeArea) if gap.item => {}
            (_, Cue::Radius(radius_nm)) => {
                self.start(Some(Cue::Within(radius_nm)));
                if self.open_point {
                    self.encircle_last(radius_nm);
                }
            }
            _ => self.start(Some(cue)),
        }
    }

    /// Whether the cue still holds for a first position.
    fn reaches(&self, labelled: bool) -> bool {
        let gap = self.gap;
        let same_sentence = !gap.stop || labelled || gap.words == 0;
        match self.cue {
            Some(Cue::MaybeArea) => gap.words <= REACH && same_sentence && !gap.place,
            _ => labelled || (gap.words <= REACH && same_sentence),
        }
    }

    pub fn position(&mut self, position: Mark<Position>) {
        let gap = self.gap;
        let labelled = gap.is_labelled();
        let is_area = matches!(self.cue, Some(Cue::Area | Cue::MaybeArea));
        let is_path = is_area || matches!(self.cue, Some(Cue::Line | Cue::MaybeLine));
        let is_first = self.runs.is_empty();
        let onward = gap.onward && is_path && !gap.place && gap.words <= REACH;
        let is_firm = matches!(self.cue, Some(Cue::Area | Cue::Line | Cue::Within(_)));
        let holds = is_firm && (gap.item || (is_first && self.reaches(labelled)));
        let starts_line = gap.since_line.is_some_and(|words| words <= NEAR)
            && !(is_first && is_area && gap.labels + gap.words > NEAR);
        if starts_line && !holds && (is_first || !onward) {
            self.start(Some(Cue::MaybeLine));
        } else if is_first {
            if !self.reaches(labelled) {
                self.start(None);
            }
        } else if labelled && (gap.item || gap.words <= NEAR || onward) {
            let of_corners = self.runs.iter().take(2).all(|run| run.len() == 1);
            if matches!(gap.name, Some('A' | '1')) && self.runs.len() > 1 && of_corners {
                self.start(self.cue);
            }
        } else if gap.words > 0 && !onward {
            // After its name, another area may follow under the same cue.
            let another = is_area && !gap.place && gap.words <= 2 * NEAR;
            self.start(another.then_some(Cue::MaybeArea));
        }
        if self.runs.is_empty() {
            self.numbered = gap.paragraph;
            self.distant = gap.words > NEAR;
        }
        self.described |= gap.item && gap.words > 0;
        match self.runs.last_mut() {
            Some(run) if !labelled => run.push(position),
            _ => self.runs.push(vec![position]),
        }
        self.gap = Gap::default();
    }

    pub fn shape(&mut self, shape: Shape, span: Range<usize>) {
        // The next item of the list may be an area too.
        let cue = self
            .cue
            .filter(|cue| matches!(cue, Cue::Area | Cue::MaybeArea));
        self.start(cue);
        self.open_point = false;
        self.shapes.push(Mark { value: shape, span });
    }

    fn start(&mut self, cue: Option<Cue>) {
        let mut runs = std::mem::take(&mut self.runs);
        let ends_in_point = runs.last().is_some_and(|run| run.len() == 1);
        let is_open = !self.gap.item && (!self.gap.stop || self.cue == Some(Cue::Centre));
        self.open_point = is_open && (ends_in_point || (runs.is_empty() && self.open_point));
        // A list whose items are single positions is a list of corners.
        let longest = runs.iter().map(Vec::len).max().unwrap_or(0);
        let starts_single = runs.first().is_some_and(|run| run.len() == 1);
        let of_corners = match self.cue {
            Some(Cue::Area) => starts_single && longest < 3,
            Some(Cue::Line) => longest == 1,
            Some(Cue::MaybeArea) => longest == 1 && !self.described && runs.len() > 2,
            Some(Cue::MaybeLine) => longest == 1 && !self.described,
            _ => false,
        };
        if of_corners {
            runs = vec![runs.concat()];
        }
        for run in runs {
            self.draw(&run);
        }
        self.cue = cue;
        self.gap = Gap::default();
        self.described = false;
    }

    fn draw(&mut self, run: &[Mark<Position>]) {
        let (Some(first), Some(last)) = (run.first(), run.last()) else {
            return;
        };
        let positions = run.iter().map(|mark| mark.value).collect();
        let value = match (self.cue, run.len()) {
            (Some(Cue::Area | Cue::MaybeArea), 3..) => Shape::Polygon(positions),
            (None, 4..) if first.value == last.value => Shape::Polygon(positions),
            (Some(Cue::Area | Cue::Line | Cue::MaybeLine), 2..) => Shape::Line(positions),
            (Some(Cue::MaybeArea), 2) if !self.distant => Shape::Line(positions),
            (cue, _) => {
                self.shapes.extend(run.iter().map(|mark| Mark {
                    value: match cue {
                        Some(Cue::Within(radius_nm)) => circle(mark.value, radius_nm),
                        _ => Shape::Point(mark.value),
                    },
                    span: mark.span.clone(),
                }));
                return;
            }
        };
        let span = first.span.start..last.span.end;
        self.shapes.push(Mark { value, span });
    }

    pub fn finish(mut self) -> Vec<Mark<Shape>> {
        self.stop();
        self.start(None);
        self.shapes
    }
}

fn circle(centre: Position, radius_nm: f64) -> Shape {
    Shape::Figure(Figure::Circle {
        lat: centre.lat,
        lon: centre.lon,
        radius_nm,
    })
}
