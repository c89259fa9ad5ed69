//! Makes periods of the days and hours that a text states.

use std::ops::Range;

use time::{Date, Duration, OffsetDateTime};

use super::calendar::{Near, dates};
use super::time_words::{Clock, Run, Token, runs};
use super::{Period, Subject};
use crate::Reading;

/// A day with no hour ends at 23:59, so that it keeps its date.
const LAST_MINUTE: Clock = 24 * 60 - 1;
/// With more stretches than this in a day, the whole day is taken.
const MOST_HOURS: usize = 8;
/// Hours that stand apart from their days are joined to at most so many ranges of days in a text.
const MOST_LENT: usize = 200;
/// Past these, an excepted day is left in its period.
const MOST_EXCEPTIONS: usize = 10;
const MOST_DAYS: usize = 366;

#[derive(Clone, Copy)]
struct Hours {
    from: Clock,
    to: Clock,
}

#[derive(Clone, Copy)]
struct Days {
    first: Date,
    last: Date,
}

#[derive(Clone, Copy)]
struct Moment {
    date: Date,
    clock: Option<Clock>,
}

#[derive(Clone, Copy)]
enum Piece {
    Moment(Moment),
    Hours(Hours),
    Word(Token),
}

/// What one run of words states.
#[derive(Default)]
pub(super) struct Schedule {
    pub span: Range<usize>,
    pub periods: Vec<Period>,
    /// The first time named, whether or not it starts a period.
    pub first: Option<OffsetDateTime>,
    pub is_open_at_start: bool,
    /// Those that were not stated together.
    days: Vec<Days>,
    hours: Vec<Hours>,
}

#[derive(Clone, Copy)]
struct Context {
    near: Near,
    cancel_at: Option<OffsetDateTime>,
    is_activity: bool,
}

/// Reads from the character `body` on.
pub(super) fn read(
    reading: &Reading,
    body: usize,
    near: Near,
    subject: Option<Subject>,
) -> Vec<Schedule> {
    let context = Context {
        near,
        cancel_at: reading.cancel_at.as_ref().map(|mark| mark.value),
        is_activity: subject.is_some_and(Subject::is_activity),
    };
    let (excepted, mut schedules): (Vec<_>, Vec<_>) =
        runs(reading, body, near.time().map(OffsetDateTime::year))
            .iter()
            .filter(|run| !run.is_cancellation)
            .filter_map(|run| context.schedule(run))
            .partition(|schedule| is_exception(&reading.plain[..schedule.span.start]));
    // Hours with no days belong to the days above them, or else to the first below.
    let mut lender = schedules.iter().position(|each| !each.days.is_empty());
    let mut lent = 0;
    for at in 0..schedules.len() {
        if !schedules[at].days.is_empty() {
            lender = Some(at);
        } else if let Some(lender) = lender.filter(|_| !schedules[at].hours.is_empty()) {
            lent += schedules[lender].days.len();
            if lent <= MOST_LENT {
                let periods = context.combine(&schedules[lender].days, &schedules[at].hours);
                schedules[at].periods.extend(periods);
                schedules[lender].periods.clear();
            }
        }
    }
    for exception in excepted.iter().take(MOST_EXCEPTIONS) {
        let place = schedules.partition_point(|each| each.span.start < exception.span.start);
        let above = place.checked_sub(1).map(|above| &mut schedules[above]);
        // With hours of its own, the day is only partly free.
        if let Some(above) = above.filter(|_| exception.hours.is_empty()) {
            let kept = above
                .periods
                .iter()
                .flat_map(|period| without(*period, &exception.days));
            above.periods = kept.collect();
        }
    }
    schedules
}

fn is_exception(before: &str) -> bool {
    let mut words = before
        .rsplit([' ', '\n', '(', ','])
        .filter(|word| !word.is_empty());
    let word = words.find(|word| !["ON", "FOR", "THE", "FROM", "LE", "EL"].contains(word));
    matches!(
        word,
        Some("EXCEPT" | "EXCEPTING" | "EXCLUDING" | "SAUF" | "EXCEPTO")
    )
}

/// Daily hours, less those that start on these days.
fn without(period: Period, days: &[Days]) -> Vec<Period> {
    if !period.daily || period.stretches().nth(MOST_DAYS).is_some() {
        return vec![period];
    }
    let is_free = |stretch: &Range<OffsetDateTime>| {
        let date = stretch.start.date();
        days.iter()
            .any(|days| (days.first..=days.last).contains(&date))
    };
    let stretches: Vec<_> = period.stretches().collect();
    let whole = |run: &[Range<OffsetDateTime>]| {
        Period::new(run.first()?.start, run.last()?.end, run.len() > 1).ok()
    };
    stretches.split(is_free).filter_map(whole).collect()
}

