//! The IEC 61162 sentences SM1 to SM4, SMB and NRX.

use std::collections::HashMap;

use egc::Priority;
use time::{Date, Month, OffsetDateTime};

use super::{Log, Logged, number};

/// From the `$` on, past any TAG block.
fn sentence_in(line: &str) -> Option<&str> {
    let sentence = line[line
        .rfind('\\')
        .filter(|_| line.trim_start().starts_with('\\'))
        .map_or(0, |at| at + 1)..]
        .trim();
    sentence.strip_prefix('$').filter(|body| {
        ["SM1,", "SM2,", "SM3,", "SM4,", "SMB,", "NRX,"]
            .contains(&body.get(2..6).unwrap_or_default())
    })
}

pub(super) fn is_one(line: &str) -> bool {
    sentence_in(line).is_some()
}

/// Its type and fields, if its checksum is right or it has none.
fn fields(sentence: &str) -> Option<Vec<&str>> {
    let summed = sentence.rsplit_once('*').and_then(|(body, sum)| {
        Some((
            body,
            u8::from_str_radix(sum, 16)
                .ok()
                .filter(|_| sum.len() == 2)?,
        ))
    });
    match summed {
        Some((body, sum)) if body.bytes().fold(0, |all, byte| all ^ byte) != sum => None,
        summed => Some(
            summed
                .map_or(sentence, |(body, _)| body)
                .get(2..)?
                .split(',')
                .collect(),
        ),
    }
}

fn unescape(text: &str) -> String {
    let mut pieces = text.split('^');
    let first = pieces.next().unwrap_or_default().to_owned();
    let code = |piece: &str| Some(char::from(u8::from_str_radix(piece.get(..2)?, 16).ok()?));
    let joined = pieces.fold(first, |text, piece| {
        code(piece).map_or_else(
            || format!("{text}^{piece}"),
            |c| format!("{text}{c}{}", &piece[2..]),
        )
    });
    joined.replace(['\r', '\0'], "")
}

fn moment(year: &str, month: &str, day: &str, hour: &str, minute: &str) -> Option<OffsetDateTime> {
    let year = year
        .parse::<i32>()
        .ok()
        .map(|year| if year < 100 { year + 2000 } else { year })
        .filter(|year| (1980..2200).contains(year))?;
    let date = Date::from_calendar_date(
        year,
        Month::try_from(month.parse::<u8>().ok()?).ok()?,
        day.parse().ok()?,
    )
    .ok()?;
    Some(
        date.with_hms(hour.parse().ok()?, minute.parse().ok()?, 0)
            .ok()?
            .assume_utc(),
    )
}

/// `5600.00` or `3400` with minutes, or `076` in whole degrees.
fn degrees(typed: &str, width: usize) -> Option<String> {
    let whole = typed.split('.').next()?;
    Some(format!(
        "{:0width$}",
        whole.parse::<u32>().ok()? / if whole.len() > width { 100 } else { 1 }
    ))
}

fn heading(kind: &str, fields: &[&str]) -> Option<(String, Logged)> {
    let (status, fields) = if fields.first()?.parse::<u32>().is_ok() {
        ("A", fields)
    } else {
        (fields[0], &fields[1..])
    };
    let [
        message,
        sequence,
        station,
        _,
        priority,
        service,
        _,
        year,
        month,
        day,
        hour,
        minute,
        address @ ..,
    ] = fields
    else {
        return None;
    };
    let padded = |typed: &str, width: usize| Some(format!("{:0>width$}", number(typed)?));
    let address = || match (kind, address) {
        ("SM1", [area, ..]) => padded(area, 2),
        ("SM2", [area, letter, subject, ..]) => {
            Some(format!("{}{letter}{subject}", padded(area, 2)?))
        }
        ("SM3", [lat, ns, lon, ew, radius, ..]) => Some(format!(
            "{}{ns}{}{ew}{}",
            degrees(lat, 2)?,
            degrees(lon, 3)?,
            padded(radius, 3)?
        )),
        (_, [lat, ns, lon, ew, north, east, ..]) => Some(format!(
            "{}{ns}{}{ew}{}{}",
            degrees(lat, 2)?,
            degrees(lon, 3)?,
            padded(north, 2)?,
            padded(east, 3)?
        )),
        _ => None,
    };
    Some((
        number(message)?,
        Logged {
            at: moment(year, month, day, hour, minute),
            station: number(station),
            sequence: number(sequence),
            priority: Priority::from_code(priority).ok(),
            service: padded(service, 2),
            address: address(),
            damaged: status == "V",
            ..Logged::default()
        },
    ))
}

