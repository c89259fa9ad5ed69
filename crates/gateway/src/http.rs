//! SafetyNET II and Iridium SafetyCast, over the proposed common EGC API.

mod session;
mod wire;

use std::collections::HashSet;
use std::sync::Arc;

use egc::Problem;
use reqwest::Method;
use serde::Deserialize;

use crate::profile::{patience, usual_seconds};
use crate::{Access, Fault, Finding, Gateway, Profile, Receipt, Submission};
use session::Session;

pub(crate) const ADDRESS_FORM: &str = "https://host/path, or http://host without encryption";
const MOST_PAGES: usize = 1000;

/// The `[http]` section of a profile.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    #[serde(default)]
    pub(crate) extensions: bool,
    #[serde(default = "usual_seconds")]
    seconds: f64,
}

impl Settings {
    pub(crate) fn checked(self) -> Result<Self, String> {
        patience(self.seconds).map(|_| self)
    }
}

pub(crate) struct Service {
    profile: Profile,
    session: Session,
}

/// For a call that sends nothing to ships, a lost answer is only a gateway that cannot be reached.
fn harmless(fault: Fault) -> Fault {
    if let Fault::Unknown(words) = fault { Fault::Unreachable(words) } else { fault }
}

impl Service {
    pub fn new(profile: Profile, settings: Arc<Settings>, access: Access) -> Result<Self, Problem> {
        Ok(Self { profile, session: Session::new(access, patience(settings.seconds).unwrap_or_default())? })
    }

    /// None if the gateway does not know the id.
    async fn status(&mut self, id: &str) -> Result<Option<String>, Fault> {
        let found = self.session.call(Method::GET, &["msi", id], &[], None).await.map_err(harmless)?;
        found
            .map(|msi| {
                msi["status"]
                    .as_str()
                    .map(Into::into)
                    .ok_or_else(|| Fault::Unreachable("The gateway's answer has no status.".into()))
            })
            .transpose()
    }

    async fn active(&mut self) -> Result<HashSet<String>, Fault> {
        let (mut ids, mut next) = (HashSet::new(), None::<String>);
        for _ in 0..MOST_PAGES {
            let query: Vec<_> = [("status", "SCHEDULED"), ("status", "ACTIVE"), ("limit", "100")]
                .into_iter()
                .chain(next.as_deref().map(|next| ("continuationToken", next)))
                .collect();
            let page =
                self.session.call(Method::GET, &["msi"], &query, None).await.map_err(harmless)?.unwrap_or_default();
            ids.extend(
                page["msis"]
                    .as_array()
                    .into_iter()
                    .flatten()
                    .filter(|msi| wire::is_live(msi["status"].as_str()))
                    .filter_map(|msi| wire::text(&msi["id"])),
            );
            let after = wire::text(&page["continuationToken"]);
            if after.is_none() || after == std::mem::replace(&mut next, after.clone()) {
                break;
            }
        }
        Ok(ids)
    }
}

#[async_trait::async_trait]
impl Gateway for Service {
    async fn reserve(&mut self, submission: &Submission) -> Result<Option<String>, Fault> {
        self.session.transcript.clear();
        self.profile.admit(submission.header, &submission.text)?;
        let answer = self
            .session
            .call(Method::POST, &["msi"], &[], Some(&wire::content(submission, &self.profile)))
            .await
            .map_err(harmless)?;
        answer
            .as_ref()
            .and_then(wire::text)
            .map(Some)
            .ok_or_else(|| Fault::Unreachable("The gateway gave no id.".into()))
    }

    async fn submit(&mut self, submission: &Submission) -> Result<Receipt, Fault> {
        let id = match &submission.reservation {
            Some(id) => id.clone(),
            None => self.reserve(submission).await?.unwrap_or_default(),
        };
        let sent = match self.session.call(Method::PUT, &["msi", &id], &[], None).await {
            // Sending one id twice is harmless. If the second try fails too, the first may still have gone.
            Err(lost @ Fault::Unknown(_)) => {
                self.session.call(Method::PUT, &["msi", &id], &[], None).await.map_err(|_| lost)
            }
            sent => sent,
        };
        sent?
            .map(|_| Receipt { reference: Some(id) })
            .ok_or_else(|| Fault::Unreachable("The gateway has forgotten the id that it gave.".into()))
    }

    async fn cancel(&mut self, reference: &str) -> Result<(), Fault> {
        self.session.transcript.clear();
        match self.session.call(Method::DELETE, &["msi", reference], &[], None).await {
            // The API has no 404, so an operator may refuse to cancel what is already over.
            Err(Fault::Refused(_)) if !wire::is_live(self.status(reference).await?.as_deref()) => Ok(()),
            answer => answer.map(drop),
        }
    }

    async fn find(&mut self, submission: &Submission) -> Result<Finding, Fault> {
        self.session.transcript.clear();
        let Some(id) = &submission.reservation else { return Ok(Finding::Absent) };
        match self.status(id).await?.as_deref() {
            Some("SCHEDULED" | "ACTIVE" | "FINISHED") => Ok(Finding::Holds(vec![id.clone()])),
            // Voided first, in case the lost request is still on its way.
            Some("CREATED") => self.cancel(id).await.map(|()| Finding::Absent),
            _ => Ok(Finding::Absent),
        }
    }

    async fn missing(&mut self, references: &[String]) -> Result<Vec<String>, Fault> {
        self.session.transcript.clear();
        let (active, mut missing) = (self.active().await?, Vec::new());
        // The list comes in any order, so a page can skip one. Each is asked after by itself before it counts as gone.
        for reference in references.iter().filter(|reference| !active.contains(*reference)) {
            if !wire::is_live(self.status(reference).await?.as_deref()) {
                missing.push(reference.clone());
            }
        }
        Ok(missing)
    }

    async fn test(&mut self) -> Result<(), Fault> {
        self.session.transcript.clear();
        self.session.authenticate().await.map(drop)
    }

    fn exchange(&self) -> String {
        self.session.transcript.text()
    }
}
