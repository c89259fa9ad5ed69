//! Authenticated calls: the token, time limits, and the gateway's wish to be left alone for a while.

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
const RENEW_EARLY: time::Duration = time::Duration::MINUTE;

pub(super) struct Session {
    client: Client,
    base: Url,
    credentials: Credentials,
    token: Option<(String, OffsetDateTime)>,
    quiet_until: Instant,
    pub transcript: Transcript,
}

impl Session {
    pub fn new(access: Access, patience: Duration) -> Result<Self, Problem> {
        let is_web = |url: &Url| {
            ["http", "https"].contains(&url.scheme()) && url.username().is_empty() && url.password().is_none()
        };
        let base = Url::parse(&access.address).ok().filter(is_web).ok_or_else(|| bad_address(super::ADDRESS_FORM))?;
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
            Problem::error("bad-certificate", "trusted_ca", format!("TLS cannot be set up: {fault}."))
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
        url.path_segments_mut().iter_mut().for_each(|segments| _ = segments.pop_if_empty().extend(path));
        self.transcript.sent(&format!("{method} {}", url.path()));
        self.client.request(method, url)
    }

    pub async fn authenticate(&mut self) -> Result<String, Fault> {
        let body = json!({"username": self.credentials.username, "password": self.credentials.password});
        let request = self.request(Method::POST, &["authenticate"]).json(&body);
        let (status, answer) = self.exchange(request).await.map_err(super::harmless)?;
        let token = answer["token"].as_str().filter(|_| status.is_success());
        let token = token
            .ok_or_else(|| Fault::Unreachable(format!("The login failed: {}", self.complaint(status, &answer))))?;
        let expiry = answer["expiryTime"].as_str().and_then(|at| OffsetDateTime::parse(at, &Rfc3339).ok());
        self.token = Some((token.into(), expiry.unwrap_or(OffsetDateTime::now_utc() + 5 * RENEW_EARLY)));
        Ok(token.into())
    }

    /// None for an id that the gateway does not know.
    pub async fn call(
        &mut self,
        method: Method,
        path: &[&str],
        query: &[(&str, &str)],
        body: Option<&Value>,
    ) -> Result<Option<Value>, Fault> {
        let mut again = 2;
        loop {
            let token = match self.token.clone().filter(|(_, expiry)| OffsetDateTime::now_utc() < *expiry - RENEW_EARLY)
            {
                Some((token, _)) => token,
                None => self.authenticate().await?,
            };
            let request = self.request(method.clone(), path).query(query).bearer_auth(token);
            body.iter().for_each(|body| self.transcript.sent(&body.to_string()));
            let (status, answer) = self.exchange(body.into_iter().fold(request, RequestBuilder::json)).await?;
            let words = self.complaint(status, &answer);
            match status.as_u16() {
                200..300 => return Ok(Some(answer)),
                // Only the API's own 404 counts: a proxy's says nothing of the message.
                404 if path.len() > 1 && answer.is_object() => return Ok(None),
                401 if again > 0 => self.token = None,
                429 if again > 0 => {}
                300..400 | 401 | 404 | 408 | 429 | 503 => return Err(Fault::Unreachable(words)),
                400..500 => return Err(Fault::Refused(words)),
                _ => return Err(Fault::Unknown(words)),
            }
            again -= 1;
        }
    }

    async fn exchange(&mut self, request: RequestBuilder) -> Result<(StatusCode, Value), Fault> {
        let wait = self.quiet_until.saturating_duration_since(Instant::now());
        if wait > WORTH_WAITING {
            return Err(Fault::Unreachable("The gateway is busy, and has asked for a pause.".into()));
        } else if !wait.is_zero() {
            tokio::time::sleep(wait).await;
        }
        let lost = |fault: reqwest::Error| match fault.is_connect() {
            true => Fault::Unreachable(format!("No connection: {}.", root_cause(&fault))),
            false => Fault::Unknown(format!("No answer came: {}.", root_cause(&fault))),
        };
        let mut response = request.send().await.map_err(lost)?;
        let (status, mut body) = (response.status(), Vec::new());
        if [StatusCode::TOO_MANY_REQUESTS, StatusCode::SERVICE_UNAVAILABLE].contains(&status) {
            let asked = response.headers().get("retry-after").and_then(|value| pause(value.to_str().ok()?));
            self.quiet_until = Instant::now()
                + asked
                    .unwrap_or(Duration::from_secs((status == StatusCode::TOO_MANY_REQUESTS).into()))
                    .min(Duration::from_secs(900));
        }
        while let Some(chunk) = response.chunk().await.map_err(lost)?.filter(|_| body.len() < LONGEST_ANSWER) {
            body.extend(chunk);
        }
        let answer: Value = serde_json::from_slice(&body).unwrap_or_default();
        let shown = if answer.get("token").is_some() {
            "a token".into()
        } else {
            masked(&String::from_utf8_lossy(&body), &self.credentials.password)
        };
        self.transcript
            .heard(&format!("{status} {}", masked(&shown, self.token.as_ref().map_or("", |(token, _)| token))));
        Ok((status, answer))
    }

    fn complaint(&self, status: StatusCode, answer: &Value) -> String {
        printable(
            &masked(
                &format!("{status}. {}", answer["errorMessage"].as_str().unwrap_or_default()),
                &self.credentials.password,
            ),
            300,
        )
    }
}

/// Retry-After is seconds, or a date.
fn pause(value: &str) -> Option<Duration> {
    let until = || (OffsetDateTime::parse(value, &Rfc2822).ok()? - OffsetDateTime::now_utc()).try_into().ok();
    value.trim().parse().ok().map(Duration::from_secs).or_else(until)
}

fn root_cause(fault: &dyn std::error::Error) -> String {
    fault.source().map_or_else(|| fault.to_string(), root_cause)
}