fn at(date: Date, clock: Clock) -> OffsetDateTime {
    let midnight = date.midnight().assume_utc();
    midnight.saturating_add(Duration::minutes(clock.into()))
}

/// A date for each day among the tokens.
fn dates_in(tokens: &[Token], context: Context) -> Option<Vec<Date>> {
    let as_day = |token: &Token| match token {
        Token::Day(day) => Some(*day),
        _ => None,
    };
    let days: Vec<_> = tokens.iter().filter_map(as_day).collect();
    if days.is_empty() {
        return Some(Vec::new());
    }
    let in_one_line = dates(&days, context.near, context.cancel_at)?;
    let today = context.near.issue().map(OffsetDateTime::date);
    if today.is_none_or(|today| in_one_line[0] >= today) {
        return Some(in_one_line);
    }
    // In `1500 TO 2100 02 AND 23, 0500 TO 1500 07 AND 21 SEP`, each list of days is in September.
    let mut shared = days.clone();
    let mut later = None;
    let mut place = days.len();
    let mut ends_list = false;
    for token in tokens.iter().rev() {
        match token {
            Token::Day(day) => {
                place -= 1;
                if ends_list && day.month.is_none() {
                    shared[place].month = later;
                }
                later = shared[place].month.or(later);
                ends_list = false;
            }
            Token::Clock(_) => ends_list = true,
            _ => {}
        }
    }
    let in_one_month = dates(&shared, context.near, context.cancel_at);
    let is_ahead = |dates: &Vec<Date>| dates.iter().all(|date| Some(*date) >= today);
    Some(in_one_month.filter(is_ahead).unwrap_or(in_one_line))
}

/// Joins each hour to another hour or to its day.
fn pieces(run: &Run, context: Context) -> Option<Vec<Piece>> {
    // Local time cannot be turned into UTC, so only its days are kept.
    let is_local = run.words.iter().any(|word| word.token == Token::Local);
    let tokens: Vec<Token> = run.words.iter().map(|word| word.token).collect();
    let mut dates = dates_in(&tokens, context)?.into_iter();
    let mut pieces = Vec::new();
    let mut rest = tokens.as_slice();
    let mut early_clock = None;
    while let [token, after @ ..] = rest {
        rest = after;
        let is_between = matches!(
            pieces.last(),
            Some(Piece::Word(Token::Between | Token::From))
        );
        match (*token, after, pieces.as_mut_slice()) {
            (Token::Clock(_), ..) if is_local => {}
            (Token::Clock(from), [link, Token::Clock(to), after @ ..], _)
                if matches!(link, Token::To | Token::Until)
                    || (is_between && *link == Token::And) =>
            {
                pieces.push(Piece::Hours(Hours { from, to: *to }));
                rest = after;
            }
            (Token::Clock(clock), _, [.., Piece::Moment(day)]) if day.clock.is_none() => {
                day.clock = Some(clock);
            }
            (Token::Clock(clock), [Token::Day(_), ..], _) => early_clock = Some(clock),
            (Token::Clock(clock), _, [.., Piece::Moment(start), Piece::Word(Token::To)]) => {
                let is_next_day = start.clock.is_some_and(|start| clock <= start);
                let date = if is_next_day {
                    start.date.next_day()?
                } else {
                    start.date
                };
                pieces.push(Piece::Moment(Moment {
                    date,
                    clock: Some(clock),
                }));
            }
            (Token::Day(day), ..) => pieces.push(Piece::Moment(Moment {
                date: dates.next()?,
                clock: day.clock.or(early_clock.take()).filter(|_| !is_local),
            })),
            // `10 MAR AT 0800`, and `JUSQU'AU`.
            (Token::From, [Token::Clock(_), ..], [.., Piece::Moment(_)])
            | (Token::To, _, [.., Piece::Word(Token::Until)])
            | (Token::Local, ..) => {}
            (token, ..) => pieces.push(Piece::Word(token)),
        }
    }
    Some(pieces)
}

