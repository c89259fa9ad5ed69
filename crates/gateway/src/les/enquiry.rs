//! What a station can be asked about the messages that it holds: by a list, or by scanning and
//! viewing.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::time::Duration;

use egc::Spelt;
use time::{OffsetDateTime, UtcOffset};
use tokio::time::Instant;

use super::scan::{Row, Scan, Table, is_same_reference};
use super::view::{Shown, View, Viewing};
use super::{Answer, Dialogue, Held, Station};
use crate::{Fate, Fault, Finding, Submission};

/// How far a station's clock may be from ours. It may well keep local time.
const CLOCK_ERROR: time::Duration = time::Duration::DAY;

/// So many unanswered questions end an enquiry, so that a silent station does not hold up its
/// traffic.
const MOST_SILENCES: f64 = 2.0;

impl Station {
    /// None if the profile has no list.
    pub(super) async fn list(&mut self) -> Result<Option<Vec<Held>>, Fault> {
        let syntax = self.syntax.clone();
        let Some(mut dialogue) = Dialogue::list(&syntax) else {
            return Ok(None);
        };
        match self.converse_once(&mut dialogue).await? {
            Answer::Listed(list) => Ok(Some(list)),
            _ => Ok(None),
        }
    }

    pub(super) async fn find_in_list(&mut self, submission: &Submission) -> Result<Finding, Fault> {
        let Some(list) = self.list().await? else {
            return Ok(Finding::CannotSay);
        };
        let header = self
            .terms
            .fit(submission.header)
            .unwrap_or(submission.header)
            .spell(&self.syntax.header);
        let added_spaces = submission
            .text
            .lines()
            .filter(|line| self.syntax.escaped(line) != *line)
            .count();
        let alike = list
            .into_iter()
            .filter(|held| !is_among(&held.reference, &submission.known))
            .filter(|held| is_like(held, &header, &submission.text, added_spaces));
        Ok(Finding::Holds(alike.map(|held| held.reference).collect()))
    }

    pub(super) async fn fates_by_list(
        &mut self,
        references: &[String],
    ) -> Result<BTreeMap<String, Fate>, Fault> {
        let Some(list) = self.list().await? else {
            return Ok(BTreeMap::new());
        };
        let listed: Vec<String> = list.into_iter().map(|held| held.reference).collect();
        let others = listed
            .iter()
            .filter(|reference| !is_among(reference, references));
        let fates = references.iter().chain(others).map(|reference| {
            let fate = if is_among(reference, &listed) {
                Fate::Live
            } else {
                Fate::Lost
            };
            (reference.clone(), fate)
        });
        Ok(fates.collect())
    }

    pub(super) async fn scan(&mut self, scan: &Scan, command: &str) -> Result<Table, Fault> {
        let syntax = self.syntax.clone();
        let (_, dialogue) = self.converse(|| Dialogue::ask(&syntax, command)).await?;
        let table = scan.table(&dialogue.said());
        if !table.as_ref().is_ok_and(|table| table.doubt.is_none()) {
            self.hang_up();
        }
        table
    }

