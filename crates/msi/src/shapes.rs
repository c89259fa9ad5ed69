//! Puts positions together into shapes, by the words that lead up to them.

use std::ops::Range;

use chart::{Figure, Position, Shape};

use crate::Mark;
use crate::grammar::Cue;

/// How many words may stand between a cue and its first position.
const REACH: usize = 8;

#[derive(Default)]
pub(crate) struct Builder {
    shapes: Vec<Mark<Shape>>,
    cue: Option<Cue>,
    /// Under the present cue: positions that only commas part.
    runs: Vec<Vec<Mark<Position>>>,
    /// Since the cue or the last position.
    words: usize,
    item: bool,
    stop: bool,
    /// The last shape is a point in the sentence that is still open, so a radius may yet follow.
    open_point: bool,
}

impl Builder {
    pub fn word(&mut self) {
        self.words += 1;
    }

    pub fn stop(&mut self) {
        if !self.stop
            && self.runs.is_empty()
            && self.open_point
            && let Some(Cue::Within(radius_nm)) = self.cue
            && let Some(Mark {
                value: shape @ Shape::Point(_),
                ..
            }) = self.shapes.last_mut()
        {
            *shape = circle(shape.outline()[0], radius_nm);
            self.cue = None;
        }
        self.stop = true;
        self.open_point = false;
    }

    pub fn item(&mut self) {
        self.item = true;
        self.words = 0;
    }

    pub fn cue(&mut self, cue: Cue) {
        let waiting = self.runs.is_empty() && !self.stop && self.words <= REACH;
        match (self.cue, cue) {
            (_, Cue::Join) => {}
            (Some(Cue::Area | Cue::Line | Cue::Within(_)), Cue::MaybeArea | Cue::MaybeLine)
            | (Some(Cue::Area), Cue::Line)
                if waiting => {}
            // "B. AREA TWO:" inside a list.
            (Some(Cue::Area | Cue::Line), Cue::MaybeArea | Cue::MaybeLine) if self.item => {}
            _ => self.start(Some(cue)),
        }
    }

    pub fn position(&mut self, position: Mark<Position>) {
        let reach = if matches!(self.cue, Some(Cue::MaybeArea | Cue::MaybeLine)) {
            2
        } else {
            REACH
        };
        let goes_on = if self.runs.is_empty() {
            (self.item && reach == REACH)
                || (self.words <= reach && (self.item || !self.stop || self.words == 0))
        } else {
            self.item || self.words == 0
        };
        if !goes_on {
            self.start(None);
        }
        match self.runs.last_mut() {
            Some(run) if !self.item => run.push(position),
            _ => self.runs.push(vec![position]),
        }
        self.words = 0;
        self.item = false;
        self.stop = false;
    }

    pub fn shape(&mut self, shape: Shape, span: Range<usize>) {
        self.start(None);
        self.shapes.push(Mark { value: shape, span });
    }

    pub fn start(&mut self, cue: Option<Cue>) {
        let mut runs = std::mem::take(&mut self.runs);
        self.open_point = !self.stop && matches!(runs.as_slice(), [run] if run.len() == 1);
        // A list whose items are single positions is a list of corners.
        if matches!(self.cue, Some(Cue::Area | Cue::Line)) && runs.iter().all(|run| run.len() == 1)
        {
            runs = vec![runs.concat()];
        }
        for run in runs.into_iter().filter(|run| !run.is_empty()) {
            let span = run[0].span.start..run[run.len() - 1].span.end;
            let positions = run.iter().map(|mark| mark.value).collect();
            let each = |shape: &dyn Fn(Position) -> Shape| {
                run.iter()
                    .map(|mark| Mark {
                        value: shape(mark.value),
                        span: mark.span.clone(),
                    })
                    .collect()
            };
            self.shapes.append(&mut match (self.cue, run.len()) {
                (Some(Cue::Area | Cue::MaybeArea), 3..) => vec![Mark {
                    value: Shape::Polygon(positions),
                    span,
                }],
                (Some(Cue::Area | Cue::MaybeArea | Cue::Line | Cue::MaybeLine), 2..) => {
                    vec![Mark {
                        value: Shape::Line(positions),
                        span,
                    }]
                }
                (Some(Cue::Within(radius_nm)), _) => each(&|centre| circle(centre, radius_nm)),
                _ => each(&Shape::Point),
            });
        }
        self.cue = cue;
        self.words = 0;
        self.item = false;
        self.stop = false;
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
