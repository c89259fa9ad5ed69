//! Reads a request's body, within its limit, and guards forms against forgery.

use std::time::Duration;

use axum::body::Body;
use axum::extract::{DefaultBodyLimit, FromRequest, Multipart, Request};
use egc::Problem;
use serde::de::DeserializeOwned;
use store::{Error, Result};
use subtle::ConstantTimeEq;

use super::Visit;

const MOST_FIELDS: usize = 300;

impl Visit {
    pub async fn read_body(&mut self, body: Body, limit: usize) -> Result<()> {
        if !self.is_post() {
            return Ok(());
        }
        let too_large = || {
            Error::refuse(
                "too-large",
                "request",
                format!(
                    "The request is over the limit of {} MB, or came too slowly. Send less at a time.",
                    limit >> 20
                ),
            )
        };
        if self
            .header("content-length")
            .and_then(|length| length.parse::<usize>().ok())
            .is_some_and(|length| length > limit)
        {
            return Err(too_large());
        }
        let patience = Duration::from_secs(20 + 10 * (limit as u64 >> 20));
        let bytes = tokio::time::timeout(patience, axum::body::to_bytes(body, limit))
            .await
            .ok()
            .and_then(Result::ok)
            .ok_or_else(too_large)?;
        match self.header("content-type").unwrap_or_default().to_owned() {
            _ if self.is_api() => self.edit().body = bytes,
            media if media.starts_with("multipart/") => {
                let mut request = Request::builder()
                    .header("content-type", media)
                    .body(Body::from(bytes))
                    .map_err(Error::internal)?;
                DefaultBodyLimit::disable().apply(&mut request);
                self.take_parts(request).await.ok_or_else(|| {
                    Error::refuse("bad-upload", "file", "The upload was cut short. Try again.")
                })?;
            }
            _ => self.take_fields(&bytes),
        }
        Ok(())
    }

    async fn take_parts(&mut self, request: Request) -> Option<()> {
        let mut parts = Multipart::from_request(request, &()).await.ok()?;
        for _ in 0..MOST_FIELDS {
            let Some(part) = parts.next_field().await.ok()? else {
                break;
            };
            let (name, is_file) = (part.name()?.to_owned(), part.file_name().is_some());
            let bytes = part.bytes().await.ok()?;
            if is_file {
                self.edit().files.insert(name, bytes);
            } else {
                self.take_field(&name, &String::from_utf8_lossy(&bytes));
            }
        }
        Some(())
    }

    pub(super) fn take_fields(&mut self, encoded: &[u8]) {
        form_urlencoded::parse(encoded)
            .take(MOST_FIELDS)
            .for_each(|(name, value)| self.take_field(&name, &value));
    }

    fn take_field(&mut self, name: &str, value: &str) {
        // Postgres cannot hold a NUL; its stand-in is refused by name wherever it matters.
        let value = value.replace("\r\n", "\n").replace('\0', "\u{1}");
        self.edit()
            .fields
            .0
            .entry(name.into())
            .and_modify(|values| *values = format!("{values} {value}"))
            .or_insert(value);
    }

    pub fn check_origin(&self) -> Result<()> {
        let own = match (self.header("sec-fetch-site"), self.header("origin")) {
            _ if !self.is_post() || self.is_api() => true,
            (Some(site), _) => ["same-origin", "none"].contains(&site),
            (None, Some(origin)) => {
                origin == self.portal.mailer.url("")
                    || origin.split_once("://").map(|(_, host)| host) == self.header("host")
            }
            (None, None) => true,
        };
        own.then_some(()).ok_or_else(|| {
            Error::Forbidden("This form came from another site, and was not accepted.".into())
        })
    }

    pub fn check_token(&self) -> Result<()> {
        if !self.is_post() || self.is_api() {
            return Ok(());
        } else if !bool::from(
            self.get("_token")
                .as_bytes()
                .ct_eq(self.form_token.as_bytes()),
        ) {
            return Err(Error::Conflict(
                "The form was open too long, or cookies are blocked. Nothing was done.".into(),
            ));
        }
        // Another tab may have switched to a different provider since this form was filled in.
        let acting = self.actor.as_ref().and_then(|actor| actor.provider_id());
        match self.get("_for").parse::<uuid::Uuid>().ok().zip(acting) {
            Some((meant, acting)) if acting != meant => Err(Error::Forbidden("This form was filled in for another provider than the one you act for now. Go back, and copy what you typed.".into())),
            _ => Ok(()),
        }
    }

    /// An empty body counts as `{}`.
    pub fn json<T: DeserializeOwned>(&self) -> Result<T> {
        let body = self
            .body
            .strip_prefix(b"\xEF\xBB\xBF")
            .unwrap_or(&self.body);
        let mut reader = serde_json::Deserializer::from_slice(if body.trim_ascii().is_empty() {
            b"{}"
        } else {
            body
        });
        let refuse = |field: &str, fault: &serde_json::Error| {
            let cause: String = fault.to_string().chars().take(400).collect();
            let field = if field == "." || field == "?" {
                cause
                    .split('`')
                    .nth(1)
                    .filter(|_| fault.is_data())
                    .unwrap_or("request")
            } else {
                field
            };
            Problem::error(
                if fault.is_data() {
                    "bad-value"
                } else {
                    "bad-json"
                },
                field,
                format!("The request cannot be used: {cause}. See /api/v1/openapi.json."),
            )
        };
        if body.trim_ascii_start().starts_with(b"[") {
            return Err(Error::refuse(
                "bad-value",
                "request",
                "The body is a JSON object, not a list.",
            ));
        }
        let value = serde_path_to_error::deserialize(&mut reader)
            .map_err(|fault| refuse(&fault.path().to_string(), fault.inner()))?;
        reader.end().map_err(|fault| refuse(".", &fault))?;
        Ok(value)
    }
}
