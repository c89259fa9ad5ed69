//! Calls a portal's API, for commands that may run on another machine.

mod address;

use std::time::Duration;

use anyhow::{Context, Result, bail};
use serde_json::{Value, json};

use crate::settings::Usage;

#[derive(clap::Args)]
#[command(
    after_help = "Give a service key or a token in ALLSHIPS_TOKEN, or --username with the \
         password in ALLSHIPS_PASSWORD."
)]
pub struct Remote {
    /// The portal's address. With no scheme it is HTTPS, or HTTP on this computer
    #[arg(long, env = "ALLSHIPS_URL", default_value = "http://127.0.0.1:8080")]
    #[arg(value_parser = address::read)]
    url: String,
    /// Sign in with this name, in place of a key
    #[arg(long, env = "ALLSHIPS_USERNAME")]
    username: Option<String>,
}

pub struct Client {
    http: reqwest::Client,
    remote: Remote,
    secret: String,
}

pub struct Answer {
    pub body: Value,
    /// The portal had done this before, and did nothing now.
    pub is_repeat: bool,
}

/// The portal has looked at the content and will not take it, so trying again is no use.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Refusal(String);

impl Client {
    pub fn new(remote: Remote) -> Result<Self> {
        let secret = std::env::var(if remote.username.is_some() {
            "ALLSHIPS_PASSWORD"
        } else {
            "ALLSHIPS_TOKEN"
        })
        .map_err(|_| {
            Usage(
                "Put a service key in ALLSHIPS_TOKEN, or give --username and put the password \
                 in ALLSHIPS_PASSWORD."
                    .into(),
            )
        })?;
        if remote.username.is_none() && secret.trim().contains(char::is_control) {
            let why = "ALLSHIPS_TOKEN has a line break or a control character in it. Copy the key \
                       again, as one line.";
            return Err(Usage(why.into()).into());
        }
        Ok(Self {
            http: reqwest::Client::builder()
                .timeout(Duration::from_secs(60))
                .build()?,
            remote,
            secret,
        })
    }

    pub async fn post(&self, path: &str, media: &str, body: Vec<u8>) -> Result<Answer> {
        let token = match &self.remote.username {
            Some(username) => {
                let granted = self
                    .call(
                        self.request("/token")
                            .json(&json!({"username": username, "password": self.secret})),
                    )
                    .await?;
                granted.body["token"].as_str().unwrap_or_default().into()
            }
            None => self.secret.clone(),
        };
        self.call(
            self.request(path)
                .bearer_auth(token.trim())
                .header("content-type", media)
                .body(body),
        )
        .await
    }

    fn request(&self, path: &str) -> reqwest::RequestBuilder {
        self.http.post(format!(
            "{}/api/v1{path}",
            self.remote.url.trim_end_matches('/')
        ))
    }

    async fn call(&self, request: reqwest::RequestBuilder) -> Result<Answer> {
        let response = request
            .send()
            .await
            .with_context(|| format!("the portal at {} does not answer", self.remote.url))?;
        let status = response.status();
        let is_repeat = response.headers().contains_key("idempotent-replayed");
        let answer: Value = response.json().await.with_context(|| {
            format!(
                "{} answered {status}, and is not an Allships portal",
                self.remote.url
            )
        })?;
        let detail = answer["detail"].as_str().unwrap_or_default();
        match status.as_u16() {
            200..300 => Ok(Answer {
                body: answer,
                is_repeat,
            }),
            400 | 413 | 422 => Err(Refusal(detail.into()).into()),
            _ => bail!("{detail}"),
        }
    }
}
