//! Carries a dialogue out on a real connection.

use std::sync::Arc;
use std::time::Duration;

use egc::{Problem, Spelt};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::time::{Instant, timeout_at};

use super::telnet::Telnet;
use super::{Action, Answer, Dialogue, Held, Syntax};
use crate::line::{Endpoint, Stream};
use crate::transcript::{Transcript, masked};
use crate::{Access, Credentials, Fault, Finding, Gateway, Profile, Receipt, Submission};

/// After this long a connection may have died unseen, and a text sent into it would have an unknown outcome.
const PROBE_AFTER: Duration = Duration::from_secs(2);

pub(crate) struct Station {
    profile: Profile,
    syntax: Arc<Syntax>,
    endpoint: Endpoint,
    credentials: Credentials,
    session: Option<Session>,
    transcript: Transcript,
}

struct Session {
    stream: Box<dyn Stream>,
    telnet: Option<Telnet>,
    used_at: Instant,
}

impl Station {
    pub fn new(profile: Profile, syntax: Arc<Syntax>, access: Access) -> Result<Self, Problem> {
        let endpoint = Endpoint::new(&access)?;
        Ok(Self {
            profile,
            syntax,
            endpoint,
            credentials: access.credentials,
            session: None,
            transcript: Transcript::default(),
        })
    }

    async fn converse(&mut self, dialogue: Dialogue<'_>) -> Result<Answer, Fault> {
        self.transcript.clear();
        let session = self.ready_session().await?;
        self.carry_out(session, dialogue, self.syntax.seconds.answer).await
    }

    async fn ready_session(&mut self) -> Result<Session, Fault> {
        let syntax = self.syntax.clone();
        if let Some(mut session) = self.session.take() {
            let idle = session.used_at.elapsed();
            // Anything said unasked, or the end of the stream, means that the line is no longer ours.
            let quiet = tokio::select! {
                biased;
                _ = session.stream.read_u8() => false,
                () = std::future::ready(()) => true,
            };
            if quiet && idle.as_secs_f64() < syntax.seconds.idle {
                if idle < PROBE_AFTER {
                    return Ok(session);
                }
                self.carry_out(session, Dialogue::probe(&syntax), syntax.seconds.answer.min(2.0)).await.ok();
            }
        }
        if self.session.is_none() {
            let stream = self.endpoint.connect(Duration::from_secs_f64(syntax.seconds.connect)).await?;
            let session = Session { stream, telnet: syntax.telnet.then(Telnet::default), used_at: Instant::now() };
            self.carry_out(session, Dialogue::login(&syntax, &self.credentials), syntax.seconds.connect).await?;
        }
        self.session.take().ok_or_else(|| Fault::Unreachable("The line dropped after the login.".into()))
    }

    /// Keeps the session only if the dialogue ended well at the prompt; otherwise nobody knows what state it is in.
    async fn carry_out(
        &mut self,
        mut session: Session,
        mut dialogue: Dialogue<'_>,
        seconds: f64,
    ) -> Result<Answer, Fault> {
        let limit = Duration::from_secs_f64(seconds);
        let (mut deadline, mut heard) = (Instant::now() + limit, Vec::new());
        let outcome = loop {
            let step = match dialogue.action() {
                Action::Done(outcome) => {
                    session.used_at = Instant::now();
                    self.session = outcome.is_ok().then_some(session);
                    break outcome;
                }
                Action::Send(text) => {
                    self.note_heard(&mut heard);
                    self.transcript.sent(&masked(&text, &self.credentials.password));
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
                Ok(Err(fault)) => break dialogue.cut(&format!("The line dropped ({fault})")),
                _ => break dialogue.cut(&format!("The station did not answer within {seconds} seconds")),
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
        self.transcript.heard(&masked(&String::from_utf8_lossy(heard), &self.credentials.password));
        heard.clear();
    }
}

impl Session {
    async fn write(&mut self, bytes: &[u8]) -> std::io::Result<()> {
        self.stream.write_all(bytes).await?;
        self.stream.flush().await
    }

    async fn read(&mut self) -> std::io::Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(8192);
        if self.stream.read_buf(&mut bytes).await? == 0 {
            return Err(std::io::Error::other("closed by the station"));
        }
        let Some(telnet) = &mut self.telnet else { return Ok(bytes) };
        let (data, replies) = telnet.filter(&bytes);
        self.write(&replies).await?;
        Ok(data)
    }
}

#[async_trait::async_trait]
impl Gateway for Station {
    async fn submit(&mut self, submission: &Submission) -> Result<Receipt, Fault> {
        let (syntax, header) = (self.syntax.clone(), self.profile.admit(submission.header, &submission.text)?);
        match self.converse(Dialogue::submit(&syntax, header, &submission.text)).await? {
            Answer::Reference(reference) => Ok(Receipt { reference: Some(reference) }),
            _ => Err(Fault::Unknown("The station gave no reference.".into())),
        }
    }

    async fn cancel(&mut self, reference: &str) -> Result<(), Fault> {
        let syntax = self.syntax.clone();
        self.converse(Dialogue::cancel(&syntax, reference)).await.map(drop)
    }

    async fn find(&mut self, submission: &Submission) -> Result<Finding, Fault> {
        let syntax = self.syntax.clone();
        let Some(dialogue) = Dialogue::list(&syntax) else { return Ok(Finding::CannotSay) };
        let Answer::Listed(list) = self.converse(dialogue).await? else { return Ok(Finding::CannotSay) };
        let header = self.profile.fit(submission.header).unwrap_or(submission.header).spell(&syntax.header);
        let alike = list.into_iter().filter(|held| is_like(held, &header, &submission.text));
        Ok(Finding::Holds(alike.map(|held| held.reference).collect()))
    }

    async fn missing(&mut self, references: &[String]) -> Result<Vec<String>, Fault> {
        let syntax = self.syntax.clone();
        let Some(dialogue) = Dialogue::list(&syntax).filter(|_| !references.is_empty()) else {
            return self.test().await.map(|()| vec![]);
        };
        let Answer::Listed(list) = self.converse(dialogue).await? else { return Ok(vec![]) };
        let held: std::collections::HashSet<_> = list.iter().map(|held| &held.reference).collect();
        Ok(references.iter().filter(|reference| !held.contains(reference)).cloned().collect())
    }

    async fn test(&mut self) -> Result<(), Fault> {
        self.session = None;
        self.transcript.clear();
        self.session = Some(self.ready_session().await?);
        Ok(())
    }

    fn exchange(&self) -> String {
        self.transcript.text()
    }
}

fn is_like(held: &Held, header: &str, text: &str) -> bool {
    let codes = |header: &str| Spelt::read(header).ok().map(|spelt| (spelt.c0, spelt.codes[..4].to_vec()));
    let squeezed = |text: &str| text.split_whitespace().collect::<String>();
    // Stations differ on whether a line ends in one byte or two, and on whether NNNN counts.
    let sizes = text.len()..=text.len() + text.matches('\n').count() + "\r\nNNNN\r\n".len();
    (held.header == header || codes(&held.header).is_some_and(|listed| Some(listed) == codes(header)))
        && squeezed(text).starts_with(&squeezed(&held.opening))
        && held.size.is_none_or(|size| sizes.contains(&size))
}
