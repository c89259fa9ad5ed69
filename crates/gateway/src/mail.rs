//! An e-mail drop at a land earth station. It gives no reference, and may be unable to cancel.

use std::sync::Arc;

use egc::Problem;
use serde::Deserialize;

use crate::section::{needs_places, patience};
use crate::smtp::{Relay, mailbox, wrapped};
use crate::terms::{Framing, Terms};
use crate::transcript::Transcript;
use crate::{Access, Fault, Finding, Gateway, Pattern, Receipt, Submission};

/// The `[mail]` section of a profile.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    from: String,
    to: String,
    subject: String,
    header: String,
    pub(crate) cancel: Option<String>,
    #[serde(default)]
    reserved: Vec<Pattern>,
    /// One limit for every wait, in place of those of RFC 5321.
    seconds: Option<f64>,
}

impl Framing for Settings {
    fn command_in<'a>(&self, text: &'a str) -> Option<&'a str> {
        text.lines().find(|line| self.is_command(line))
    }
}

impl Settings {
    pub(crate) fn checked(mut self) -> Result<Self, String> {
        needs_places("header", &self.header, &["{c1}", "{c2}", "{c3}", "{c4}"])?;
        mailbox("from", &self.from).and(mailbox("to", &self.to))?;
        self.seconds.map(patience).transpose()?;
        if let Some(cancel) = &self.cancel {
            needs_places("cancel", cancel, &["{id}"]).and(needs_places(
                "with cancel, subject or header",
                &[&*self.subject, &self.header].concat(),
                &["{id}"],
            ))?;
            self.reserved.push(crate::les::whole_line(cancel)?);
        }
        self.reserved.push(crate::les::whole_line(&self.header)?);
        Ok(self)
    }

    pub(crate) fn is_command(&self, line: &str) -> bool {
        self.reserved.iter().any(|pattern| pattern.is_in(line))
    }
}

pub(crate) struct MailDrop {
    terms: Terms,
    settings: Arc<Settings>,
    relay: Relay,
    transcript: Transcript,
}

impl MailDrop {
    pub fn new(terms: Terms, settings: Arc<Settings>, access: &Access) -> Result<Self, Problem> {
        let limit = settings.seconds.and_then(|seconds| patience(seconds).ok());
        let relay = Relay::new(access, &settings.from, &settings.to, limit)?;
        Ok(Self {
            terms,
            settings,
            relay,
            transcript: Transcript::default(),
        })
    }

    /// `command` is the profile's, and `text` a user's, in which nothing is replaced.
    async fn send(
        &mut self,
        submission: &Submission,
        command: &str,
        text: &str,
    ) -> Result<(), Fault> {
        self.transcript.clear();
        let id = submission.id.simple().to_string().to_uppercase();
        let subject = self.settings.subject.replace("{id}", &id);
        let text = wrapped(text, &|line| self.settings.is_command(line))?;
        let body = format!("{}\n{text}", command.replace("{id}", &id));
        self.relay.send(&subject, &body, &mut self.transcript).await
    }
}

#[async_trait::async_trait]
impl Gateway for MailDrop {
    async fn submit(&mut self, submission: &Submission) -> Result<Receipt, Fault> {
        let header = self
            .terms
            .admit(&*self.settings, submission.header, &submission.text)?
            .spell(&self.settings.header);
        self.send(submission, &header, &format!("{}\nNNNN\n", submission.text))
            .await
            .map(|()| Receipt { reference: None })
    }

    async fn recall(&mut self, submission: &Submission) -> Result<bool, Fault> {
        let Some(command) = self.settings.cancel.clone() else {
            return Ok(false);
        };
        self.send(submission, &command, "").await.map(|()| true)
    }

    async fn cancel(&mut self, _: &str) -> Result<(), Fault> {
        Err(Fault::Refused(
            "An e-mail gateway cannot cancel by the station's reference. Telephone the station."
                .into(),
        ))
    }

    async fn find(&mut self, _: &Submission) -> Result<Finding, Fault> {
        Ok(Finding::CannotSay)
    }

    async fn test(&mut self) -> Result<(), Fault> {
        self.transcript.clear();
        self.relay.test(&mut self.transcript).await
    }

    fn exchange(&self) -> String {
        self.transcript.text()
    }
}
