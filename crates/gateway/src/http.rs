//! SafetyNET II and Iridium SafetyCast, over the proposed common EGC API.

mod evidence;
mod session;
mod wire;

use std::collections::BTreeMap;
use std::sync::Arc;

use egc::Problem;
use reqwest::{Method, StatusCode};
use serde::Deserialize;

use crate::section::{patience, usual_seconds};
use crate::terms::{AsData, Terms};
use crate::{Access, Fate, Fault, Finding, Gateway, Receipt, Submission};
use evidence::Enquiry;
use session::{Failure, Session};
use wire::Status;

pub(crate) const ADDRESS_FORM: &str = "https://host/path, or http://host without encryption";
/// After this many questions in a row without an answer, a comparison ends with what it has.
const MOST_SILENCES: u32 = 3;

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
    terms: Terms,
    session: Session,
    /// The id that was reserved last, until it is sent or asked after. It cannot be cancelled yet.
    unused_id: Option<String>,
}

/// How a cancellation left an id.
enum Stopped {
    OffTheAir,
    UnknownId,
}

/// None is an id that the operator does not know.
fn fate_of(status: Option<Status>) -> Fate {
    match status {
        Some(Status::Live) => Fate::Live,
        Some(Status::Finished) => Fate::Finished,
        Some(Status::Cancelled) => Fate::Cancelled,
        Some(Status::Created) | None => Fate::Lost,
    }
}

impl Service {
    pub fn new(terms: Terms, settings: Arc<Settings>, access: Access) -> Result<Self, Problem> {
        let session = Session::new(access, patience(settings.seconds).unwrap_or_default())?;
        Ok(Self {
            terms,
            session,
            unused_id: None,
        })
    }

    /// None if the operator does not know the id.
    async fn status(&mut self, id: &str) -> Result<Option<Status>, Failure> {
        self.unused_id.take_if(|unused| unused == id);
        Enquiry::new(&mut self.session).status(id).await
    }

    async fn send(&mut self, id: &str, is_new: bool) -> Result<(), Failure> {
        let answer = self
            .session
            .call(Method::PUT, &["msi", id], &[], None)
            .await?;
        // The API answers 200 for a cancelled id too, and sends nothing.
        if is_new && answer.status == StatusCode::OK && answer.is_empty {
            return Ok(());
        }
        match self.status(id).await {
            Ok(Some(Status::Live | Status::Finished)) => Ok(()),
            _ => Err(Failure::Unclear(format!(
                "It answered {}, but does not show the message as sent.",
                answer.status
            ))),
        }
    }

    async fn stop(&mut self, id: &str) -> Result<Stopped, Fault> {
        self.session.transcript.clear();
        let said = match self
            .session
            .call(Method::DELETE, &["msi", id], &[], None)
            .await
        {
            Ok(answer) if answer.status == StatusCode::NO_CONTENT => Ok(()),
            Ok(answer) => Err(Failure::undefined(&format!(
                "{} to a cancellation",
                answer.status
            ))),
            Err(failure @ Failure::NotMade(_)) => return Err(failure.of_order()),
            Err(failure) => Err(failure),
        };
        // The id's own status outweighs the answer, either way.
        match (said, self.status(id).await) {
            (_, Ok(Some(Status::Cancelled | Status::Finished))) => Ok(Stopped::OffTheAir),
            (_, Ok(None)) => Ok(Stopped::UnknownId),
            (Ok(()), Ok(Some(Status::Live | Status::Created))) => Err(Fault::Unknown(
                "The gateway accepted the cancellation, but still has the message.".into(),
            )),
            (Ok(()), Err(_)) => Ok(Stopped::OffTheAir),
            (Err(Failure::BadRequest(_)), Err(failure)) => Err(failure.of_question()),
            (Err(failure), _) => Err(failure.of_order()),
        }
    }
}

#[async_trait::async_trait]
impl Gateway for Service {
    async fn reserve(&mut self, submission: &Submission) -> Result<Option<String>, Fault> {
        self.session.transcript.clear();
        self.terms
            .admit(&AsData, submission.header, &submission.text)?;
        let content = wire::content(submission, &self.terms);
        let answer = match self
            .session
            .call(Method::POST, &["msi"], &[], Some(&content))
            .await
        {
            Ok(answer) => answer,
            // Whatever it did, nothing goes to ships before the id is sent.
            Err(failure) if failure.may_have_acted() => return Err(failure.of_question()),
            Err(failure) => return Err(failure.of_order()),
        };
        let id = wire::text(&answer.json)
            .ok_or_else(|| Failure::undefined("it has no id").of_question())?;
        self.unused_id = Some(id.clone());
        Ok(Some(id))
    }

