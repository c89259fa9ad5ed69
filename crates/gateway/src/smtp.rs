//! One mail at a time, keeping apart what surely was not sent from what may have been.

use std::time::Duration;

use egc::Problem;
use lettre::Message;
use lettre::message::Mailbox;
use lettre::message::header::ContentType;
use lettre::transport::smtp::authentication::{Credentials, DEFAULT_MECHANISMS};
use lettre::transport::smtp::client::{AsyncSmtpConnection, Certificate, TlsParameters};
use lettre::transport::smtp::extension::ClientId;
use tokio::time::timeout;
use url::Url;

use crate::line::{bad_address, trusted_certificates};
use crate::transcript::{Transcript, masked, printable};
use crate::{Access, Fault};

pub(crate) const ADDRESS_FORM: &str = "smtps://host:465, smtp+tls://host:587, or smtp://host:25 without encryption";

pub(crate) struct Relay {
    host: String,
    port: u16,
    /// With whether it begins at once, rather than by STARTTLS.
    tls: Option<(TlsParameters, bool)>,
    credentials: crate::Credentials,
    from: Mailbox,
    to: Mailbox,
    patience: Duration,
}

pub(crate) fn mailbox(key: &str, address: &str) -> Result<Mailbox, String> {
    address.parse().map_err(|_| format!("{key} must be an e-mail address."))
}

impl Relay {
    pub fn new(access: &Access, from: &str, to: &str, patience: Duration) -> Result<Self, Problem> {
        let wrong = || bad_address(ADDRESS_FORM);
        let url = Url::parse(&access.address).ok().filter(|url| url.username().is_empty()).ok_or_else(wrong)?;
        let (host, port) =
            url.host_str().map(|host| host.trim_matches(['[', ']'])).zip(url.port()).ok_or_else(wrong)?;
        let tls = match url.scheme() {
            "smtp" => None,
            scheme @ ("smtps" | "smtp+tls") => {
                let trusted = trusted_certificates(&access.trusted_ca)?
                    .into_iter()
                    .filter_map(|der| Certificate::from_der(der.to_vec()).ok());
                Some((
                    trusted
                        .fold(TlsParameters::builder(host.into()), |builder, one| builder.add_root_certificate(one))
                        .build()
                        .map_err(|_| wrong())?,
                    scheme == "smtps",
                ))
            }
            _ => return Err(wrong()),
        };
        let [from, to] = [("from", from), ("to", to)].map(|(key, address)| {
            mailbox(key, address).map_err(|why| Problem::error("bad-profile", "profile", format!("For e-mail, {why}")))
        });
        Ok(Self {
            host: host.into(),
            port,
            tls,
            credentials: access.credentials.clone(),
            from: from?,
            to: to?,
            patience,
        })
    }

    pub async fn connect(&self) -> Result<AsyncSmtpConnection, Fault> {
        let connecting = async {
            let (name, at_once) =
                (ClientId::default(), self.tls.clone().filter(|(_, at_once)| *at_once).map(|(tls, _)| tls));
            let mut line =
                AsyncSmtpConnection::connect_tokio1((self.host.as_str(), self.port), None, &name, at_once, None)
                    .await?;
            if let Some((tls, false)) = &self.tls {
                line.starttls(tls.clone(), &name).await?;
            }
            if !self.credentials.username.is_empty() {
                line.auth(
                    DEFAULT_MECHANISMS,
                    &Credentials::new(self.credentials.username.clone(), self.credentials.password.clone()),
                )
                .await?;
            }
            Ok::<_, lettre::transport::smtp::Error>(line)
        };
        let outcome = timeout(self.patience, connecting)
            .await
            .map_err(|_| "it did not answer".into())
            .and_then(|line| line.map_err(|fault| fault.to_string()));
        outcome.map_err(|why| {
            Fault::Unreachable(printable(
                &masked(&format!("No connection to {}: {why}.", self.host), &self.credentials.password),
                300,
            ))
        })
    }

    pub async fn send(&self, subject: &str, body: &str, transcript: &mut Transcript) -> Result<(), Fault> {
        let mail = Message::builder()
            .from(self.from.clone())
            .to(self.to.clone())
            .subject(subject)
            .message_id(None)
            .header(ContentType::TEXT_PLAIN)
            .body(body.to_owned());
        let (mail, mut line) =
            (mail.map_err(|fault| Fault::Refused(format!("Not sent: {fault}")))?, self.connect().await?);
        transcript.sent(&format!("To: {}\nSubject: {subject}\n{body}", self.to));
        let answer = timeout(self.patience, line.send(mail.envelope(), &mail.formatted())).await;
        let answer =
            answer.map_err(|_| Fault::Unknown("The mail server did not answer in time.".into()))?.map_err(|fault| {
                match printable(&fault.to_string(), 300) {
                    words if fault.is_permanent() => Fault::Refused(words),
                    words if fault.is_transient() => Fault::Unreachable(words),
                    words => Fault::Unknown(words),
                }
            })?;
        transcript.heard(&format!("{} {}", answer.code(), answer.first_line().unwrap_or_default()));
        timeout(Duration::from_secs(1), line.quit()).await.ok();
        Ok(())
    }
}