impl Context {
    fn schedule(self, run: &Run) -> Option<Schedule> {
        let mut times = run.words.iter();
        let start = times.find(|word| matches!(word.token, Token::Day(_) | Token::Clock(_)))?;
        let end = times.rfind(|word| matches!(word.token, Token::Day(_) | Token::Clock(_)));
        let mut schedule = Schedule {
            span: start.span.start..end.unwrap_or(start).span.end,
            ..Schedule::default()
        };
        let pieces = pieces(run, self)?;
        let has_hours = pieces.iter().any(|piece| matches!(piece, Piece::Hours(_)));
        let is_daily = !has_hours && run.words.iter().any(|word| word.token == Token::Daily);
        let mut rest = pieces.as_slice();
        let mut lead = Token::Other;
        let mut hours_lead = false;
        let mut moments = 0;
        while let [piece, after @ ..] = rest {
            rest = after;
            let is_hours = matches!(piece, Piece::Hours(_));
            if let Piece::Word(token) = piece {
                lead = *token;
                continue;
            }
            match (schedule.days.is_empty(), schedule.hours.is_empty()) {
                (true, true) => hours_lead = is_hours,
                (false, false) if is_hours == hours_lead => self.pair(&mut schedule),
                _ => {}
            }
            match *piece {
                Piece::Hours(hours) => schedule.hours.push(hours),
                Piece::Moment(moment) => {
                    moments += 1;
                    let first = at(moment.date, moment.clock.unwrap_or(0));
                    schedule.first.get_or_insert(first);
                    if let Some(range) = self.range(moment, lead, &mut rest, has_hours) {
                        schedule.is_open_at_start |= lead == Token::Until && moments == 1;
                        add(&mut schedule, range, is_daily, has_hours);
                    }
                }
                Piece::Word(_) => {}
            }
            lead = Token::Other;
        }
        if schedule.hours.is_empty() {
            // One day by itself may as well be the day on which something was found or built.
            let is_lone = matches!(schedule.days[..], [only] if only.first == only.last);
            let is_one_days_work = self.is_activity && !run.is_beginning;
            if !is_lone || is_one_days_work || schedule.is_open_at_start {
                schedule.periods.extend(self.combine(&schedule.days, &[]));
            }
        } else if !schedule.days.is_empty() {
            self.pair(&mut schedule);
        }
        Some(schedule)
    }

    /// The range that `moment` starts or ends. Its end is taken from `rest`.
    fn range(
        self,
        moment: Moment,
        lead: Token,
        rest: &mut &[Piece],
        has_hours: bool,
    ) -> Option<Range<Moment>> {
        match *rest {
            [Piece::Word(link), Piece::Moment(end), after @ ..]
                if matches!(link, Token::To | Token::Until)
                    || (lead == Token::Between && *link == Token::And) =>
            {
                *rest = after;
                Some(moment..*end)
            }
            _ if lead == Token::Until => {
                let now = self.near.issue()?.checked_to_offset(time::UtcOffset::UTC)?;
                let clock = Clock::from(now.hour()) * 60 + Clock::from(now.minute());
                let clock = Some(clock).filter(|_| !has_hours);
                Some(
                    Moment {
                        date: now.date(),
                        clock,
                    }..moment,
                )
            }
            [Piece::Word(Token::Until), ..] => None,
            _ if moment.clock.is_some() || (lead == Token::From && !has_hours) => None,
            _ => Some(moment..moment),
        }
    }

    fn pair(self, schedule: &mut Schedule) {
        schedule
            .periods
            .extend(self.combine(&schedule.days, &schedule.hours));
        schedule.days.clear();
        schedule.hours.clear();
    }

    fn combine(self, days: &[Days], hours: &[Hours]) -> Vec<Period> {
        let mut periods = Vec::new();
        for days in joined(days) {
            if hours.is_empty() || hours.len() > MOST_HOURS {
                let end = at(days.last, LAST_MINUTE);
                periods.extend(Period::new(at(days.first, 0), end, false));
                continue;
            }
            for hours in hours {
                let start = at(days.first, hours.from);
                let mut end = at(days.last, hours.to);
                // The last night may start or end on the last day. The cancellation tells which.
                let next_morning = end.saturating_add(Duration::DAY);
                let is_over = self.cancel_at.is_some_and(|cancel| cancel < next_morning);
                if hours.to <= hours.from && (end <= start || !is_over) {
                    end = next_morning;
                }
                periods.extend(Period::new(start, end, end - start > Duration::DAY));
            }
        }
        periods
    }
}

fn add(schedule: &mut Schedule, range: Range<Moment>, is_daily: bool, has_hours: bool) {
    let Range { start, end } = range;
    let is_timed = start.clock.is_some() || end.clock.is_some();
    // In `0800 TO 1600 DAILY UNTIL 141600 UTC`, the hours say more than the end does.
    if !is_timed || (has_hours && start.clock.is_none()) {
        schedule.days.push(Days {
            first: start.date,
            last: end.date,
        });
        return;
    }
    let start = at(start.date, start.clock.unwrap_or(0));
    let end = at(end.date, end.clock.unwrap_or(LAST_MINUTE));
    let daily = is_daily && !schedule.is_open_at_start && end - start > Duration::DAY;
    schedule.periods.extend(Period::new(start, end, daily));
}

/// Days that follow one another are one range.
fn joined(days: &[Days]) -> Vec<Days> {
    let mut ranges: Vec<Days> = Vec::new();
    for next in days {
        match ranges.last_mut() {
            Some(range) if range.last.next_day() == Some(next.first) => range.last = next.last,
            _ => ranges.push(*next),
        }
    }
    ranges
}