    async fn submit(&mut self, submission: &Submission) -> Result<Receipt, Fault> {
        let id = match &submission.reservation {
            Some(id) => id.clone(),
            None => self.reserve(submission).await?.unwrap_or_default(),
        };
        let is_new = self.unused_id.take().is_some_and(|unused| unused == id);
        match self.send(&id, is_new).await {
            Ok(()) => {}
            // Sending one id twice is harmless. However the second try fails, the first may have
            // gone.
            Err(first) if first.may_have_acted() => {
                self.send(&id, is_new).await.map_err(|_| first.of_order())?;
            }
            Err(failure) => return Err(failure.of_order()),
        }
        Ok(Receipt {
            reference: Some(id),
        })
    }

    async fn cancel(&mut self, reference: &str) -> Result<(), Fault> {
        self.stop(reference).await.map(drop)
    }

    async fn cancel_hearsay(&mut self, reference: &str) -> Result<(), Fault> {
        match self.stop(reference).await? {
            Stopped::OffTheAir => Ok(()),
            Stopped::UnknownId => Err(Fault::Refused(
                "The gateway does not know this reference. Check it with the operator.".into(),
            )),
        }
    }

    async fn find(&mut self, submission: &Submission) -> Result<Finding, Fault> {
        self.session.transcript.clear();
        let Some(id) = &submission.reservation else {
            return Ok(Finding::Absent);
        };
        let mut status = self.status(id).await.map_err(Failure::of_question)?;
        if status == Some(Status::Created) {
            // The lost request may still be on its way. Only the status after the cancellation
            // says which of the two came first, so the cancellation's own answer is not needed.
            self.session
                .call(Method::DELETE, &["msi", id], &[], None)
                .await
                .ok();
            status = self.status(id).await.map_err(Failure::of_question)?;
        }
        match status {
            Some(Status::Live | Status::Finished) => Ok(Finding::Holds(vec![id.clone()])),
            Some(Status::Cancelled) | None => Ok(Finding::Absent),
            Some(Status::Created) => Err(Fault::Unreachable(
                "The gateway has neither sent the message nor cancelled it.".into(),
            )),
        }
    }

    async fn missing(&mut self, references: &[String]) -> Result<Vec<String>, Fault> {
        let fates = self.fates(references).await?;
        let is_gone = |reference: &&String| {
            fates
                .get(*reference)
                .is_some_and(|fate| *fate != Fate::Live)
        };
        Ok(references.iter().filter(is_gone).cloned().collect())
    }

    async fn fates(&mut self, references: &[String]) -> Result<BTreeMap<String, Fate>, Fault> {
        self.session.transcript.clear();
        let mut enquiry = Enquiry::new(&mut self.session);
        let mut fates = BTreeMap::new();
        let mut list_failure = None;
        match enquiry.live_ids().await {
            Ok(ids) => fates.extend(ids.into_iter().map(|id| (id, Fate::Live))),
            Err(failure @ (Failure::NotMade(_) | Failure::NoAnswer(_))) => {
                return Err(failure.of_question());
            }
            Err(failure) => list_failure = Some(failure),
        }
        // The list comes in any order, so a page can skip one. Each that it lacks is asked after by
        // itself.
        let mut silences = 0;
        for reference in references {
            if fates.contains_key(reference) || silences == MOST_SILENCES {
                continue;
            }
            let status = enquiry.status(reference).await;
            silences = if matches!(status, Err(Failure::NoAnswer(_))) {
                silences + 1
            } else {
                0
            };
            if let Ok(status) = status {
                fates.insert(reference.clone(), fate_of(status));
            }
        }
        match list_failure {
            Some(failure) if fates.is_empty() => Err(failure.of_question()),
            _ => Ok(fates),
        }
    }

    async fn fate(&mut self, reference: &str) -> Result<Option<Fate>, Fault> {
        self.session.transcript.clear();
        let status = self.status(reference).await.map_err(Failure::of_question)?;
        Ok(Some(fate_of(status)))
    }

    async fn test(&mut self) -> Result<(), Fault> {
        self.session.transcript.clear();
        self.session
            .authenticate()
            .await
            .map(drop)
            .map_err(Failure::of_question)
    }

    fn exchange(&self) -> String {
        self.session.transcript.text()
    }
}
