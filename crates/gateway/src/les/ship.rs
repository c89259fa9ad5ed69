//! Messages to one ship: sending one, following it, and looking for one whose answer was lost.

use regex::Regex;
use serde::Deserialize;

use super::enquiry::{days_around, is_among};
use super::scan::{Scan, is_same_reference, not_understood};
use super::syntax::quoted;
use super::view::{Shown, Viewing};
use super::{Answer, Dialogue, Station, Syntax};
use crate::ship::not_offered;
use crate::terms::admit_text;
use crate::{Fate, Fault, Handover, Mobile, Pattern, Progress, Search, ShipCall, Trace};

/// The `[les.ship]` section of a profile. What it leaves out is as on a TT-6000.
#[derive(Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Ship {
    pub enabled: bool,
    pub command: String,
    pub distress_command: String,
    pub address_prompt: Pattern,
    /// The lines that say that the ship cannot be reached, and why.
    pub declined: Pattern,
}

impl Default for Ship {
    fn default() -> Self {
        let fixed = |pattern| Pattern(Regex::new(pattern).expect("a fixed pattern"));
        Self {
            enabled: true,
            command: "SEND".into(),
            distress_command: "DSEND".into(),
            address_prompt: fixed(r"(?imR)^ *To:\s*\z"),
            declined: fixed(r"(?i)^\d{9}\s*:\s*[a-z]|^(Failed:\s*)?Cannot reach the mobile"),
        }
    }
}

impl Syntax {
    /// A TT-6000's profile may have been saved before there was such a section.
    pub(super) fn settle_ship(&mut self) -> Result<(), String> {
        let has_the_means = self.text_prompt.is_some() && self.scan.is_some();
        if self.ship.is_none() && has_the_means && self.is_tt6000() {
            self.ship = Some(Ship::default());
        }
        self.ship.take_if(|ship| !ship.enabled);
        if self.ship.is_some() && !has_the_means {
            return Err("ship needs text_prompt, scan and view.".into());
        }
        Ok(())
    }

    fn is_tt6000(&self) -> bool {
        let scans_alike = |scan: &Scan| scan.undelivered.eq_ignore_ascii_case("SCAN -U");
        self.header.starts_with("EGC ")
            && self.terminator.as_deref() == Some(".S")
            && self.scan.as_ref().is_some_and(scans_alike)
    }

    pub(crate) fn reaches_ships(&self) -> bool {
        self.ship.is_some()
    }
}

impl Station {
    pub(super) async fn hand_over(&mut self, call: &ShipCall) -> Result<Handover, Fault> {
        let syntax = self.syntax.clone();
        let (Some(ship), Some(text_prompt)) = (&syntax.ship, &syntax.text_prompt) else {
            return Err(not_offered());
        };
        admit_text(&*syntax, call.text.as_str(), self.terms.size_limit)?;
        let begin = || Dialogue::send_to_ship(&syntax, ship, text_prompt, call);
        let (answer, dialogue) = self.converse(begin).await?;
        let Answer::Reference(reference) = answer else {
            let mut lines = dialogue.said();
            lines.retain(|line| ship.declined.is_in(line));
            let words = quoted(&lines.join(" "));
            return Ok(Handover::Declined { words });
        };
        if !dialogue.was_truncated() {
            return Ok(Handover::Taken { reference });
        }
        // It may be too late, so the words below hold whatever the station answers.
        let delete = || Dialogue::cancel(&syntax, &reference);
        self.converse(delete).await.ok();
        Err(Fault::Refused(format!(
            "The station truncated the text, and the ship may get a part of it as message \
             {reference}. Write a shorter text."
        )))
    }

    pub(super) async fn follow(
        &mut self,
        mobile: &Mobile,
        reference: &str,
    ) -> Result<Option<Progress>, Fault> {
        let syntax = self.syntax.clone();
        let scan = syntax.scan.as_ref().ok_or_else(not_offered)?;
        let command = syntax.with_reference(&scan.one, reference);
        let table = self.scan(scan, &command).await?;
        let mut rows = table.rows.into_iter();
        let ours =
            rows.rfind(|row| is_same_reference(&row.reference, reference) && row.is_to(mobile));
        let Some(row) = ours else {
            return table.doubt.map_or(Ok(None), Err);
        };
        let fate = row.fate.ok_or_else(|| not_understood(&row.line))?;
        let words = quoted(&row.status);
        Ok(Some(Progress { fate, words }))
    }

    pub(super) async fn trace(&mut self, call: &ShipCall, search: &Search) -> Result<Trace, Fault> {
        let syntax = self.syntax.clone();
        let (Some(scan), Some(view)) = (&syntax.scan, &syntax.view) else {
            return Err(not_offered());
        };
        let table = self.scan(scan, &days_around(scan, search.sent_at)).await?;
        let mut rows = table.rows;
        rows.retain(|row| row.is_to(&call.mobile) && !is_among(&row.reference, &search.known));
        rows.sort_by_key(|row| row.stamp);
        let ours = syntax.stored_text(call.text.as_str());
        let mut doubt = table.doubt;
        let mut perhaps = None;
        for row in rows.into_iter().rev() {
            let viewing = Viewing {
                syntax: &syntax,
                scan,
                view,
                reference: &row.reference,
                ours: &ours,
            };
            let shown = match row.fate {
                Some(Fate::Live) | None => self.view(&viewing).await,
                Some(_) => Ok(Shown::Gone),
            };
            match shown {
                Ok(Shown::Ours) => {
                    let reference = row.reference;
                    return Ok(Trace::Found { reference });
                }
                Ok(Shown::Another) => {}
                Ok(Shown::Gone) => perhaps = perhaps.or(Some(row.line)),
                Err(fault) => doubt = Some(fault),
            }
        }
        match (doubt, perhaps) {
            (Some(doubt), _) => Err(doubt),
            (None, Some(row)) => Ok(Trace::Perhaps { row }),
            (None, None) => Ok(Trace::Absent),
        }
    }
}
