//! What a message does to the list in force. The text proposes, and the sender decides.

mod find;
mod proposals;
mod twins;

use egc::{Kind, Problem, Region};
use store::{Result, Store, digest};
use time::OffsetDateTime;
use uuid::Uuid;

use crate::Prepared;
use crate::series::Series;
use find::Finder;

const MOST_CANCELLED: usize = 200;
const UNSURE: &str = "unsure-cancellation";

/// A message that issuing this one cancels.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ended {
    pub id: Uuid,
    pub title: String,
    /// Its own time, if it is not to end when this one starts.
    pub at: Option<OffsetDateTime>,
    pub(crate) is_numbered: bool,
    /// The satellites that carried it.
    pub(crate) regions: Vec<Region>,
}

/// A message in force that the text may mean to cancel.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Proposal {
    pub message: Ended,
    /// It is cancelled unless the sender says otherwise.
    pub is_sure: bool,
    ground: Ground,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Ground {
    /// A sentence cancels it, or may.
    Named,
    /// It is an earlier issue of the same report.
    EarlierReport,
}

impl Ended {
    /// Its title, with its own time if it has one.
    pub fn describe(&self) -> String {
        match self.at {
            Some(at) => format!("{}, at {} UTC", self.title, sheet::show_time(at)),
            None => self.title.clone(),
        }
    }
}

impl Prepared {
    /// Of the words alone, so that a twin is known however its lines are broken.
    pub(crate) fn body_hash(&self) -> Vec<u8> {
        let words: String = self.converted.text.split_whitespace().collect();
        let hash = digest(words + &self.order.area.describe());
        hash[..16].into()
    }

    pub(crate) async fn find_effects(
        &mut self,
        store: &Store,
        provider: Uuid,
        known: &[Series],
    ) -> Result<()> {
        let finder = Finder {
            store,
            provider,
            now: self.now,
        };
        self.propose_named(&finder, known).await?;
        self.propose_earlier_reports(&finder).await?;
        self.settle_ends(&finder).await?;
        self.compare_ends_with_text();
        if self.order.kind == Kind::MetWarning {
            self.keep_no_warnings_true(&finder).await?;
        }
        Ok(())
    }

    pub(crate) async fn advise_on_twins(&mut self, store: &Store, provider: Uuid) -> Result<()> {
        let finder = Finder {
            store,
            provider,
            now: self.now,
        };
        let twins = finder.twins(&self.body_hash()).await?;
        if let Some(twin) = twins.iter().find(|twin| !self.ends_message(twin.id)) {
            let message = format!(
                "The same text is already in force to this area, as {}. Every ship would print \
                 it again.",
                twin.title
            );
            self.problems.push(Problem::advice("twin", "text", message));
            self.problems.sort_by_key(|problem| problem.severity);
        }
        Ok(())
    }

    fn ends_message(&self, id: Uuid) -> bool {
        self.ends.iter().any(|ended| ended.id == id)
    }

    fn end(&mut self, message: Ended) {
        if !self.ends_message(message.id) {
            self.ends.push(message);
        }
    }

    async fn settle_ends(&mut self, finder: &Finder<'_>) -> Result<()> {
        let chosen = self.order.cancels.clone();
        let also = self.order.also_cancels.clone();
        let mut wanted = chosen.clone().unwrap_or_default();
        wanted.extend(also.iter().map(|also| also.message));
        if wanted.len() > MOST_CANCELLED {
            let message = format!(
                "One message can cancel {MOST_CANCELLED} others at most. Send it in parts."
            );
            self.problems
                .push(Problem::error("too-many-cancellations", "cancels", message));
            return Ok(());
        }
        for proposal in self.proposals.clone() {
            let is_ticked = chosen
                .as_ref()
                .map(|ids| ids.contains(&proposal.message.id));
            if is_ticked.unwrap_or(proposal.is_sure) {
                self.end(proposal.message);
            }
        }
        let named: Vec<_> = wanted.iter().copied().chain(self.order.replaces).collect();
        let found = finder.by_id(&named).await?;
        if let Some(id) = wanted
            .iter()
            .find(|id| found.iter().all(|one| one.id != **id))
        {
            let message = format!("You have no message {id}. Check the id, or remove it.");
            self.problems
                .push(Problem::error("unknown-message", "cancels", message));
        }
        for one in found {
            let own_time = also.iter().find(|also| also.message == one.id);
            if one.can_end {
                self.end(Ended {
                    at: own_time.and_then(|also| also.at),
                    ..one.into()
                });
            } else if wanted.contains(&one.id) {
                let title = Ended::from(one).title;
                let message = format!("{title} is not in force, so it will not be cancelled.");
                self.problems
                    .push(Problem::advice("not-in-force", "cancels", message));
            }
        }
        Ok(())
    }

