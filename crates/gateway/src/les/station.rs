//! Carries a dialogue out on a real connection.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;
use std::time::Duration;

use egc::Problem;
use tokio::time::{Instant, timeout_at};
use uuid::Uuid;

use super::session::Session;
use super::{Action, Answer, Dialogue, Syntax};
use crate::line::Endpoint;
use crate::terms::Terms;
use crate::transcript::{Transcript, masked};
use crate::{
    Access, Credentials, Fate, Fault, Finding, Gateway, Handover, Mobile, Progress, Receipt,
    Search, ShipCall, Submission, Trace,
};

/// After this long a connection may have died unseen, and a text sent into it would have an unknown
/// outcome.
const PROBE_AFTER: Duration = Duration::from_secs(2);

pub(crate) struct Station {
    pub(super) terms: Terms,
    pub(super) syntax: Arc<Syntax>,
    endpoint: Endpoint,
    credentials: Credentials,
    session: Option<Session>,
    transcript: Transcript,
    /// By submission, the references of copies that the station cut short and has yet to delete.
    truncated: HashMap<Uuid, String>,
}

impl Station {
    pub fn new(terms: Terms, syntax: Arc<Syntax>, access: Access) -> Result<Self, Problem> {
        let endpoint = Endpoint::new(&access)?;
        Ok(Self {
            terms,
            syntax,
            endpoint,
            credentials: access.credentials,
            session: None,
            transcript: Transcript::default(),
            truncated: HashMap::new(),
        })
    }

    /// Calls again, once, if the station has had enough commands for one call.
    pub(super) async fn converse<'a>(
        &mut self,
        begin: impl Fn() -> Dialogue<'a>,
    ) -> Result<(Answer, Dialogue<'a>), Fault> {
        let mut dialogue = begin();
        let mut outcome = self.converse_once(&mut dialogue).await;
        if matches!(outcome, Err(Fault::Unreachable(_))) && dialogue.asks_for_a_new_call() {
            dialogue = begin();
            outcome = self.converse_once(&mut dialogue).await;
        }
        Ok((outcome?, dialogue))
    }

    pub(super) async fn converse_once(
        &mut self,
        dialogue: &mut Dialogue<'_>,
    ) -> Result<Answer, Fault> {
        let session = self.ready_session().await?;
        self.carry_out(session, dialogue, self.syntax.seconds.answer)
            .await
    }

    pub(super) fn hang_up(&mut self) {
        self.session = None;
    }

    /// Half a warning must not stay on the air.
    async fn delete_truncated(&mut self, submission: Uuid) -> Result<(), Fault> {
        let Some(reference) = self.truncated.get(&submission).cloned() else {
            return Ok(());
        };
        let syntax = self.syntax.clone();
        if let Err(fault) = self
            .converse(|| Dialogue::cancel(&syntax, &reference))
            .await
        {
            return Err(Fault::Unknown(format!(
                "The station truncated the text, and its message {reference} could not be deleted. \
                 {fault}"
            )));
        }
        self.truncated.remove(&submission);
        Ok(())
    }

    async fn ready_session(&mut self) -> Result<Session, Fault> {
        let syntax = self.syntax.clone();
        if let Some(mut session) = self.session.take() {
            let idle = session.used_at.elapsed();
            if session.is_quiet().await && idle.as_secs_f64() < syntax.seconds.idle {
                if idle < PROBE_AFTER {
                    return Ok(session);
                }
                self.carry_out(
                    session,
                    &mut Dialogue::probe(&syntax),
                    syntax.seconds.answer.min(2.0),
                )
                .await
                .ok();
            }
        }
        if self.session.is_none() {
            let stream = self
                .endpoint
                .connect(Duration::from_secs_f64(syntax.seconds.connect))
                .await?;
            let session = Session::new(stream, syntax.telnet);
            self.carry_out(
                session,
                &mut Dialogue::login(&syntax, &self.credentials),
                syntax.seconds.connect,
            )
            .await?;
        }
        self.session
            .take()
            .ok_or_else(|| Fault::Unreachable("The connection was lost after the login.".into()))
    }

    /// Keeps the session only if the dialogue ended well at the prompt; otherwise nobody knows what
    /// state it is in.
    async fn carry_out(
        &mut self,
        mut session: Session,
        dialogue: &mut Dialogue<'_>,
        seconds: f64,
    ) -> Result<Answer, Fault> {
        let limit = Duration::from_secs_f64(seconds);
        let mut deadline = Instant::now() + limit;
        let mut heard = Vec::new();
        let outcome = loop {
            let step = match dialogue.action() {
                Action::Done(outcome) => {
                    session.used_at = Instant::now();
                    self.session = outcome.is_ok().then_some(session);
                    break outcome;
                }
                Action::Send(text) => {
                    self.note_heard(&mut heard);
                    self.transcript
                        .sent(&masked(&text, &self.credentials.password));
                    deadline = Instant::now() + limit;
                    timeout_at(deadline, session.write(text.as_bytes())).await
                }
                Action::Listen => timeout_at(deadline, session.read()).await.map(|read| {
                    read.map(|bytes| {
                        dialogue.hear(&bytes);
                        heard.extend(bytes);
                    })
                }),
            };
            match step {
                Ok(Ok(())) if Instant::now() < deadline + limit => {}
                Ok(Err(fault)) => {
                    break dialogue.cut(&format!("The connection was lost ({fault})"));
                }
                _ => {
                    break dialogue.cut(&format!(
                        "The station did not answer within {seconds} seconds"
                    ));
                }
            }
        };
        self.note_heard(&mut heard);
        let mask = |words: String| masked(&words, &self.credentials.password);
        outcome.map_err(|fault| match fault {
            Fault::Unreachable(words) => Fault::Unreachable(mask(words)),
            other => other,
        })
    }

    fn note_heard(&mut self, heard: &mut Vec<u8>) {
        self.transcript.heard(&masked(
            &String::from_utf8_lossy(heard),
            &self.credentials.password,
        ));
        heard.clear();
    }
}

