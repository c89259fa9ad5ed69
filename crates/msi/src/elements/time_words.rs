//! Finds the runs of words that state times, such as `0800Z TO 1600Z DAILY 12 THRU 20 MAR`.

use std::ops::Range;

use time::Month;
use winnow::Parser;

use crate::Reading;
use crate::grammar::time_group::month;

/// How many other words may stand between `CANCEL` and its time.
const CANCEL_REACH: usize = 7;

/// Minutes after midnight.
pub(crate) type Clock = u16;

/// As written: what is left out is not yet supplied.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Day {
    pub day: u8,
    pub month: Option<Month>,
    pub year: Option<i32>,
    pub clock: Option<Clock>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Token {
    Day(Day),
    Clock(Clock),
    /// Two or four figures that are a day, a year, an hour or none of these.
    Figures {
        value: u16,
        count: usize,
    },
    Month(Month),
    To,
    /// As `To`, but it may stand with no start.
    Until,
    And,
    Between,
    /// What follows is a start or an instant, and not a whole day.
    From,
    Daily,
    Zone,
    /// The times are not in UTC.
    Local,
    Filler,
    Cancel,
    Begin,
    Other,
}

#[derive(Clone, Debug)]
pub(crate) struct Spelled {
    pub token: Token,
    pub span: Range<usize>,
}

#[derive(Debug, Default)]
pub(crate) struct Run {
    pub words: Vec<Spelled>,
    pub is_cancellation: bool,
    /// Its sentence says that something begins, so a day by itself is only the first.
    pub is_beginning: bool,
}

pub(super) fn is_time_word(word: &str) -> bool {
    !matches!(named(word), Token::Other | Token::Cancel | Token::Begin)
}

fn named(word: &str) -> Token {
    match word {
        "TO" | "AU" | "A" | "AL" => Token::To,
        "UNTIL" | "UNTILL" | "TILL" | "THRU" | "THROUGH" | "JUSQU" | "HASTA" | "ATE" => {
            Token::Until
        }
        "AND" | "ET" | "Y" | "PUIS" | "ALTERNATE" | "ALTERNATIVE" | "BACKUP" | "OR" => Token::And,
        "BETWEEN" | "ENTRE" => Token::Between,
        "FROM" | "SINCE" | "AT" | "COMMENCING" | "DESDE" => Token::From,
        "COMMENCE" | "COMMENCES" | "COMMENCED" | "START" | "STARTS" | "STARTED" | "STARTING"
        | "BEGIN" | "BEGINS" | "BEGAN" => Token::Begin,
        "DAILY" | "NIGHTLY" | "DIARIAMENTE" | "QUOTIDIENNEMENT" => Token::Daily,
        "UTC" | "Z" | "GMT" | "UT" | "TU" | "HRS" | "HOURS" => Token::Zone,
        "LT" | "LOCAL" => Token::Local,
        "ON" | "OF" | "THE" | "TH" | "ST" | "ND" | "RD" | "EACH" | "EVERY" | "DAY" | "DE"
        | "DU" | "LE" | "DEL" | "EL" | "LAS" | "MONDAY" | "TUESDAY" | "WEDNESDAY" | "THURSDAY"
        | "FRIDAY" | "SATURDAY" | "SUNDAY" | "LUNDI" | "MARDI" | "MERCREDI" | "JEUDI"
        | "VENDREDI" | "SAMEDI" | "DIMANCHE" => Token::Filler,
        "CANCEL" | "ANNULER" | "CANCELAR" | "ANULAR" => Token::Cancel,
        _ => month.parse(word).map_or(Token::Other, Token::Month),
    }
}

