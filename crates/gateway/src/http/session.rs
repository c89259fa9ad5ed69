//! Authenticated calls: the token, time limits, and the gateway's wish to be left alone for a
//! while.

use std::time::{Duration, Instant};

use egc::Problem;
use reqwest::{Client, Method, RequestBuilder, StatusCode, Url};
use serde_json::{Value, json};
use time::OffsetDateTime;
use time::format_description::well_known::{Rfc2822, Rfc3339};

use crate::line::{bad_address, trusted_certificates};
use crate::transcript::{Transcript, masked, printable};
use crate::{Access, Credentials, Fault};

const LONGEST_ANSWER: usize = 16 << 20;
/// A shorter Retry-After is waited out; a longer one lets the traffic fail over.
const WORTH_WAITING: Duration = Duration::from_secs(2);
/// Of one call, when it meets a 401 or a 429.
const MOST_TRIES: u32 = 3;
const RENEW_EARLY: time::Duration = time::Duration::MINUTE;

/// Why a call has no successful answer.
#[derive(Debug, thiserror::Error)]
pub(super) enum Failure {
    /// The call was not made, or did not get past the login.
    #[error("{0}")]
    NotMade(String),
    /// The API's own 400. It says this of an unknown id, and of much else.
    #[error("{0}")]
    BadRequest(String),
    /// The API's own 403.
    #[error("{0}")]
    Forbidden(String),
    /// A server error, or an answer that the API does not define. The call may have had its effect.
    #[error("{0}")]
    Unclear(String),
    /// The line was cut or stayed silent. The call may have had its effect.
    #[error("{0}")]
    NoAnswer(String),
}

impl Failure {
    pub fn undefined(what: &str) -> Self {
        Self::Unclear(format!(
            "The gateway's answer is not one that its API defines: {what}."
        ))
    }

    pub fn may_have_acted(&self) -> bool {
        matches!(self, Self::Unclear(_) | Self::NoAnswer(_))
    }

    /// For a call that changes what ships hear.
    pub fn of_order(self) -> Fault {
        match self {
            Self::NotMade(words) => Fault::Unreachable(words),
            Self::BadRequest(words) | Self::Forbidden(words) => Fault::Refused(words),
            Self::Unclear(words) | Self::NoAnswer(words) => Fault::Unknown(words),
        }
    }

    /// For a question: without an answer to it, the gateway is as good as out of reach.
    pub fn of_question(self) -> Fault {
        Fault::Unreachable(self.to_string())
    }
}

pub(super) struct Answer {
    pub status: StatusCode,
    /// Null if the body is not JSON.
    pub json: Value,
    /// It has no body, or only JSON's `null`.
    pub is_empty: bool,
}

pub(super) struct Session {
    client: Client,
    base: Url,
    credentials: Credentials,
    token: Option<Token>,
    quiet_until: Instant,
    pub transcript: Transcript,
}

struct Token {
    secret: String,
    expires_at: OffsetDateTime,
}

impl Session {
    pub fn new(access: Access, patience: Duration) -> Result<Self, Problem> {
        let is_web = |url: &Url| {
            ["http", "https"].contains(&url.scheme())
                && url.username().is_empty()
                && url.password().is_none()
        };
        let base = Url::parse(&access.address)
            .ok()
            .filter(is_web)
            .ok_or_else(|| bad_address(super::ADDRESS_FORM))?;
        let trusted = trusted_certificates(&access.trusted_ca)?
            .into_iter()
            .filter_map(|der| reqwest::Certificate::from_der(&der).ok());
        let builder = Client::builder()
            .timeout(patience)
            .connect_timeout(patience / 2)
            .redirect(reqwest::redirect::Policy::none());
        let builder = if base.scheme() == "http" {
            builder.no_proxy().tls_certs_only([])
        } else {
            builder.tls_certs_merge(trusted)
        };
        let client = builder.build().map_err(|fault| {
            Problem::error(
                "bad-certificate",
                "trusted_ca",
                format!("TLS cannot be set up: {fault}."),
            )
        })?;
        Ok(Self {
            client,
            base,
            credentials: access.credentials,
            token: None,
            quiet_until: Instant::now(),
            transcript: Transcript::default(),
        })
    }

    fn request(&mut self, method: Method, path: &[&str]) -> RequestBuilder {
        let mut url = self.base.clone();
        url.path_segments_mut()
            .iter_mut()
            .for_each(|segments| _ = segments.pop_if_empty().extend(path));
        self.transcript.sent(&format!("{method} {}", url.path()));
        self.client.request(method, url)
    }

    pub async fn authenticate(&mut self) -> Result<String, Failure> {
        let body =
            json!({"username": self.credentials.username, "password": self.credentials.password});
        let request = self.request(Method::POST, &["authenticate"]).json(&body);
        let answer = self
            .exchange(request)
            .await
            .map_err(|failure| Failure::NotMade(failure.to_string()))?;
        let Some(token) = answer.json["token"]
            .as_str()
            .filter(|_| answer.status.is_success())
        else {
            return Err(Failure::NotMade(format!(
                "The login failed: {}",
                self.complaint(&answer)
            )));
        };
        let expiry = answer.json["expiryTime"]
            .as_str()
            .and_then(|at| OffsetDateTime::parse(at, &Rfc3339).ok());
        self.token = Some(Token {
            secret: token.into(),
            expires_at: expiry.unwrap_or(OffsetDateTime::now_utc() + 5 * RENEW_EARLY),
        });
        Ok(token.into())
    }

