use time::format_description::well_known::Rfc3339;
use time::{Date, Duration, Month, OffsetDateTime, Time, UtcOffset};

use crate::quoted;

/// How to take `01/02/2026`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
    YearFirst,
}

impl DateOrder {
    /// The one order in which all of these can be read.
    pub fn shown_by<'a>(dates: impl Iterator<Item = &'a str>) -> Option<Self> {
        let mut orders = vec![Self::DayFirst, Self::MonthFirst];
        for date in dates {
            let fits = |order: &Self| read_time(date, Some(*order)).is_ok();
            if orders.iter().any(fits) {
                orders.retain(fits);
            }
        }
        (orders.len() == 1).then(|| orders[0])
    }
}

/// `2026-12-21 14:30`, which `read_time` reads back.
pub fn show_time(at: OffsetDateTime) -> String {
    format!("{} {:02}:{:02}", at.date(), at.hour(), at.minute())
}

pub fn read_date(typed: &str, order: Option<DateOrder>) -> Result<Date, String> {
    read_time(typed, order)
        .map(OffsetDateTime::date)
        .map_err(|why| why.replace(" 14:30", ""))
}

/// In UTC unless it says otherwise: ISO, a date-time group (`211430 UTC DEC 26`), or a date with or
/// without a time.
pub fn read_time(typed: &str, order: Option<DateOrder>) -> Result<OffsetDateTime, String> {
    let unreadable = || {
        format!(
            "{} is not a date that exists. Write it as 2026-12-21 14:30.",
            quoted(typed)
        )
    };
    let text = typed.trim().to_uppercase();
    let in_range = |at: &OffsetDateTime| (1900..2200).contains(&at.year());
    if let Ok(at) = OffsetDateTime::parse(&text.replacen(' ', "T", 1), &Rfc3339) {
        return at
            .checked_to_offset(UtcOffset::UTC)
            .filter(in_range)
            .ok_or_else(unreadable);
    }
    if let Some(at) = read_day_count(&text) {
        return Some(at).filter(in_range).ok_or_else(unreadable);
    }
    let parts = Parts::of(&text).ok_or_else(unreadable)?;
    let read = |order| parts.moment(order).filter(in_range);
    match (
        order,
        read(DateOrder::DayFirst),
        read(DateOrder::MonthFirst),
    ) {
        (Some(order), ..) => read(order).ok_or_else(unreadable),
        // Nobody puts the month first between dots.
        (None, Some(one), Some(other)) if one != other && !parts.dotted => Err(format!(
            "{} may be {} or {}. Write the year first.",
            quoted(typed),
            one.date(),
            other.date()
        )),
        (None, one, other) => one.or(other).ok_or_else(unreadable),
    }
}

/// A date that a spreadsheet saved as its count of days, with the time of day as a fraction.
fn read_day_count(text: &str) -> Option<OffsetDateTime> {
    let (days, fraction) = text.split_once(['.', ',']).unwrap_or((text, "0"));
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    if days.len() != 5 || !is_digits(days) || !is_digits(fraction) {
        return None;
    }
    // Five decimals cannot tell the seconds.
    let step = if fraction.len() > 5 { 1.0 } else { 60.0 };
    let seconds = format!("{days}.{fraction}").parse::<f64>().ok()? * 86_400.0;
    let rounded = (seconds / step).round() * step;
    Some(time::macros::datetime!(1899-12-30 0:00 UTC) + Duration::seconds(rounded as i64))
}

struct Parts<'a> {
    numbers: Vec<&'a str>,
    month: Option<Month>,
    afternoon: Option<bool>,
    offset: Duration,
    dotted: bool,
}