/// Those that hold a time. `year` is about the present one, to tell a year from a day or an hour.
pub(crate) fn runs(reading: &Reading, from: usize, year: Option<i32>) -> Vec<Run> {
    let mut runs = Vec::new();
    let mut words = Vec::new();
    let mut cancel_reach = 0;
    let mut is_beginning = false;
    let mut positions = reading.positions.iter().peekable();
    let mut at = from;
    while at <= reading.plain.len() {
        let position = positions.next_if(|position| position.span.start <= at);
        let (token, length) = match position {
            Some(position) => (Some(Token::Other), position.span.end.saturating_sub(at)),
            None => next_token(&reading.plain, at),
        };
        let span = at..at + length;
        at = span.end;
        match token {
            None => {}
            Some(token @ (Token::Other | Token::Cancel | Token::Begin)) => {
                let found = settle(&words, year);
                words.clear();
                let is_cancellation = cancel_reach > 0;
                let is_stop = reading.plain.get(span) == Some(".");
                cancel_reach = match token {
                    Token::Cancel => CANCEL_REACH,
                    _ if is_stop || found.is_some() => 0,
                    _ => cancel_reach.saturating_sub(1),
                };
                runs.extend(found.map(|words| Run {
                    words,
                    is_cancellation,
                    is_beginning,
                }));
                is_beginning = token == Token::Begin || (is_beginning && !is_stop);
            }
            Some(token) => words.push(Spelled { token, span }),
        }
    }
    runs
}

/// The token, unless this is only space, and how many characters it takes.
fn next_token(plain: &str, at: usize) -> (Option<Token>, usize) {
    let rest = &plain[at..];
    let token = match rest.bytes().next() {
        Some(b'0'..=b'9') => {
            let (token, length) = figures(rest);
            return (Some(token), length);
        }
        Some(b'A'..=b'Z') => {
            let length = rest.bytes().take_while(u8::is_ascii_uppercase).count();
            let is_item = length == 1 && rest[1..].starts_with(['.', ')']);
            let token = if is_item {
                Token::Other
            } else {
                named(&rest[..length])
            };
            return (Some(token), length);
        }
        Some(b'-') => Some(Token::To),
        Some(b',' | b';' | b'&') => Some(Token::And),
        Some(b'.') | None => Some(Token::Other),
        Some(_) => None,
    };
    (token, 1)
}

/// `9` stands for any figure.
fn starts_like(text: &str, pattern: &str) -> bool {
    let fits =
        |(byte, wanted): (u8, u8)| byte == wanted || (wanted == b'9' && byte.is_ascii_digit());
    text.len() >= pattern.len()
        && text.bytes().zip(pattern.bytes()).all(fits)
        && !text[pattern.len()..].starts_with(|c: char| c.is_ascii_digit())
}

fn clock(hour: u16, minute: u16) -> Option<Clock> {
    let clock = hour * 60 + minute;
    (minute < 60 && clock <= 24 * 60).then_some(clock)
}

fn day(number: u16) -> Option<Day> {
    Some(Day {
        day: u8::try_from(number)
            .ok()
            .filter(|day| (1..=31).contains(day))?,
        month: None,
        year: None,
        clock: None,
    })
}

fn figures(text: &str) -> (Token, usize) {
    let count = text.bytes().take_while(u8::is_ascii_digit).count();
    let number = |range: Range<usize>| text[range].parse::<u16>().unwrap_or(0);
    let date = |year: u16, month: u16, number: u16| {
        Some(Token::Day(Day {
            month: Some(Month::try_from(u8::try_from(month).ok()?).ok()?),
            year: Some(year.into()),
            ..day(number)?
        }))
    };
    let like = |patterns: &[&'static str]| {
        let found = patterns.iter().find(|pattern| starts_like(text, pattern));
        found.map(|pattern| pattern.len())
    };
    let (token, length) = if let Some(length) = like(&["9999-99-99", "9999/99/99"]) {
        (date(number(0..4), number(5..7), number(8..10)), length)
    } else if let Some(length) = like(&[
        "99.99.9999",
        "99.9.9999",
        "9.99.9999",
        "9.9.9999",
        "99/99/9999",
    ]) {
        let month = number(count + 1..length - 5);
        (
            date(number(length - 4..length), month, number(0..count)),
            length,
        )
    } else if let Some(length) = like(&["99:99", "9:99", "99H99", "9H99"]) {
        let clock = clock(number(0..count), number(count + 1..length));
        (clock.map(Token::Clock), length)
    } else if let Some(length) = like(&[
        "9/99", "99/99", "999/99", "9999/99", "9.9", "99.9", "9.99", "99.99",
    ]) {
        (None, length)
    } else if count == 6 {
        let timed = |day| {
            let clock = Some(clock(number(2..4), number(4..6))?);
            Some(Token::Day(Day { clock, ..day }))
        };
        (day(number(0..2)).and_then(timed), count)
    } else {
        let is_paragraph = count == 1 && text[count..].starts_with(['.', ')']);
        let may_be_time = matches!(count, 1 | 2 | 4) && !is_paragraph;
        let value = number(0..count);
        (
            may_be_time.then_some(Token::Figures { value, count }),
            count,
        )
    };
    (token.unwrap_or(Token::Other), length)
}