    /// Gives any 2xx answer. Whether that is the one which the API defines is for the caller to
    /// judge.
    pub async fn call(
        &mut self,
        method: Method,
        path: &[&str],
        query: &[(&str, &str)],
        body: Option<&Value>,
    ) -> Result<Answer, Failure> {
        let mut throttled = false;
        let mut tries = 0;
        let outcome = loop {
            tries += 1;
            let answer = match self.call_once(method.clone(), path, query, body).await {
                Ok(answer) => answer,
                Err(failure) => break Err(failure),
            };
            match answer.status {
                StatusCode::UNAUTHORIZED if tries < MOST_TRIES => self.token = None,
                StatusCode::TOO_MANY_REQUESTS if tries < MOST_TRIES => throttled = true,
                _ => break self.judge(answer),
            }
        };
        match outcome {
            // The API has no 429, so that does not prove that nothing was sent.
            Err(failure) if throttled && method == Method::PUT => {
                Err(Failure::Unclear(failure.to_string()))
            }
            outcome => outcome,
        }
    }

    async fn call_once(
        &mut self,
        method: Method,
        path: &[&str],
        query: &[(&str, &str)],
        body: Option<&Value>,
    ) -> Result<Answer, Failure> {
        let token = match &self.token {
            Some(token) if OffsetDateTime::now_utc() < token.expires_at - RENEW_EARLY => {
                token.secret.clone()
            }
            _ => self.authenticate().await?,
        };
        let mut request = self.request(method, path).query(query).bearer_auth(token);
        if let Some(body) = body {
            self.transcript.sent(&body.to_string());
            request = request.json(body);
        }
        self.exchange(request).await
    }

    fn judge(&self, answer: Answer) -> Result<Answer, Failure> {
        let words = self.complaint(&answer);
        let is_from_the_api = answer.json["errorMessage"].is_string();
        match answer.status.as_u16() {
            200..300 => Ok(answer),
            400 if is_from_the_api => Err(Failure::BadRequest(words)),
            403 if is_from_the_api => Err(Failure::Forbidden(words)),
            401 => Err(Failure::NotMade(words)),
            _ => Err(Failure::Unclear(words)),
        }
    }

    async fn exchange(&mut self, request: RequestBuilder) -> Result<Answer, Failure> {
        let wait = self.quiet_until.saturating_duration_since(Instant::now());
        if wait > WORTH_WAITING {
            return Err(Failure::NotMade(
                "The gateway is busy, and has asked for a pause.".into(),
            ));
        } else if !wait.is_zero() {
            tokio::time::sleep(wait).await;
        }
        let lost = |fault: reqwest::Error| {
            if fault.is_connect() {
                Failure::NotMade(format!("No connection: {}.", root_cause(&fault)))
            } else {
                Failure::NoAnswer(format!("No answer came: {}.", root_cause(&fault)))
            }
        };
        let mut response = request.send().await.map_err(lost)?;
        let status = response.status();
        let mut body = Vec::new();
        if [
            StatusCode::TOO_MANY_REQUESTS,
            StatusCode::SERVICE_UNAVAILABLE,
        ]
        .contains(&status)
        {
            let asked = response
                .headers()
                .get("retry-after")
                .and_then(|value| pause(value.to_str().ok()?));
            self.quiet_until = Instant::now()
                + asked
                    .unwrap_or(Duration::from_secs(
                        (status == StatusCode::TOO_MANY_REQUESTS).into(),
                    ))
                    .min(Duration::from_secs(900));
        }
        while let Some(chunk) = response
            .chunk()
            .await
            .map_err(lost)?
            .filter(|_| body.len() < LONGEST_ANSWER)
        {
            body.extend(chunk);
        }
        let answer: Value = serde_json::from_slice(&body).unwrap_or_default();
        let shown = if answer.get("token").is_some() {
            "a token".into()
        } else {
            masked(&String::from_utf8_lossy(&body), &self.credentials.password)
        };
        self.transcript.heard(&format!(
            "{status} {}",
            masked(
                &shown,
                self.token.as_ref().map_or("", |token| &token.secret)
            )
        ));
        Ok(Answer {
            status,
            json: answer,
            is_empty: matches!(body.trim_ascii(), b"" | b"null"),
        })
    }

    fn complaint(&self, answer: &Answer) -> String {
        let words = format!(
            "{}. {}",
            answer.status,
            answer.json["errorMessage"].as_str().unwrap_or_default()
        );
        printable(&masked(&words, &self.credentials.password), 300)
    }
}

/// Retry-After is seconds, or a date.
fn pause(value: &str) -> Option<Duration> {
    let until = || {
        (OffsetDateTime::parse(value, &Rfc2822).ok()? - OffsetDateTime::now_utc())
            .try_into()
            .ok()
    };
    value
        .trim()
        .parse()
        .ok()
        .map(Duration::from_secs)
        .or_else(until)
}

fn root_cause(fault: &dyn std::error::Error) -> String {
    fault.source().map_or_else(|| fault.to_string(), root_cause)
}
