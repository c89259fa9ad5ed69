//! One mail at a time, keeping apart what surely was not sent from what may have been.

mod settings;
mod wrap;

use std::time::Duration;

use lettre::Message;
use lettre::message::header::{ContentTransferEncoding, ContentType, MIME_VERSION_1_0};
use lettre::message::{Body, Mailbox};
use lettre::transport::smtp::Error;
use lettre::transport::smtp::authentication::{Credentials, DEFAULT_MECHANISMS};
use lettre::transport::smtp::client::{AsyncSmtpConnection, TlsParameters};
use lettre::transport::smtp::commands::{Data, Mail, Quit, Rcpt, Rset};
use lettre::transport::smtp::extension::{ClientId, Extension, MailBodyParameter, MailParameter};
use lettre::transport::smtp::response::{Response, Severity};
use tokio::sync::watch;
use tokio::time::timeout;

use crate::Fault;
use crate::transcript::{Transcript, masked, printable};
pub(crate) use settings::{ADDRESS_FORM, mailbox};
pub(crate) use wrap::wrapped;

// The time limits of RFC 5321, section 4.5.3.2.
const GREETING: Duration = Duration::from_secs(5 * 60);
const COMMAND: Duration = Duration::from_secs(5 * 60);
const DATA_INITIATION: Duration = Duration::from_secs(2 * 60);
const DATA_BLOCK: Duration = Duration::from_secs(3 * 60);
const DATA_TERMINATION: Duration = Duration::from_secs(10 * 60);

/// The RFC sets no limit for opening the connection.
const CONNECTING: Duration = Duration::from_secs(20);
/// Somebody may be waiting for a test, and giving up on one loses nothing.
const WHOLE_TEST: Duration = Duration::from_secs(60);
const GOODBYE: Duration = Duration::from_secs(1);

pub(crate) struct Relay {
    host: String,
    port: u16,
    tls: Option<Tls>,
    credentials: crate::Credentials,
    from: Mailbox,
    to: Mailbox,
    /// The profile's limit for every wait, in place of the RFC's.
    patience: Option<Duration>,
}

struct Tls {
    parameters: TlsParameters,
    /// Rather than by STARTTLS.
    begins_at_once: bool,
}

impl Relay {
    /// The body goes with no transfer encoding, so its lines must already be [`wrapped`].
    pub async fn send(
        &self,
        subject: &str,
        body: &str,
        transcript: &mut Transcript,
    ) -> Result<(), Fault> {
        let mail = self.compose(subject, body)?;
        let mut line = self.connect().await?;
        let outcome = async {
            self.address(&mut line, !body.is_ascii(), transcript)
                .await?;
            let invitation = self
                .command(&mut line, Data, DATA_INITIATION, transcript)
                .await?;
            if !invitation.has_code(354) {
                // It would read the text as commands.
                return Err(Fault::Unreachable(
                    "The mail server did not ask for the text.".into(),
                ));
            }
            transcript.sent(&format!("Subject: {subject}\n{body}"));
            self.transfer(&mut line, &mail, transcript).await
        }
        .await;
        // After any other outcome the server may still be reading the text.
        if matches!(outcome, Ok(()) | Err(Fault::Refused(_))) {
            timeout(GOODBYE, line.command(Quit)).await.ok();
        }
        outcome
    }

    /// Tries the login, the sender and the recipient, and sends nothing.
    pub async fn test(&self, transcript: &mut Transcript) -> Result<(), Fault> {
        let trial = async {
            let mut line = self.connect().await?;
            let outcome = self.address(&mut line, false, transcript).await;
            let leaving = async {
                line.command(Rset).await?;
                line.command(Quit).await
            };
            timeout(GOODBYE, leaving).await.ok();
            outcome
        };
        let limit = self
            .patience
            .map_or(WHOLE_TEST, |patience| WHOLE_TEST.max(patience));
        let outcome = timeout(limit, trial)
            .await
            .unwrap_or_else(|_| Err(silence()));
        // A server that would refuse every message is out of service to us.
        outcome.map_err(|fault| Fault::Unreachable(fault.to_string()))
    }

    fn compose(&self, subject: &str, body: &str) -> Result<Vec<u8>, Fault> {
        let encoding = if body.is_ascii() {
            ContentTransferEncoding::SevenBit
        } else {
            ContentTransferEncoding::EightBit
        };
        // The last line end goes with the final dot.
        let lines = body.lines().collect::<Vec<_>>().join("\r\n");
        let mail = Message::builder()
            .from(self.from.clone())
            .to(self.to.clone())
            .subject(subject)
            .message_id(None)
            .header(MIME_VERSION_1_0)
            .header(ContentType::TEXT_PLAIN)
            .body(Body::dangerous_pre_encoded(lines.into_bytes(), encoding));
        mail.map(|mail| mail.formatted())
            .map_err(|fault| Fault::Refused(format!("Not sent: {fault}")))
    }

    async fn connect(&self) -> Result<AsyncSmtpConnection, Fault> {
        let name = ClientId::default();
        let tls_at_once = self
            .tls
            .as_ref()
            .filter(|tls| tls.begins_at_once)
            .map(|tls| tls.parameters.clone());
        let server = (self.host.as_str(), self.port);
        let connecting = Some(self.limit(CONNECTING));
        let greeted =
            AsyncSmtpConnection::connect_tokio1(server, connecting, &name, tls_at_once, None);
        let mut line = self.getting_in(GREETING, greeted).await?;
        if let Some(tls) = &self.tls
            && !tls.begins_at_once
        {
            self.getting_in(COMMAND, line.starttls(tls.parameters.clone(), &name))
                .await?;
        }
        if !self.credentials.username.is_empty() {
            let login = Credentials::new(
                self.credentials.username.clone(),
                self.credentials.password.clone(),
            );
            self.getting_in(COMMAND, line.auth(DEFAULT_MECHANISMS, &login))
                .await?;
        }
        Ok(line)
    }