/// Decides what each group of figures is, and gives months and years to their days.
fn settle(words: &[Spelled], this_year: Option<i32>) -> Option<Vec<Spelled>> {
    let is_sure = |word: &Spelled| {
        matches!(
            word.token,
            Token::Month(_) | Token::Zone | Token::Daily | Token::Clock(_)
        ) || matches!(word.token, Token::Day(day) if day.year.is_some())
    };
    if !words.iter().any(is_sure) {
        return None;
    }
    let words: Vec<_> = words
        .iter()
        .filter(|word| word.token != Token::Filler)
        .collect();
    let token = |at: usize| words.get(at).map_or(Token::Other, |word| word.token);
    let mut settled: Vec<Spelled> = Vec::new();
    let mut last_day: Option<usize> = None;
    // As in `MAY 23 TO 24`.
    let mut month_ahead = None;
    for (at, word) in words.iter().enumerate() {
        let follows_month = at > 0 && matches!(token(at - 1), Token::Month(_));
        let latest = last_day.and_then(|place| match &mut settled[place].token {
            Token::Day(day) => Some(day),
            _ => None,
        });
        let found = match (word.token, latest) {
            (Token::Month(month), Some(day)) if day.month.is_none() && month_ahead.is_none() => {
                day.month = Some(month);
                None
            }
            (Token::Month(month), _) => {
                month_ahead = Some(month);
                None
            }
            (Token::Figures { value, count }, latest) => {
                let may_be_year = match month_ahead {
                    None => follows_month,
                    Some(_) => count == 4,
                };
                let behind = [token(at + 1), token(at + 2)];
                let year = as_year(value, count, behind, this_year).filter(|_| may_be_year);
                match latest {
                    Some(day) if year.is_some() && day.year.is_none() => {
                        day.year = year;
                        None
                    }
                    _ if count == 4 => clock(value / 100, value % 100).map(Token::Clock),
                    _ if is_stray(&words, at, month_ahead.is_some()) => None,
                    _ => day(value).map(|day| {
                        Token::Day(Day {
                            month: month_ahead,
                            ..day
                        })
                    }),
                }
            }
            (Token::Zone, _) => None,
            (other, _) => Some(other),
        };
        if let Some(token) = found {
            if matches!(token, Token::Day(_)) {
                last_day = Some(settled.len());
            }
            settled.push(Spelled {
                token,
                span: word.span.clone(),
            });
        } else if let Some(last) = settled.last_mut() {
            last.span.end = word.span.end;
        }
    }
    let is_time = |word: &Spelled| matches!(word.token, Token::Day(_) | Token::Clock(_));
    settled.iter().any(is_time).then_some(settled)
}

/// A number that leads to no month, like the 2 of `AREA 2 FROM 10 MAR` or `10 MAR, 2 MILES`.
fn is_stray(words: &[&Spelled], at: usize, month_leads: bool) -> bool {
    let token = |at: usize| words.get(at).map_or(Token::Other, |word| word.token);
    if month_leads {
        return token(at - 1) == Token::And && token(at + 1) == Token::Other && at > 3;
    }
    match token(at + 1) {
        Token::Month(_) => false,
        Token::To | Token::Until | Token::And => !matches!(
            token(at + 2),
            Token::Figures { count: 1 | 2, .. } | Token::And
        ),
        _ => true,
    }
}

fn as_year(value: u16, count: usize, behind: [Token; 2], this_year: Option<i32>) -> Option<i32> {
    let year = match count {
        2 => 2000 + i32::from(value),
        4 => i32::from(value),
        _ => return None,
    };
    let is_near = this_year.is_none_or(|this| (this - 1..=this + 2).contains(&year));
    let is_year = match behind {
        [Token::Month(_), _] => false,
        [Token::Zone | Token::Local, _] => count == 2,
        [
            Token::To | Token::Until | Token::And,
            Token::Figures { count: next, .. },
        ] => is_near || next != count,
        _ => true,
    };
    (is_year && (1980..2080).contains(&year)).then_some(year)
}
