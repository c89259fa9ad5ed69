//! Gives every line of a bulletin to one piece: a warning, or something that is none.

use std::collections::HashSet;

use sheet::DateOrder;
use time::OffsetDateTime;

use super::issue::Issue;
use super::line::{Kind, Line, read_lines};
use super::start::{Start, find_starts};
use crate::Reference;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    /// It has a heading, though that may lack its year.
    Headed,
    /// Its first line was meant as a heading, but gives no sure number.
    Mistyped,
    /// All that stands between `ZCZC` and `NNNN`, with no heading.
    Framed,
    Loose,
    PageNumber,
}

#[derive(Debug)]
pub(crate) struct Piece {
    pub role: Role,
    pub first_line: usize,
    pub last_line: usize,
    pub reference: Option<Reference>,
    pub issued_at: Option<OffsetDateTime>,
    pub text: String,
    /// The text without its heading and its time of issue.
    pub body: String,
}

/// The habits of the office that wrote the file.
struct Layout<'a> {
    /// Only then can a passage be taken for the rest of some other warning.
    has_many: bool,
    times_follow: bool,
    date_order: Option<DateOrder>,
    /// The rules that stand between its warnings. Any other is part of a table.
    rules: HashSet<&'a str>,
}

/// What the lines above have said about those below.
#[derive(Default)]
struct Context<'a> {
    series: Option<&'a str>,
    year: Option<i32>,
    /// The last letter in the outline of the bulletin itself: `A. IN FORCE`.
    section: Option<u8>,
}

pub(crate) fn split(text: &str) -> Vec<Piece> {
    let lines = read_lines(text);
    let times_follow = times_follow(&lines);
    let starts = find_starts(&lines, times_follow);
    let layout = Layout::of(&lines, &starts, times_follow);
    let mut context = Context {
        series: only_series(&lines),
        ..Context::default()
    };
    let mut pieces = Vec::new();
    let mut done = 0;
    for (index, start) in starts.iter().enumerate() {
        context.read_loose(&lines[done..start.top], true, &mut pieces);
        let limit = starts.get(index + 1).map_or(lines.len(), |next| next.top);
        done = layout.end_of(&lines[..limit], start, &context);
        pieces.push(context.read_warning(&lines[..done], start, &layout));
        let own = lines[start.top..done].iter();
        let page_numbers = own.filter(|line| matches!(line.kind, Kind::PageNumber));
        pieces.extend(page_numbers.filter_map(|line| Piece::of(Role::PageNumber, &[line])));
    }
    context.read_loose(&lines[done..], false, &mut pieces);
    pieces
}

/// Some offices sign a warning with its time: then the file ends with one, and starts with none.
fn times_follow(lines: &[Line]) -> bool {
    let is_time = |line: &Line| matches!(line.kind, Kind::Time(_));
    let is_heading = |line: &Line| matches!(line.kind, Kind::Heading(_));
    let filled: Vec<&Line> = lines.iter().filter(|line| !line.is_divider()).collect();
    let mut before_first = filled.iter().take_while(|line| !is_heading(line));
    matches!(filled.as_slice(), [.., above, last] if is_time(last) && !above.awaits_time())
        && !before_first.any(|line| is_time(line))
        && filled
            .windows(2)
            .any(|pair| is_time(pair[0]) && is_heading(pair[1]))
}

fn only_series<'a>(lines: &'a [Line]) -> Option<&'a str> {
    let mut names = lines.iter().filter_map(|line| match &line.kind {
        Kind::Series(name) => Some(name.as_str()),
        _ => None,
    });
    let first = names.next()?;
    names.all(|name| name == first).then_some(first)
}

fn letter_of(line: &Line) -> Option<u8> {
    line.label()?.bytes().next().filter(u8::is_ascii_uppercase)
}

impl<'a> Layout<'a> {
    fn of(lines: &'a [Line], starts: &[Start], times_follow: bool) -> Self {
        let dates = lines.iter().filter_map(Line::issue);
        let rules = starts.iter().filter_map(|start| {
            let mut above = lines[..start.top].iter().rev();
            above.find(|line| !line.is_blank() && !matches!(line.kind, Kind::Time(_)))
        });
        Self {
            has_many: starts.len() > 1,
            times_follow,
            date_order: DateOrder::shown_by(dates.map(|issue| issue.written.as_str())),
            rules: rules
                .filter(|line| matches!(line.kind, Kind::Rule))
                .map(|line| line.text.trim())
                .collect(),
        }
    }

    /// The index after the last line of a warning. `lines` ends where the next one starts.
    fn end_of(&self, lines: &[Line], start: &Start, context: &Context) -> usize {
        let from = start.echoes.last().unwrap_or(&start.at) + 1;
        let mut last_text = start.heading.text_from.map(|_| &lines[start.at]);
        let mut own_letter = None;
        for (at, line) in lines.iter().enumerate().skip(from) {
            let above = &lines[at - 1];
            let letter = letter_of(line);
            let ends = match line.kind {
                Kind::Opening | Kind::Closing => true,
                Kind::Year(_) => start.heading.year.is_none(),
                Kind::Time(_) if self.times_follow && !above.awaits_time() => return at + 1,
                Kind::Blank | Kind::PageNumber => continue,
                _ if !self.has_many => false,
                Kind::Rule if last_text.is_none() || self.is_signed_below(lines, at) => continue,
                Kind::Rule => self.rules.contains(line.text.trim()),
                _ => {
                    let before = letter.map(|letter| letter - 1);
                    let is_section = before.is_some() && before == context.section;
                    let is_new_text = above.is_blank() && starts_another_text(line, last_text);
                    is_new_text || (is_section && before != own_letter)
                }
            };
            if ends {
                return at;
            }
            own_letter = letter.or(own_letter);
            last_text = Some(line);
        }
        lines.len()
    }

