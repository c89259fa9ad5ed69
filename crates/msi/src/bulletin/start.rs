//! Finds where warnings start, by telling a heading from a reference inside a text.

use super::heading::Heading;
use super::line::{Kind, Line};

/// The most lines of time, call and series that stand above one heading.
const MOST_PREAMBLE: usize = 6;
/// A bare number that is this near to the last one is of the same series.
const NEAR_NUMBER: u32 = 50;

/// Each field is an index into the lines.
pub(super) struct Start {
    /// The first line of the preamble, or else the heading.
    pub top: usize,
    pub at: usize,
    /// Where the heading is given again.
    pub echoes: Vec<usize>,
    pub heading: Heading,
}

/// What has been read since the last heading or frame mark.
#[derive(Default)]
struct Passage {
    is_warning: bool,
    text_lines: usize,
    /// It is about warnings in force, so a line may start with the number of one.
    lists_warnings: bool,
    /// As `lists_warnings`, and it says so in as many words.
    is_plainly_a_list: bool,
    has_paragraphs: bool,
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
    is_over_heading: bool,
}

impl Passage {
    fn add(&mut self, line: &Line) {
        match line.kind {
            Kind::Opening | Kind::Closing => *self = Self::default(),
            Kind::Heading(_) => self.text_lines += 1,
            Kind::Text => {
                self.text_lines += 1;
                self.lists_warnings |= line.speaks_of_force();
                self.has_paragraphs |= line.label().is_some();
            }
            _ => {}
        }
        self.is_plainly_a_list |= line.speaks_of_warnings_in_force();
    }
}

pub(super) fn find_starts(lines: &[Line], times_follow: bool) -> Vec<Start> {
    let mut starts: Vec<Start> = Vec::new();
    let mut passage = Passage::default();
    let mut is_dated = false;
    for (at, line) in lines.iter().enumerate() {
        let Some(heading) = line.likely_heading() else {
            passage.add(line);
            continue;
        };
        let is_well_formed = matches!(line.kind, Kind::Heading(_));
        let top = top_of(lines, at, times_follow, is_dated);
        let candidate = Candidate::new(lines, top, at, &heading);
        if let Some(last) = starts.last_mut()
            && is_well_formed
            && candidate.echoes(&last.heading, &passage)
        {
            last.echoes.push(at);
            continue;
        }
        let started = if is_well_formed && candidate.starts(starts.last(), lines, &passage) {
            Some(heading.clone())
        } else {
            candidate.starts_oddly(starts.last(), &passage)
        };
        let Some(heading) = started else {
            passage.add(line);
            continue;
        };
        is_dated = lines[top..at].iter().any(|line| line.issue().is_some());
        passage = Passage {
            is_warning: true,
            text_lines: usize::from(heading.text_from.is_some() || !heading.is_sure),
            lists_warnings: line.speaks_of_force(),
            is_plainly_a_list: line.speaks_of_warnings_in_force(),
            has_paragraphs: false,
        };
        starts.push(Start {
            top,
            at,
            echoes: Vec::new(),
            heading,
        });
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
            is_over_heading: below.is_some_and(|below| below.likely_heading().is_some()),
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

    /// The heading of a line that is not written as the others are, yet belongs to no sentence or
    /// list. Without this its warning would vanish into the one above.
    fn starts_oddly(&self, last: Option<&Start>, passage: &Passage) -> Option<Heading> {
        let heading = self.heading;
        let has_text = heading.text_from.is_some();
        let is_marked = matches!(self.line.kind, Kind::Text);
        let is_listed = passage.is_plainly_a_list
            || self.is_under_list()
            || self.above.is_some_and(|above| {
                let listed = above.likely_heading();
                listed.is_some_and(|listed| listed.text_from.is_none())
            })
            || (self.is_over_heading && !has_text);
        let is_paragraph = has_text && self.line.label().is_some() && passage.has_paragraphs;
        let is_first_line = passage.is_warning && passage.text_lines == 0;
        if is_listed || is_paragraph || is_first_line || !self.has_body {
            return None;
        }
        // A series above it that is no preamble is the middle of a sentence.
        let ends_a_reference = self
            .above
            .is_some_and(|above| matches!(above.kind, Kind::Series(_)));
        if self.is_in_sentence(passage) || ends_a_reference {
            return None;
        }
        let Some(last) = last
            .map(|last| &last.heading)
            .filter(|_| passage.is_warning)
        else {
            return (is_marked && self.gap > Gap::None).then(|| heading.clone());
        };
        let is_named = heading.is_of_known_series() || !heading.is_sure;
        let is_near =
            heading.year == last.year && heading.number.abs_diff(last.number) <= NEAR_NUMBER;
        let is_same_series = heading.series == last.series;
        // No warning refers to a later one.
        let is_later = (heading.year, heading.number) > (last.year, last.number);
        let follows_statement = self.above.is_some_and(Line::ends_a_statement);
        let is_set_off = match self.gap {
            Gap::None if self.line.plain.starts_with(' ') => false,
            Gap::None if is_named && is_same_series => {
                is_later || (follows_statement && (is_near || last.text_from.is_some()))
            }
            Gap::None => follows_statement && !has_text && (is_named || is_near),
            _ => is_named || !has_text || is_near,
        };
        if !is_set_off || (heading.is_sure && heading.repeats(last)) {
            return None;
        }
        Some(match heading.series.as_str() {
            _ if is_named => heading.clone(),
            "" if is_near && last.is_sure => Heading {
                series: last.series.clone(),
                ..heading.clone()
            },
            _ => Heading::unsure(),
        })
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