    pub(super) async fn fate_by_scan(
        &mut self,
        scan: &Scan,
        reference: &str,
    ) -> Result<Option<Fate>, Fault> {
        // Anything else could be read as an option, and "no message" would then be about something
        // else.
        if reference.is_empty() || !reference.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
            return Ok(None);
        }
        let command = self.syntax.with_reference(&scan.one, reference);
        let table = self.scan(scan, &command).await?;
        if table.rows.is_empty() {
            return Ok(Some(Fate::Lost));
        }
        let undefined = || {
            Fault::Unreachable(format!(
                "The station's status for {reference} was not understood."
            ))
        };
        table.fate_of(reference).map(Some).ok_or_else(undefined)
    }

    pub(super) async fn fates_by_scan(
        &mut self,
        scan: &Scan,
        references: &[String],
    ) -> Result<BTreeMap<String, Fate>, Fault> {
        let undelivered = self.scan(scan, &scan.undelivered).await?;
        let mut fates: BTreeMap<String, Fate> = undelivered
            .rows
            .iter()
            .filter(|row| {
                row.is_broadcast
                    && row.fate == Some(Fate::Live)
                    && !is_among(&row.reference, references)
            })
            .map(|row| (row.reference.clone(), Fate::Live))
            .collect();
        let mut patience = self.patience();
        for reference in references {
            let mut fate = undelivered.fate_of(reference);
            if fate.is_none() && !patience.is_zero() {
                let asked_at = Instant::now();
                match self.fate_by_scan(scan, reference).await {
                    Ok(answer) => fate = answer,
                    Err(_) => patience = patience.saturating_sub(asked_at.elapsed()),
                }
            }
            fates.extend(fate.map(|fate| (reference.clone(), fate)));
        }
        Ok(fates)
    }

    fn patience(&self) -> Duration {
        Duration::from_secs_f64(self.syntax.seconds.answer * MOST_SILENCES)
    }

    pub(super) async fn find_by_scan(
        &mut self,
        scan: &Scan,
        view: &View,
        submission: &Submission,
    ) -> Result<Finding, Fault> {
        let syntax = self.syntax.clone();
        let ours = syntax.stored_text(&submission.text);
        let Table { rows, mut doubt } = self.scan(scan, &scan.undelivered).await?;
        let mut matches = Vec::new();
        let mut others = submission.known.clone();
        let mut patience = self.patience();
        for reference in candidates(rows, &submission.known) {
            let viewing = Viewing {
                syntax: &syntax,
                scan,
                view,
                reference: &reference,
                ours: &ours,
            };
            let asked_at = Instant::now();
            match self.view(&viewing).await {
                Ok(Shown::Ours) => matches.push(reference),
                Ok(Shown::Another) => others.push(reference),
                Ok(Shown::Gone) => {}
                Err(fault) => {
                    doubt = Some(fault);
                    patience = patience.saturating_sub(asked_at.elapsed());
                }
            }
            if patience.is_zero() {
                break;
            }
        }
        match doubt {
            _ if !matches.is_empty() => Ok(Finding::Holds(matches)),
            Some(doubt) => Err(doubt),
            None if submission.header.repetition().is_endless() => Ok(Finding::Holds(matches)),
            None => self.find_among_finished(scan, submission.at, &others).await,
        }
    }

    pub(super) async fn view(&mut self, viewing: &Viewing<'_>) -> Result<Shown, Fault> {
        let (_, dialogue) = self.converse(|| Dialogue::view(viewing)).await?;
        let shown = viewing.read(&dialogue.said())?;
        if shown != Shown::Gone {
            return Ok(shown);
        }
        match self.fate_by_scan(viewing.scan, viewing.reference).await? {
            Some(Fate::Live) | None => Err(Fault::Unreachable(format!(
                "The station lists {}, but does not show it.",
                viewing.reference
            ))),
            Some(_) => Ok(Shown::Gone),
        }
    }

    /// A message that has run its course cannot be viewed, so any broadcast of those days may be
    /// ours.
    async fn find_among_finished(
        &mut self,
        scan: &Scan,
        at: OffsetDateTime,
        others: &[String],
    ) -> Result<Finding, Fault> {
        let table = self.scan(scan, &days_around(scan, at)).await?;
        if table
            .rows
            .iter()
            .any(|row| row.is_broadcast && !is_among(&row.reference, others))
        {
            return Ok(Finding::Holds(Vec::new()));
        }
        table.doubt.map_or(Ok(Finding::Absent), Err)
    }
}

/// The broadcasts that may be live and that nobody has claimed, the newest first.
fn candidates(mut rows: Vec<Row>, known: &[String]) -> Vec<String> {
    rows.retain(|row| row.is_broadcast && matches!(row.fate, Some(Fate::Live) | None));
    rows.reverse();
    rows.sort_by_key(|row| Reverse(row.stamp));
    let mut references = Vec::new();
    for row in rows {
        if !is_among(&row.reference, known) && !is_among(&row.reference, &references) {
            references.push(row.reference);
        }
    }
    references
}

pub(super) fn is_among(reference: &str, references: &[String]) -> bool {
    references
        .iter()
        .any(|other| is_same_reference(reference, other))
}

/// The command that lists all that the station may have taken at this time.
pub(super) fn days_around(scan: &Scan, at: OffsetDateTime) -> String {
    scan.days
        .replace("{from}", &day(at - CLOCK_ERROR))
        .replace("{to}", &day(at + CLOCK_ERROR))
}

/// As `yymmdd`.
fn day(at: OffsetDateTime) -> String {
    let at = at.to_offset(UtcOffset::UTC);
    format!(
        "{:02}{:02}{:02}",
        at.year() % 100,
        u8::from(at.month()),
        at.day()
    )
}

fn is_like(held: &Held, header: &str, text: &str, added_spaces: usize) -> bool {
    let codes = |header: &str| {
        Spelt::read(header)
            .ok()
            .map(|spelt| (spelt.c0, spelt.codes[..4].to_vec()))
    };
    let squeezed = |text: &str| text.split_whitespace().collect::<String>();
    // Stations differ on whether a line ends in one byte or two, and on whether NNNN counts.
    let sizes =
        text.len()..=text.len() + added_spaces + text.matches('\n').count() + "\r\nNNNN\r\n".len();
    (held.header == header
        || codes(&held.header).is_some_and(|listed| Some(listed) == codes(header)))
        && squeezed(text).starts_with(&squeezed(&held.opening))
        && held.size.is_none_or(|size| sizes.contains(&size))
}