    /// A failure here says nothing about the message, so it is never a refusal.
    async fn getting_in<T>(
        &self,
        usual: Duration,
        step: impl Future<Output = Result<T, Error>>,
    ) -> Result<T, Fault> {
        let why = match timeout(self.limit(usual), step).await {
            Ok(Ok(done)) => return Ok(done),
            Ok(Err(fault)) => fault.to_string(),
            Err(_) => "it did not answer".into(),
        };
        Err(Fault::Unreachable(
            self.shown(&format!("No connection to {}: {why}.", self.host)),
        ))
    }

    async fn address(
        &self,
        line: &mut AsyncSmtpConnection,
        eight_bit: bool,
        transcript: &mut Transcript,
    ) -> Result<(), Fault> {
        let mut options = Vec::new();
        if eight_bit {
            needs(line, Extension::EightBitMime, "text")?;
            options.push(MailParameter::Body(MailBodyParameter::EightBitMime));
        }
        if [&self.from, &self.to]
            .iter()
            .any(|mailbox| !mailbox.email.to_string().is_ascii())
        {
            needs(line, Extension::SmtpUtfEight, "addresses")?;
            options.push(MailParameter::SmtpUtfEight);
        }
        self.command(
            line,
            Mail::new(Some(self.from.email.clone()), options),
            COMMAND,
            transcript,
        )
        .await?;
        self.command(
            line,
            Rcpt::new(self.to.email.clone(), vec![]),
            COMMAND,
            transcript,
        )
        .await?;
        Ok(())
    }

    /// A command before the text, when nothing can have been taken yet.
    async fn command(
        &self,
        line: &mut AsyncSmtpConnection,
        command: impl ToString,
        usual: Duration,
        transcript: &mut Transcript,
    ) -> Result<Response, Fault> {
        let command = command.to_string();
        transcript.sent(&command);
        let answer = timeout(self.limit(usual), line.command(command))
            .await
            .map_err(|_| silence())?;
        self.hear(answer, Fault::Unreachable, transcript)
    }

    /// The text, the final dot, and the answer to it.
    async fn transfer(
        &self,
        line: &mut AsyncSmtpConnection,
        mail: &[u8],
        transcript: &mut Transcript,
    ) -> Result<(), Fault> {
        // The library takes a block when the one before has gone, and writes the dot when none is
        // left.
        let (progress, mut dot_is_out) = watch::channel(false);
        let mut blocks = mail.split_inclusive(|byte| *byte == b'\n');
        let watched_blocks = std::iter::from_fn(|| {
            let block = blocks.next();
            progress.send_replace(block.is_none());
            block
        });
        let mut sending = std::pin::pin!(line.message_iter(watched_blocks));
        let answer = loop {
            let usual = if *dot_is_out.borrow_and_update() {
                DATA_TERMINATION
            } else {
                DATA_BLOCK
            };
            tokio::select! {
                biased;
                answer = &mut sending => break Some(answer),
                _ = dot_is_out.changed() => {}
                () = tokio::time::sleep(self.limit(usual)) => break None,
            }
        };
        let broken: fn(String) -> Fault = if *dot_is_out.borrow() {
            Fault::Unknown
        } else {
            Fault::Unreachable
        };
        let answer = answer.ok_or_else(|| broken(silence().to_string()))?;
        let answer = self.hear(answer, broken, transcript)?;
        match answer.code().severity {
            Severity::PositiveCompletion => Ok(()),
            _ => Err(broken(format!(
                "The mail server answered {} to the text.",
                answer.code()
            ))),
        }
    }

    /// `broken` is what a cut line or a senseless answer means at this stage.
    fn hear(
        &self,
        answer: Result<Response, Error>,
        broken: fn(String) -> Fault,
        transcript: &mut Transcript,
    ) -> Result<Response, Fault> {
        let fault = match answer {
            Ok(answer) => {
                transcript.heard(&self.shown(&format!(
                    "{} {}",
                    answer.code(),
                    answer.first_line().unwrap_or_default()
                )));
                return Ok(answer);
            }
            Err(fault) => fault,
        };
        let Some(code) = fault.status() else {
            return Err(broken(self.shown(&format!(
                "The connection to the mail server failed: {fault}."
            ))));
        };
        let reason = std::error::Error::source(&fault)
            .map(ToString::to_string)
            .unwrap_or_default();
        let words = self.shown(&format!("{code} {reason}"));
        transcript.heard(&words);
        let words = format!("The mail server answered: {words}");
        Err(if fault.is_permanent() {
            Fault::Refused(words)
        } else {
            Fault::Unreachable(words)
        })
    }

    fn limit(&self, usual: Duration) -> Duration {
        self.patience.unwrap_or(usual)
    }

    fn shown(&self, words: &str) -> String {
        printable(&masked(words, &self.credentials.password), 300)
    }
}

fn silence() -> Fault {
    Fault::Unreachable("The mail server did not answer in time.".into())
}

fn needs(line: &AsyncSmtpConnection, extension: Extension, what: &str) -> Result<(), Fault> {
    if line.server_info().supports_feature(extension) {
        Ok(())
    } else {
        Err(Fault::Refused(format!(
            "Not sent: this mail server takes only ASCII {what}."
        )))
    }
}
