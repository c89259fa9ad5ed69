//! Finds where warnings start, by telling a heading from a reference inside a text.

use super::heading::Heading;
use super::line::{Kind, Line};

/// The most lines of time, call and series that stand above one heading.
const MOST_PREAMBLE: usize = 6;

/// Each field is an index into the lines.
pub(super) struct Start<'a> {
    /// The first line of the preamble, or else the heading.
    pub top: usize,
    pub at: usize,
    /// Where the heading is given again.
    pub echoes: Vec<usize>,
    pub heading: &'a Heading,
}

/// What has been read since the last heading or frame mark.
#[derive(Default)]
struct Passage {
    is_warning: bool,
    text_lines: usize,
    /// It is about warnings in force, so a line may start with the number of one.
    lists_warnings: bool,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Gap {
    None,
    Blank,
    /// The top of the file, a rule, a frame mark or a preamble.
    Firm,
}

struct Candidate<'a> {
    line: &'a Line<'a>,
    heading: &'a Heading,
    gap: Gap,
    is_under_series: bool,
    /// The last line above it that is not blank.
    above: Option<&'a Line<'a>>,
    has_body: bool,
    is_over_first_paragraph: bool,
}

pub(super) fn find_starts<'a>(lines: &'a [Line<'a>], times_follow: bool) -> Vec<Start<'a>> {
    let mut starts: Vec<Start> = Vec::new();
    let mut passage = Passage::default();
    let mut is_dated = false;
    for (at, line) in lines.iter().enumerate() {
        match &line.kind {
            Kind::Opening | Kind::Closing => passage = Passage::default(),
            Kind::Heading(heading) => {
                let last = starts.last_mut();
                let top = top_of(lines, at, times_follow, is_dated);
                let candidate = Candidate::new(lines, top, at, heading);
                match last {
                    Some(last) if candidate.echoes(last.heading, &passage) => last.echoes.push(at),
                    _ if candidate.starts(last.as_deref(), lines, &passage) => {
                        is_dated = lines[top..at].iter().any(|line| line.issue().is_some());
                        starts.push(Start {
                            top,
                            at,
                            echoes: Vec::new(),
                            heading,
                        });
                        passage = Passage {
                            is_warning: true,
                            text_lines: usize::from(heading.text_from.is_some()),
                            lists_warnings: line.speaks_of_force(),
                        };
                    }
                    _ => passage.text_lines += 1,
                }
            }
            Kind::Text => {
                passage.text_lines += 1;
                passage.lists_warnings |= line.speaks_of_force();
            }
            _ => {}
        }
    }
    starts
}

/// Where the preamble of the heading at `at` starts. `is_dated` says that this office puts the time
/// of issue there.
fn top_of(lines: &[Line], at: usize, times_follow: bool, is_dated: bool) -> usize {
    let mut top = at;
    let mut has_time = times_follow;
    for _ in 0..MOST_PREAMBLE {
        let Some(next) = lines[..top].iter().rposition(|line| !line.is_blank()) else {
            break;
        };
        let above = next.checked_sub(1).map(|above| &lines[above]);
        let text_above = above.filter(|line| matches!(line.kind, Kind::Text | Kind::Heading(_)));
        let touches_heading = next + 1 == top;
        let ends_the_text = text_above.is_some() && !touches_heading;
        let belongs = match &lines[next].kind {
            Kind::Time(issue) if !has_time && !issue.is_plain_date => {
                is_dated || !text_above.is_some_and(Line::awaits_time)
            }
            Kind::Call(_) | Kind::Series(_) => !text_above.is_some_and(Line::runs_on),
            _ => false,
        };
        if !belongs || ends_the_text {
            break;
        }
        has_time |= lines[next].issue().is_some();
        top = next;
    }
    top
}

impl<'a> Candidate<'a> {
    fn new(lines: &'a [Line<'a>], top: usize, at: usize, heading: &'a Heading) -> Self {
        let line = &lines[at];
        let above = lines[..top].iter().rfind(|line| !line.is_blank());
        let is_firm = above.is_none_or(|above| match above.kind {
            Kind::Text | Kind::Heading(_) => above.number == line.number,
            Kind::Rule | Kind::Opening | Kind::Closing | Kind::Year(_) => true,
            _ => false,
        });
        let gap = if is_firm || top < at {
            Gap::Firm
        } else if matches!(lines[top - 1].kind, Kind::Text | Kind::Heading(_)) {
            Gap::None
        } else {
            Gap::Blank
        };
        let below = lines[at + 1..]
            .iter()
            .find(|line| !matches!(line.kind, Kind::Blank | Kind::Rule));
        let has_body = below.is_some_and(|below| match &below.kind {
            Kind::Heading(next) => next.repeats(heading),
            Kind::Opening | Kind::Closing => false,
            _ => below
                .label()
                .is_none_or(|label| ["1", "A"].contains(&label)),
        });
        Self {
            line,
            heading,
            gap,
            is_under_series: lines[top..at]
                .iter()
                .any(|line| matches!(line.kind, Kind::Series(_))),
            above,
            is_over_first_paragraph: below.is_some_and(|below| below.label() == Some("1")),
            has_body: has_body || heading.text_from.is_some(),
        }
    }

    fn echoes(&self, first: &Heading, passage: &Passage) -> bool {
        let is_in_sentence = self.above.is_some_and(|above| above.runs_on());
        let is_near = passage.text_lines == 0 || (passage.text_lines == 1 && self.gap == Gap::None);
        let is_alike = self.heading.series.is_empty()
            || self.heading.series.split(' ').next() == first.series.split(' ').next();
        passage.is_warning && is_near && is_alike && !is_in_sentence && self.heading.repeats(first)
    }

    fn starts(&self, last: Option<&Start>, lines: &[Line], passage: &Passage) -> bool {
        let heading = self.heading;
        let has_text = heading.text_from.is_some();
        let like_last = last.filter(|last| {
            last.heading.series == heading.series && last.heading.is_bare == heading.is_bare
        });
        let is_named = heading.is_of_known_series() || self.is_under_series;
        if !is_named && (like_last.is_none() || heading.is_bare) {
            let is_first = !passage.is_warning && passage.text_lines < 3;
            let is_expected = is_first || like_last.is_some() && !passage.lists_warnings;
            let is_set_off = self.gap > Gap::None && !self.is_in_sentence(passage);
            let has_body = self.has_body || !heading.series.is_empty();
            return !has_text && has_body && is_set_off && (is_expected || heading.issue.is_some());
        }
        if self.gap == Gap::Firm {
            return true;
        }
        if self.is_in_sentence(passage) {
            return false;
        }
        if heading.issue.is_some() && !passage.lists_warnings {
            return true;
        }
        let shares_lines = like_last.is_some_and(|last| last.heading.text_from.is_some());
        let above_ends = |end| self.above.is_some_and(|above| above.plain.ends_with(end));
        if !passage.is_warning {
            return self.has_body && (!has_text || self.gap == Gap::Blank || !above_ends(':'));
        }
        if has_text && !shares_lines && (passage.lists_warnings || self.gap == Gap::None) {
            return false;
        }
        if self.gap == Gap::Blank {
            return self.has_body || !(passage.lists_warnings || self.is_under_list());
        }
        // With nothing to set it off, it must be written just as the last heading was.
        let ends_alike = like_last.is_some_and(|last| {
            let has_stop = |line: &Line| line.plain.ends_with('.');
            above_ends('.') || (!has_text && !has_stop(self.line) && !has_stop(&lines[last.at]))
        });
        let is_indented = self.line.plain.starts_with(' ');
        let is_listed = self.is_under_list() || (passage.lists_warnings && !above_ends('.'));
        ends_alike && self.has_body && !is_indented && !is_listed
    }

    fn is_in_sentence(&self, passage: &Passage) -> bool {
        let Some(above) = self.above.filter(|_| self.gap < Gap::Firm) else {
            return false;
        };
        // A text may be cut short in the middle of a sentence.
        if self.gap == Gap::Blank && self.is_over_first_paragraph {
            return false;
        }
        let runs_on = above.runs_on() && (self.gap == Gap::None || !self.has_body);
        let introduces = passage.is_warning && self.gap == Gap::None && above.plain.ends_with(':');
        above.awaits_reference() || runs_on || introduces
    }

    fn is_under_list(&self) -> bool {
        self.above.is_some_and(|above| match &above.kind {
            Kind::Heading(heading) => heading.text_from.is_none(),
            _ => above.plain.ends_with(':'),
        })
    }
}
