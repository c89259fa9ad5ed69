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

/// Whether it is a sentence of any type, such as the receiver's own position.
pub fn is_nmea(line: &str) -> bool {
    let line = line.trim_start();
    let tagged = line
        .strip_prefix('\\')
        .and_then(|rest| rest.split_once('\\'));
    let sentence = tagged.map_or(line, |(_, sentence)| sentence);
    let address = sentence
        .strip_prefix(['$', '!'])
        .and_then(|body| body.split_once(','));
    address.is_some_and(|(address, _)| {
        (4..=8).contains(&address.len())
            && address.starts_with(|c: char| c.is_ascii_uppercase())
            && address.bytes().all(|byte| byte.is_ascii_alphanumeric())
    })
}

/// A sentence's place among those of its message.
#[derive(Debug)]
#[non_exhaustive]
pub struct Share {
    /// The same for all of them.
    pub key: String,
    pub is_first: bool,
    /// In all, not counting an `SM1` to `SM4`.
    pub total: Option<u32>,
    pub this: Option<u32>,
}

/// None if it is no sentence of a message. The checksum is left to the reader.
pub fn share_of(line: &str) -> Option<Share> {
    let fields: Vec<&str> = sentence_in(line)?.get(2..)?.split(',').collect();
    let field = |place: usize| fields.get(place).copied().unwrap_or_default();
    let share = |key, total: &str, this: &str| Share {
        key,
        is_first: field(0) == "NRX" && is_first(this),
        total: Some(total.parse().unwrap_or(1)),
        this: this.parse().ok(),
    };
    let message = |place| number(field(place)).unwrap_or_default();
    Some(match field(0) {
        "SMB" => share(message(4), field(1), field(2)),
        "NRX" if field(1).starts_with(char::is_alphabetic) => {
            share(format!("F{}", field(1)), field(3), field(2))
        }
        "NRX" => share(format!("N{}", field(3)), field(1), field(2)),
        _ => Share {
            key: message(if number(field(1)).is_some() { 1 } else { 2 }),
            is_first: true,
            total: None,
            this: Some(0),
        },
    })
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
    fn add(&mut self, part: &Part) {
        let this = part.this.parse().unwrap_or(self.next + 1);
        self.logged.damaged |= this != self.next + 1;
        self.next = this.min(9999);
        self.total = part.total.parse().unwrap_or(this);
        self.text.push_str(&part.text.join(","));
        self.text.push_str(part.line_end);
    }

    fn finish(self) -> Logged {
        let text = unescape(&self.text);
        let text = match text.trim().split_once('\n') {
            Some((first, rest)) if first.starts_with("ZCZC") => rest,
            _ => &text,
        };
        Logged {
            damaged: self.logged.damaged || self.next < self.total,
            text: (self.next > 0).then(|| text.trim().trim_end_matches("NNNN").trim().into()),
            ..self.logged
        }
    }
}

/// One sentence's share of a text.
struct Part<'a> {
    /// Which message it belongs to.
    key: String,
    total: &'a str,
    this: &'a str,
    text: &'a [&'a str],
    line_end: &'static str,
}

fn navtex_heading(
    identity: &str,
    clock: &str,
    [day, month, year]: [&str; 3],
    damaged: bool,
) -> Logged {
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
}

fn is_first(this: &str) -> bool {
    number(this).is_some_and(|this| this == "1")
}

fn is_positive(typed: &str) -> bool {
    typed.parse::<f64>().is_ok_and(|amount| amount > 0.0)
}

#[derive(Default)]
struct Messages {
    all: Vec<Gathering>,
    place_by_key: HashMap<String, usize>,
}

impl Messages {
    fn start(&mut self, key: String, logged: Logged) {
        self.place_by_key.insert(key, self.all.len());
        self.all.push(Gathering {
            logged,
            ..Gathering::default()
        });
    }

    /// None if its form is not known, or its message has not been started.
    fn take(&mut self, fields: &[&str]) -> Option<()> {
        let part = match fields {
            ["SMB", total, this, _, message, text @ ..] => Part {
                key: number(message)?,
                total,
                this,
                text,
                line_end: "",
            },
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
                let key = format!("F{identity}");
                if is_first(this) {
                    let logged =
                        navtex_heading(identity, clock, [day, month, year], is_positive(errors));
                    self.start(key.clone(), logged);
                }
                let has_line_end = text.concat().contains("^0A");
                let line_end = if has_line_end { "" } else { "\n" };
                Part {
                    key,
                    total,
                    this,
                    text,
                    line_end,
                }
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
                let key = format!("N{id}");
                if is_first(this) {
                    let damaged = *status == "V" || is_positive(bad);
                    let logged = navtex_heading(identity, clock, [day, month, year], damaged);
                    self.start(key.clone(), logged);
                }
                Part {
                    key,
                    total,
                    this,
                    text,
                    line_end: "",
                }
            }
            [kind, rest @ ..] if *kind != "NRX" => {
                let (key, logged) = heading(kind, rest)?;
                self.start(key, logged);
                return Some(());
            }
            _ => return None,
        };
        let place = *self.place_by_key.get(&part.key)?;
        self.all[place].add(&part);
        Some(())
    }
}

pub(super) fn read(lines: &[&str], log: &mut Log) {
    let mut messages = Messages::default();
    for sentence in lines.iter().copied().filter_map(sentence_in) {
        let fields = fields(sentence).unwrap_or_default();
        if messages.take(&fields).is_none() {
            log.unreadable += 1;
        }
    }
    let finished = messages.all.into_iter().map(Gathering::finish);
    log.messages.extend(finished);
}