    fn is_signed_below(&self, lines: &[Line], at: usize) -> bool {
        let below = lines[at + 1..].iter().find(|line| !line.is_blank());
        self.times_follow && below.is_some_and(|line| matches!(line.kind, Kind::Time(_)))
    }
}

/// A warning ends with its cancellations, so what follows those unlabelled is something else.
fn starts_another_text(line: &Line, last_text: Option<&Line>) -> bool {
    let has_ended = last_text.is_some_and(|last| {
        let opening = last.words().find(|word| Some(*word) != last.label());
        let is_first = last.label() == Some("1");
        opening.is_some_and(|word| word.starts_with("CANCEL")) && !is_first && !last.awaits_time()
    });
    let plain = line.plain.trim_start();
    let starts_with = |words: &[&str]| words.iter().any(|word| plain.starts_with(word));
    let goes_on = line.label().is_some()
        || !matches!(line.kind, Kind::Text)
        || starts_with(&["NOTE", "CANCEL", "AND "]);
    let is_footer = starts_with(&["END OF ", "PRINTED ", "COPYRIGHT", "LAST UPDATED"]);
    (has_ended && !goes_on) || is_footer
}

impl<'a> Context<'a> {
    fn read_loose(&mut self, lines: &'a [Line], before_heading: bool, pieces: &mut Vec<Piece>) {
        let mut passage = Vec::new();
        let mut role = Role::Loose;
        for line in lines {
            match line.kind {
                Kind::Opening | Kind::Closing => {
                    pieces.extend(Piece::of(role, &passage));
                    passage.clear();
                    let opens = matches!(line.kind, Kind::Opening);
                    role = if opens { Role::Framed } else { Role::Loose };
                    continue;
                }
                Kind::Year(year) => self.year = Some(year),
                _ => self.section = letter_of(line).or(self.section),
            }
            passage.push(line);
        }
        pieces.extend(Piece::of(
            if before_heading { Role::Loose } else { role },
            &passage,
        ));
    }

    /// `lines` ends with the warning.
    fn read_warning(&mut self, lines: &'a [Line], start: &Start, layout: &Layout) -> Piece {
        let heading = &start.heading;
        let lacks_series = ["", "NAVAREA", "METAREA"].contains(&heading.series.as_str());
        let last_echo = *start.echoes.last().unwrap_or(&start.at);
        let mut issue: Option<&Issue> = None;
        let mut whole = Vec::new();
        let mut body: Vec<&str> = Vec::new();
        for (at, line) in lines.iter().enumerate().skip(start.top) {
            let is_above = at <= last_echo;
            let is_signature = layout.times_follow && at + 1 == lines.len();
            let text_from = |from: Option<usize>| {
                let (from, _) = line.text.char_indices().nth(from?)?;
                Some(&line.text[from..])
            };
            let in_head = match &line.kind {
                Kind::PageNumber => continue,
                _ if at == start.at => {
                    body.extend(text_from(heading.text_from));
                    heading.is_sure
                }
                Kind::Heading(own) if start.echoes.binary_search(&at).is_ok() => {
                    body.extend(text_from(own.text_from));
                    true
                }
                Kind::Series(name) if is_above || (lacks_series && body.is_empty()) => {
                    self.series = Some(name);
                    true
                }
                Kind::Time(time) => {
                    let goes_on = lines.get(at + 1).and_then(|next| next.words().next());
                    let is_period = matches!(goes_on, Some("TO" | "UNTIL" | "THRU"));
                    let is_first = body.is_empty() && issue.is_none();
                    is_above || is_signature || (is_first && !time.is_plain_date && !is_period)
                }
                Kind::Call(_) => is_above,
                _ => line.is_divider() && body.is_empty(),
            };
            if in_head {
                issue = issue.or(line.issue());
            } else {
                body.push(line.text);
            }
            if !(in_head && line.is_divider()) {
                whole.push(line);
            }
        }
        let year = heading.year.or(self.year);
        let issued_at = issue.and_then(|issue| issue.moment(year, layout.date_order));
        let named = self
            .series
            .filter(|name| lacks_series && name.starts_with(&heading.series));
        let reference = year
            .or(issued_at.map(OffsetDateTime::year))
            .filter(|_| heading.is_sure)
            .map(|year| Reference::new(named.unwrap_or(&heading.series), heading.number, year));
        let filled = body
            .iter()
            .rposition(|line| !Line::new(0, line).is_divider());
        body.truncate(filled.map_or(0, |last| last + 1));
        let role = if heading.is_sure {
            Role::Headed
        } else {
            Role::Mistyped
        };
        Piece {
            reference,
            issued_at,
            body: body.join("\n"),
            ..Piece::of(role, &whole).expect("a heading is no divider")
        }
    }
}

impl Piece {
    /// `None` if there are only dividers.
    fn of(role: Role, lines: &[&Line]) -> Option<Self> {
        let first = lines.iter().position(|line| !line.is_divider())?;
        let last = lines.iter().rposition(|line| !line.is_divider())?;
        let texts: Vec<&str> = lines[first..=last].iter().map(|line| line.text).collect();
        let text = texts.join("\n");
        Some(Self {
            role,
            first_line: lines[first].number,
            last_line: lines[last].number,
            reference: None,
            issued_at: lines[first]
                .issue()
                .and_then(|issue| issue.moment(None, None)),
            body: text.clone(),
            text,
        })
    }
}