impl<'a> Parts<'a> {
    fn of(text: &'a str) -> Option<Self> {
        let (text, offset) = split_offset(text).unwrap_or((text, Duration::ZERO));
        let dotted = text.split(' ').next()?.matches('.').count() == 2;
        let mut parts = Self {
            numbers: vec![],
            month: None,
            afternoon: None,
            offset,
            dotted,
        };
        parts.numbers.extend(
            text.split(|c: char| !c.is_ascii_digit())
                .filter(|digits| !digits.is_empty()),
        );
        for word in text
            .split(|c: char| !c.is_alphabetic())
            .filter(|word| !word.is_empty())
        {
            let abbreviates =
                |name: String| word.len() >= 3 && name.to_uppercase().starts_with(word);
            let month = (0..12)
                .map(|n| Month::January.nth_next(n))
                .find(|month| abbreviates(month.to_string()));
            let weekday =
                (0..7).any(|n| abbreviates(time::Weekday::Monday.nth_next(n).to_string()));
            match word {
                "AM" | "PM" => parts.afternoon = Some(word == "PM"),
                "T" | "Z" | "UTC" | "GMT" | "AT" | "OF" | "ST" | "ND" | "RD" | "TH" => {}
                _ if weekday => {}
                _ => parts.month = Some(month?),
            }
        }
        Some(parts)
    }

    fn moment(&self, order: DateOrder) -> Option<OffsetDateTime> {
        let number = |digits: &str| digits.parse::<u8>().ok();
        let month = |digits: &str| Month::try_from(number(digits)?).ok();
        let (year, month, day, clock) = match (self.month, self.numbers.as_slice()) {
            (Some(month), [group, year]) if group.len() == 6 => {
                (*year, month, &group[..2], vec![&group[2..]])
            }
            (Some(month), [year, day, rest @ ..]) if year.len() == 4 => {
                (*year, month, *day, rest.to_vec())
            }
            (Some(month), [day, year, rest @ ..]) => (*year, month, *day, rest.to_vec()),
            (None, [packed, rest @ ..]) if packed.len() == 8 => (
                &packed[..4],
                month(&packed[4..6])?,
                &packed[6..],
                rest.to_vec(),
            ),
            (None, [a, b, c, rest @ ..]) if a.len() == 4 || order == DateOrder::YearFirst => {
                (*a, month(b)?, *c, rest.to_vec())
            }
            (None, [a, b, c, rest @ ..]) if order == DateOrder::DayFirst => {
                (*c, month(b)?, *a, rest.to_vec())
            }
            (None, [a, b, c, rest @ ..]) => (*c, month(a)?, *b, rest.to_vec()),
            _ => return None,
        };
        let year = match (year.len(), year.parse::<i32>().ok()?) {
            (2, year) => year + if year < 80 { 2000 } else { 1900 },
            (4, year) => year,
            _ => return None,
        };
        let [hour, minute, second] = match clock.as_slice() {
            [] => ["0"; 3],
            [packed] if packed.len() == 4 => [&packed[..2], &packed[2..], "0"],
            [packed] if packed.len() == 6 => [&packed[..2], &packed[2..4], &packed[4..]],
            [hour, minute] => [hour, minute, "0"],
            [hour, minute, second] | [hour, minute, second, _] => [*hour, minute, second],
            _ => return None,
        };
        let hour = self.afternoon.map_or(number(hour), |afternoon| {
            Some(number(hour).filter(|hour| *hour <= 12)? % 12 + 12 * u8::from(afternoon))
        })?;
        let time = Time::from_hms(hour, number(minute)?, number(second)?).ok()?;
        Date::from_calendar_date(year, month, number(day)?)
            .ok()?
            .with_time(time)
            .assume_utc()
            .checked_sub(self.offset)
    }
}

/// `+02:00`, `+0200` or `+02` after a time of day.
fn split_offset(text: &str) -> Option<(&str, Duration)> {
    let at = text
        .rfind(['+', '-'])
        .filter(|at| text[..*at].contains(':') || text[*at..].starts_with('+'))?;
    let digits = text[at + 1..].trim().replace(':', "");
    let (hours, minutes) = if digits.len() > 2 {
        digits.split_at_checked(digits.len() - 2)?
    } else {
        (&*digits, "0")
    };
    let offset = Duration::hours(hours.parse::<u8>().ok().filter(|hours| *hours < 15)?.into())
        + Duration::minutes(minutes.parse::<u8>().ok()?.into());
    Some((
        &text[..at],
        if text[at..].starts_with('-') {
            -offset
        } else {
            offset
        },
    ))
}