/// A message's text as its sentences come in.
#[derive(Default)]
struct Gathering {
    logged: Logged,
    text: String,
    next: u32,
    total: u32,
}

impl Gathering {
    fn add(&mut self, total: &str, this: &str, text: &[&str], line_end: &str) {
        let this = this.parse().unwrap_or(self.next + 1);
        self.logged.damaged |= this != self.next + 1;
        (self.next, self.total) = (this.min(9999), total.parse().unwrap_or(this));
        self.text.extend([&text.join(","), line_end]);
    }
}

pub(super) fn read(text: &str) -> Log {
    let (mut all, mut by_key, mut unreadable) =
        (Vec::<Gathering>::new(), HashMap::<String, usize>::new(), 0);
    for sentence in text.lines().filter_map(sentence_in) {
        let mut start = |key: String, logged, all: &mut Vec<Gathering>| {
            by_key.insert(key, all.len());
            all.push(Gathering {
                logged,
                ..Gathering::default()
            });
        };
        let navtex = |identity: &str, clock: &str, [day, month, year]: [&str; 3], damaged| {
            let at = clock
                .get(..2)
                .zip(clock.get(2..4))
                .and_then(|(hour, minute)| moment(year, month, day, hour, minute));
            Logged {
                at,
                sequence: Some(identity.to_uppercase()).filter(|identity| identity.len() == 4),
                damaged,
                ..Logged::default()
            }
        };
        let fields = fields(sentence).unwrap_or_default();
        let part = match fields.as_slice() {
            ["SMB", total, this, _, message, text @ ..] => {
                number(message).map(|key| (key, *total, *this, text, ""))
            }
            // Furuno's own order of fields, with a line in each sentence.
            [
                "NRX",
                identity,
                this,
                total,
                _,
                day,
                month,
                year,
                clock,
                errors,
                text @ ..,
            ] if identity.starts_with(char::is_alphabetic) => {
                if number(this).is_some_and(|this| this == "1") {
                    start(
                        format!("F{identity}"),
                        navtex(
                            identity,
                            clock,
                            [day, month, year],
                            errors.parse::<f64>().is_ok_and(|share| share > 0.0),
                        ),
                        &mut all,
                    );
                }
                Some((
                    format!("F{identity}"),
                    *total,
                    *this,
                    text,
                    if text.concat().contains("^0A") {
                        ""
                    } else {
                        "\n"
                    },
                ))
            }
            [
                "NRX",
                total,
                this,
                id,
                identity,
                _,
                clock,
                day,
                month,
                year,
                _,
                bad,
                status,
                text @ ..,
            ] => {
                if number(this).is_some_and(|this| this == "1") {
                    start(
                        format!("N{id}"),
                        navtex(
                            identity,
                            clock,
                            [day, month, year],
                            *status == "V" || bad.parse::<f64>().is_ok_and(|bad| bad > 0.0),
                        ),
                        &mut all,
                    );
                }
                Some((format!("N{id}"), *total, *this, text, ""))
            }
            [kind, rest @ ..]
                if *kind != "NRX"
                    && let Some((key, logged)) = heading(kind, rest) =>
            {
                start(key, logged, &mut all);
                continue;
            }
            _ => None,
        };
        match part.and_then(|(key, total, this, text, line_end)| {
            Some((*by_key.get(&key)?, total, this, text, line_end))
        }) {
            Some((place, total, this, text, line_end)) => {
                all[place].add(total, this, text, line_end)
            }
            None => unreadable += 1,
        }
    }
    let finish = |one: Gathering| {
        let text = unescape(&one.text);
        let text = text
            .trim()
            .split_once('\n')
            .filter(|(first, _)| first.starts_with("ZCZC"))
            .map_or(text.as_str(), |(_, rest)| rest);
        Logged {
            damaged: one.logged.damaged || one.next < one.total,
            text: (one.next > 0).then(|| text.trim().trim_end_matches("NNNN").trim().into()),
            ..one.logged
        }
    };
    Log {
        messages: all.into_iter().map(finish).collect(),
        unreadable,
    }
}