#[async_trait::async_trait]
impl Gateway for Station {
    async fn submit(&mut self, submission: &Submission) -> Result<Receipt, Fault> {
        let header = self
            .terms
            .admit(&*self.syntax, submission.header, &submission.text)?;
        let syntax = self.syntax.clone();
        self.transcript.clear();
        self.delete_truncated(submission.id).await?;
        let (answer, dialogue) = self
            .converse(|| Dialogue::submit(&syntax, header, &submission.text))
            .await?;
        let Answer::Reference(reference) = answer else {
            return Err(Fault::Unknown("The station gave no reference.".into()));
        };
        if !dialogue.was_truncated() {
            return Ok(Receipt {
                reference: Some(reference),
            });
        }
        self.truncated.insert(submission.id, reference.clone());
        self.delete_truncated(submission.id).await?;
        Err(Fault::Refused(format!(
            "The station truncated the text, so its message {reference} was stopped. \
             Ask the administrator to lower size_limit in this gateway's profile."
        )))
    }

    async fn cancel(&mut self, reference: &str) -> Result<(), Fault> {
        let syntax = self.syntax.clone();
        self.transcript.clear();
        self.converse(|| Dialogue::cancel(&syntax, reference))
            .await
            .map(drop)
    }

    async fn cancel_hearsay(&mut self, reference: &str) -> Result<(), Fault> {
        let syntax = self.syntax.clone();
        self.transcript.clear();
        self.converse(|| Dialogue::cancel_hearsay(&syntax, reference))
            .await
            .map(drop)
    }

    fn shows_headers(&self) -> bool {
        self.syntax.scan.is_none()
    }

    async fn find(&mut self, submission: &Submission) -> Result<Finding, Fault> {
        let syntax = self.syntax.clone();
        if syntax.can_be_asked() {
            self.transcript.clear();
        }
        self.delete_truncated(submission.id).await?;
        let (Some(scan), Some(view)) = (&syntax.scan, &syntax.view) else {
            return self.find_in_list(submission).await;
        };
        let finding = self.find_by_scan(scan, view, submission).await;
        // Nothing of another sender's text may be left on the line, to pass for the next answer.
        self.hang_up();
        finding
    }

    async fn missing(&mut self, references: &[String]) -> Result<Vec<String>, Fault> {
        if references.is_empty() {
            return self.test().await.map(|()| vec![]);
        }
        let fates = self.fates(references).await?;
        let has_ended = |reference: &&String| {
            fates
                .get(*reference)
                .is_some_and(|fate| *fate != Fate::Live)
        };
        Ok(references.iter().filter(has_ended).cloned().collect())
    }

    async fn fates(&mut self, references: &[String]) -> Result<BTreeMap<String, Fate>, Fault> {
        let syntax = self.syntax.clone();
        if !syntax.can_be_asked() {
            return self.test().await.map(|()| BTreeMap::new());
        }
        self.transcript.clear();
        match &syntax.scan {
            Some(scan) => self.fates_by_scan(scan, references).await,
            None => self.fates_by_list(references).await,
        }
    }

    async fn fate(&mut self, reference: &str) -> Result<Option<Fate>, Fault> {
        let syntax = self.syntax.clone();
        if !syntax.can_be_asked() {
            return Ok(None);
        }
        self.transcript.clear();
        match &syntax.scan {
            Some(scan) => self.fate_by_scan(scan, reference).await,
            None => Ok(self
                .fates_by_list(&[reference.to_owned()])
                .await?
                .remove(reference)),
        }
    }

    async fn send_to_ship(&mut self, call: &ShipCall) -> Result<Handover, Fault> {
        self.transcript.clear();
        self.hand_over(call).await
    }

    async fn progress(
        &mut self,
        mobile: &Mobile,
        reference: &str,
    ) -> Result<Option<Progress>, Fault> {
        self.transcript.clear();
        self.follow(mobile, reference).await
    }

    async fn find_for_ship(&mut self, call: &ShipCall, search: &Search) -> Result<Trace, Fault> {
        self.transcript.clear();
        let trace = self.trace(call, search).await;
        // As after `find`.
        self.hang_up();
        trace
    }

    async fn test(&mut self) -> Result<(), Fault> {
        self.hang_up();
        self.transcript.clear();
        self.session = Some(self.ready_session().await?);
        Ok(())
    }

    fn exchange(&self) -> String {
        self.transcript.text()
    }
}
