//! SCAN, VIEW and DELETE.

use std::io::Result;

use time::OffsetDateTime;

use super::Session;
use crate::ledger::{Record, Status};
use crate::{Mishap, Step};

const DELETED: &str = "Message is now deleted!";
const ILLEGAL_SCAN: &str = "Illegal parameters in scan command.";

/// Which messages a scan asks for.
enum Selection {
    Undelivered,
    References { low: u32, high: u32 },
    Days { from: u32, to: u32 },
}

/// A message that is still in the store.
struct Undelivered {
    reference: u32,
    at: OffsetDateTime,
    address: String,
    text: String,
}

impl Session {
    pub(super) async fn delete(&mut self, arguments: &[&str]) -> Result<()> {
        let mishap = self.simulator.strike(self.station, Step::Cancel);
        if mishap == Some(Mishap::Ignore) {
            return self.answer(DELETED).await;
        }
        if self.act_out(mishap, Step::Cancel).await? {
            return Ok(());
        }
        let answer = match self.undelivered(arguments) {
            Ok(message) => {
                self.simulator.air().cancel(
                    self.simulator.now(),
                    self.station.id,
                    message.reference,
                );
                DELETED
            }
            Err(complaint) => complaint,
        };
        self.suffers(Step::CancelAnswer).await?;
        self.answer(answer).await
    }

    pub(super) async fn view(&mut self, arguments: &[&str]) -> Result<()> {
        if self.suffers(Step::List).await? {
            return Ok(());
        }
        let shown = match self.undelivered(arguments) {
            Ok(message) if self.is_xantic() => format!(
                "Called Number   : {}\nFirst Try Time  : {}\nCancel Time     : \n\
                 Notification    : Not Requested\n\n{}",
                message.address,
                stamp(message.at),
                message.text
            ),
            Ok(message) => message.text,
            Err(complaint) => complaint.into(),
        };
        self.answer(&format!("Retrieving file...\n\n{shown}")).await
    }

    pub(super) async fn scan(&mut self, arguments: &[&str]) -> Result<()> {
        if self.suffers(Step::List).await? {
            return Ok(());
        }
        let answer = match Selection::read(arguments).map(|selection| self.rows(&selection)) {
            Ok(rows) if rows.is_empty() => "Failed: No message(s).".into(),
            Ok(rows) => rows.join("\n"),
            Err(complaint) => complaint.into(),
        };
        self.answer(&answer).await
    }

    fn undelivered(&self, arguments: &[&str]) -> std::result::Result<Undelivered, &'static str> {
        const UNKNOWN: &str = "Failed: Unknown message.";
        let reference: u32 = arguments
            .first()
            .and_then(|word| word.parse().ok())
            .ok_or(UNKNOWN)?;
        let air = self.simulator.air();
        let record = air
            .ledger
            .get(&reference)
            .filter(|record| record.station == self.station.id)
            .ok_or(UNKNOWN)?;
        let held = air
            .held_by(self.station.id)
            .find(|(sequence, _)| *sequence == reference);
        match held {
            Some((_, call)) => Ok(Undelivered {
                reference,
                at: record.at,
                address: match &record.to_ship {
                    Some(message) => message.mobile.clone(),
                    None => "group/area".into(),
                },
                text: call.text.clone(),
            }),
            None if record.status == Status::Deleted => Err("Failed: Message has been deleted."),
            None if record.status == Status::Aborted => Err("Failed: Message has been aborted."),
            None => Err("Failed: Message has been delivered."),
        }
    }

    fn rows(&self, selection: &Selection) -> Vec<String> {
        let air = self.simulator.air();
        air.ledger
            .iter()
            .filter(|(reference, record)| {
                record.station == self.station.id && selection.takes(**reference, record)
            })
            .map(|(reference, record)| self.row(*reference, record))
            .collect()
    }

    fn row(&self, reference: u32, record: &Record) -> String {
        let address = match &record.to_ship {
            None => "group/area EGC".into(),
            Some(message) if self.is_xantic() => format!("{}  msg", message.mobile),
            Some(message) => format!("{}     ", message.mobile),
        };
        let attempts = if self.is_xantic() {
            "1 attempts"
        } else {
            "1 attempts used"
        };
        let status = match record.status {
            Status::InProgress if record.to_ship.is_some() => format!("pending     {attempts}"),
            // The manuals give a place for a reason. These words are our own.
            Status::Aborted => format!("aborted     {attempts} No answer from mobile"),
            Status::InProgress => format!("in progress {attempts}"),
            Status::Delivered => format!("delivered   {attempts}"),
            Status::Deleted if self.is_xantic() => "deleted by user".into(),
            Status::Deleted => "deleted".into(),
        };
        format!("{reference:06} {address} {} {status}", stamp(record.at))
    }
}

impl Selection {
    fn read(arguments: &[&str]) -> std::result::Result<Self, &'static str> {
        let number = |word: &str| word.parse::<u32>().map_err(|_| ILLEGAL_SCAN);
        let day = |word: &str| {
            word.parse::<u32>()
                .ok()
                .filter(|_| word.len() == 6)
                .ok_or("Failed: Invalid time.")
        };
        match *arguments {
            ["-U"] => Ok(Self::Undelivered),
            ["-D", from, to] => Ok(Self::Days {
                from: day(from)?,
                to: day(to)?,
            }),
            ["-R", low, high] => Ok(Self::References {
                low: number(low)?,
                high: number(high)?,
            }),
            [reference] => number(reference).map(|only| Self::References {
                low: only,
                high: only,
            }),
            _ => Err(ILLEGAL_SCAN),
        }
    }

    fn takes(&self, reference: u32, record: &Record) -> bool {
        match *self {
            Self::Undelivered => record.status == Status::InProgress,
            Self::References { low, high } => (low..=high).contains(&reference),
            Self::Days { from, to } => {
                let (year, month, day) = record.at.to_calendar_date();
                let yymmdd = year.unsigned_abs() % 100 * 10_000
                    + u32::from(u8::from(month)) * 100
                    + u32::from(day);
                (from..=to).contains(&yymmdd)
            }
        }
    }
}

/// As `23-JAN-99 16:05`.
fn stamp(at: OffsetDateTime) -> String {
    let month = at.month().to_string().to_ascii_uppercase();
    format!(
        "{:02}-{month:.3}-{:02} {:02}:{:02}",
        at.day(),
        at.year() % 100,
        at.hour(),
        at.minute()
    )
}
