//! Reads a posted form before its handler does, to guard against forgery and so that no failure
//! loses what was typed.

use std::sync::Arc;

use axum::Extension;
use axum::body::{Body, Bytes};
use axum::extract::{FromRequest, Multipart, Request};
use axum::http::request::Parts;
use axum::http::{HeaderMap, Uri};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use desk::Fields;
use store::{Error, Result};
use subtle::ConstantTimeEq;
use uuid::Uuid;

use super::body::BodyLimit;
use super::caller::{Session, header};
use super::cookies::Cookies;
use super::failure::Reply;
use super::origin;
use crate::state::Portal;

const MOST_FIELDS: usize = 300;
const TOKEN_LENGTH: usize = 43;
/// Never sent back to the browser.
const SECRETS: [&str; 5] = ["_token", "password", "current", "code", "_carry"];

/// The fields of the query and the form, right or wrong. Several values under one name are joined
/// with spaces.
#[derive(Clone, Default)]
pub struct Typed(Arc<Fields>);

/// A field that is offered for posting again.
pub struct KeptField {
    pub name: String,
    pub value: String,
}

/// A form must bring the same one as the cookie.
#[derive(Clone, Default)]
pub struct FormToken(String);

impl std::ops::Deref for Typed {
    type Target = Fields;

    fn deref(&self) -> &Fields {
        &self.0
    }
}

impl From<Fields> for Typed {
    fn from(fields: Fields) -> Self {
        Self(Arc::new(fields))
    }
}

impl Typed {
    pub fn of(parts: &Parts) -> Self {
        parts
            .extensions
            .get()
            .cloned()
            .unwrap_or_else(|| Self::of_query(&parts.uri))
    }

    pub fn of_query(uri: &Uri) -> Self {
        let mut typed = Self::default();
        typed.add_encoded(uri.query().unwrap_or_default().as_bytes());
        typed
    }

    /// Even if it was empty.
    pub fn was_sent(&self, name: &str) -> bool {
        self.0.0.contains_key(name)
    }

    pub(super) fn kept(&self) -> Vec<KeptField> {
        let fields = self
            .0
            .0
            .iter()
            .filter(|(name, _)| !SECRETS.contains(&name.as_str()));
        fields
            .map(|(name, value)| KeptField {
                name: name.clone(),
                value: value.clone(),
            })
            .collect()
    }

    fn add_encoded(&mut self, encoded: &[u8]) {
        for (name, value) in form_urlencoded::parse(encoded).take(MOST_FIELDS) {
            self.add(&name, &value);
        }
    }

    async fn add_parts(&mut self, request: Request) -> Option<()> {
        let mut parts = Multipart::from_request(request, &()).await.ok()?;
        for _ in 0..MOST_FIELDS {
            let Some(part) = parts.next_field().await.ok()? else {
                break;
            };
            let name = part.name()?.to_owned();
            let is_file = part.file_name().is_some();
            let bytes = part.bytes().await.ok()?;
            if !is_file {
                self.add(&name, &String::from_utf8_lossy(&bytes));
            }
        }
        Some(())
    }

    fn add(&mut self, name: &str, value: &str) {
        // Postgres cannot hold a NUL. Its stand-in is refused by name wherever it matters.
        let value = value.replace("\r\n", "\n").replace('\0', "\u{1}");
        let fields = &mut Arc::make_mut(&mut self.0).0;
        fields
            .entry(name.into())
            .and_modify(|values| *values = format!("{values} {value}"))
            .or_insert(value);
    }
}

impl KeptField {
    pub fn encode(fields: &[Self]) -> String {
        let pairs = fields.iter().map(|field| (&field.name, &field.value));
        form_urlencoded::Serializer::new(String::new())
            .extend_pairs(pairs)
            .finish()
    }

    pub fn decode(encoded: &str) -> Vec<Self> {
        let pairs = form_urlencoded::parse(encoded.as_bytes()).into_owned();
        pairs.map(|(name, value)| Self { name, value }).collect()
    }
}

impl FormToken {
    /// The browser's own, or else a new one, which the page then sets.
    pub fn issue(parts: &mut Parts, portal: &Portal) {
        let cookies = Cookies::of(&parts.headers, portal);
        let known = cookies
            .get("form")
            .filter(|token| token.len() == TOKEN_LENGTH);
        parts
            .extensions
            .insert(Self(known.map_or_else(store::new_secret, Into::into)));
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub(super) fn is_in(&self, typed: &Typed) -> bool {
        typed
            .get("_token")
            .as_bytes()
            .ct_eq(self.0.as_bytes())
            .into()
    }
}

pub(super) fn is_multipart(headers: &HeaderMap) -> bool {
    header(headers, "content-type").is_some_and(|media| media.starts_with("multipart/"))
}

pub(super) fn cut_short() -> Error {
    Error::refuse(
        "bad-upload",
        "file",
        "The upload was interrupted. Try again.",
    )
}

/// The layer round every page's action. It leaves `Typed` on the request and on the response.
pub(super) async fn read_form(
    Extension(portal): Extension<Arc<Portal>>,
    request: Request,
    next: Next,
) -> Response {
    let (mut parts, body) = request.into_parts();
    let mut typed = Typed::of_query(&parts.uri);
    let read = read(&parts, body, &mut typed).await;
    let response = match admit(&parts, &portal, &typed, read) {
        Ok(bytes) => {
            parts.extensions.insert(typed.clone());
            next.run(Request::from_parts(parts, Body::from(bytes)))
                .await
        }
        Err(failure) => failure.into_response(),
    };
    (Extension(typed), response).into_response()
}

async fn read(parts: &Parts, body: Body, typed: &mut Typed) -> Result<Bytes> {
    // A stranger's form is read too, so that signing in again loses nothing; but never a stranger's
    // upload.
    let is_stranger = matches!(parts.extensions.get(), Some(Session(Err(_))));
    let limit = parts
        .extensions
        .get()
        .copied()
        .filter(|_| !is_stranger)
        .unwrap_or(BodyLimit::FORM);
    let bytes = limit.read(body).await?;
    if is_multipart(&parts.headers) {
        typed
            .add_parts(Request::from_parts(parts.clone(), bytes.clone().into()))
            .await
            .ok_or_else(cut_short)?;
    } else {
        typed.add_encoded(&bytes);
    }
    Ok(bytes)
}

fn admit(parts: &Parts, portal: &Portal, typed: &Typed, read: Result<Bytes>) -> Reply<Bytes> {
    origin::check(parts, portal)?;
    let acting_for = match parts.extensions.get() {
        Some(Session(Ok(actor))) => actor.provider_id(),
        Some(Session(Err(failure))) => return Err(failure.clone()),
        None => None,
    };
    let bytes = read?;
    if !parts
        .extensions
        .get::<FormToken>()
        .is_some_and(|token| token.is_in(typed))
    {
        let words = "The form was open too long, or cookies are blocked. Nothing was done.";
        return Err(Error::Conflict(words.into()).into());
    }
    // Another tab may have switched to a different provider since this form was filled in.
    if let (Ok(meant), Some(acting_for)) = (typed.get("_for").parse::<Uuid>(), acting_for)
        && meant != acting_for
    {
        let words = "You filled in this form for one provider, but you now act for a different \
                     one. Go back, and copy what you typed.";
        return Err(Error::Forbidden(words.into()).into());
    }
    Ok(bytes)
}