    /// Ships go by the text, and the networks by what the portal cancels.
    fn compare_ends_with_text(&mut self) {
        let is_told = |id: Uuid| {
            self.proposals
                .iter()
                .any(|proposal| proposal.message.id == id && proposal.ground == Ground::Named)
        };
        let mut advice = Vec::new();
        for proposal in &self.proposals {
            let title = &proposal.message.title;
            let is_ended = self.ends_message(proposal.message.id);
            let message = match proposal.ground {
                Ground::Named if proposal.is_sure && !is_ended => format!(
                    "The text tells ships that {title} is cancelled, but it will stay in force \
                     and on the air. Cancel it too, or change the text."
                ),
                Ground::EarlierReport if is_ended => {
                    format!("This replaces the earlier report, {title}, which will be cancelled.")
                }
                Ground::EarlierReport if !proposal.is_sure && self.order.cancels.is_none() => {
                    format!("{title} stays in force. If this report replaces it, cancel it too.")
                }
                _ => continue,
            };
            let code = match proposal.ground {
                Ground::Named => "stays-in-force",
                Ground::EarlierReport => "earlier-report",
            };
            advice.push(Problem::advice(code, "cancels", message));
        }
        let untold = self.ends.iter().filter(|ended| {
            ended.is_numbered && !is_told(ended.id) && Some(ended.id) != self.order.replaces
        });
        for Ended { title, .. } in untold {
            let message = format!(
                "The text does not tell ships that {title} is cancelled. Add that to the text."
            );
            let words = self.order.text.trim_end().trim_end_matches('.');
            let text = format!("{words}.\nCANCEL {title}.");
            let untold = Problem::advice("ships-not-told", "text", message);
            advice.push(untold.fix(format!("Add CANCEL {title}"), text));
        }
        // The sender has answered the question.
        if self.order.cancels.is_some() {
            self.problems.retain(|problem| problem.code != UNSURE);
        }
        self.problems.extend(advice);
    }

    /// "No warnings" and a warning are never on the air together, whichever is written first.
    async fn keep_no_warnings_true(&mut self, finder: &Finder<'_>) -> Result<()> {
        let Some(area) = self.place.as_ref().and_then(|place| place.navarea()) else {
            return Ok(());
        };
        let warnings = finder.met_warnings(area).await?;
        if self.reading.says_no_warnings_are_in_force() {
            let in_force = warnings.into_iter().find(|other| {
                !other.denies && other.start_at <= self.start_at && !self.ends_message(other.id)
            });
            if in_force.is_some() {
                let message = "A warning is in force in this area, so ships cannot be told that \
                               there is none. Cancel that warning first.";
                self.problems
                    .push(Problem::error("warning-in-force", "text", message));
            }
        } else if !self.reading.cancels_itself {
            let outlasts = |start| self.cancel_at.is_none_or(|end| end > start);
            let overtaken: Vec<_> = warnings
                .iter()
                .filter(|other| other.denies && other.start_at > self.start_at)
                .filter(|other| outlasts(other.start_at))
                .map(|other| other.id)
                .collect();
            for found in finder.by_id(&overtaken).await? {
                self.end(found.into());
            }
        }
        Ok(())
    }
}
