use std::time::Duration;

use lettre::message::Mailbox;
use lettre::message::header::ContentType;
use lettre::{AsyncSmtpTransport, AsyncTransport, Message, Tokio1Executor};

const PATIENCE: Duration = Duration::from_secs(15);

/// Sends plain-text mail, and knows the portal's address for the links in it.
#[derive(Clone)]
pub struct Mailer {
    public_url: String,
    smtp: Option<Smtp>,
}

#[derive(Clone)]
struct Smtp {
    transport: AsyncSmtpTransport<Tokio1Executor>,
    from: Mailbox,
}

impl Mailer {
    /// Links are built from `public_url`, never from a request's Host header.
    pub fn new(public_url: &str) -> Self {
        Self {
            public_url: public_url.trim_end_matches('/').into(),
            smtp: None,
        }
    }

    pub fn through(self, smtp_url: &str, from: &str) -> Result<Self, String> {
        let transport = AsyncSmtpTransport::<Tokio1Executor>::from_url(smtp_url).map_err(|_| {
            "smtp-url must have the form smtps://user:password@host, or \
                 smtp://host:587?tls=required"
        })?;
        let from = from
            .parse()
            .map_err(|_| "mail-from must have the form allships@example.org")?;
        Ok(Self {
            smtp: Some(Smtp {
                transport: transport.timeout(Some(PATIENCE)).build(),
                from,
            }),
            ..self
        })
    }

    pub fn is_address(typed: &str) -> bool {
        typed.len() <= 254 && typed.parse::<lettre::Address>().is_ok()
    }

    pub fn is_set_up(&self) -> bool {
        self.smtp.is_some()
    }

    pub fn url(&self, path: &str) -> String {
        format!("{}{path}", self.public_url)
    }

    #[tracing::instrument(skip_all)]
    pub async fn send(&self, to: &str, subject: &str, body: &str) -> Result<(), String> {
        let Smtp { transport, from } = self.smtp.as_ref().ok_or("No mail server is set up.")?;
        let to = Mailbox::new(
            None,
            to.parse()
                .map_err(|_| format!("{to} is not an e-mail address."))?,
        );
        let subject: String = subject
            .chars()
            .map(|c| if c.is_control() { ' ' } else { c })
            .take(200)
            .collect();
        let mail = Message::builder()
            .from(from.clone())
            .to(to)
            .subject(subject)
            .message_id(Some(format!(
                "<{}@{}>",
                uuid::Uuid::now_v7(),
                from.email.domain()
            )))
            .header(ContentType::TEXT_PLAIN)
            .body(body.to_owned());
        patiently(transport.send(mail.map_err(|fault| fault.to_string())?))
            .await
            .map(drop)
    }

    #[tracing::instrument(skip_all)]
    pub async fn test(&self) -> Result<(), String> {
        let Smtp { transport, .. } = self.smtp.as_ref().ok_or("No mail server is set up.")?;
        patiently(transport.test_connection())
            .await?
            .then_some(())
            .ok_or_else(|| "The mail server does not answer.".into())
    }
}

async fn patiently<T>(
    call: impl Future<Output = Result<T, lettre::transport::smtp::Error>>,
) -> Result<T, String> {
    let answer = tokio::time::timeout(PATIENCE, call)
        .await
        .map_err(|_| "The mail server did not answer in time.")?;
    answer.map_err(|fault| format!("The mail server failed: {fault}."))
}
