//! One request: who it is from, and what it brought.

mod body;
mod cookies;

use std::collections::HashMap;
use std::fmt::Display;
use std::str::FromStr;
use std::sync::Arc;

use accounts::{Actor, contingency, sessions};
use axum::body::{Body, Bytes};
use axum::extract::{FromRequestParts, RawPathParams, Request};
use axum::http::{HeaderMap, Method, Uri};
use desk::Fields;
use egc::Problem;
use store::{Error, Result, Store};
use time::OffsetDateTime;
use uuid::Uuid;

use crate::Portal;
use crate::routes::Gate;
use crate::web::{Source, Viewer};

#[derive(Clone)]
pub struct Visit(Arc<Details>);

#[derive(Clone)]
pub struct Details {
    pub portal: Arc<Portal>,
    pub store: Store,
    pub method: Method,
    pub uri: Uri,
    pub headers: HeaderMap,
    pub source: String,
    pub actor: Option<Actor>,
    /// From the query and the form. Several values under one name are joined with spaces.
    pub fields: Fields,
    pub body: Bytes,
    /// Why the form that was posted is being shown again.
    pub problems: Vec<Problem>,
    pub form_token: String,
    viewer: Viewer,
    params: HashMap<String, String>,
    files: HashMap<String, Bytes>,
}

impl std::ops::Deref for Visit {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}

impl Visit {
    /// Also returns whether the gate lets it in, and the body, as yet unread.
    pub async fn arrive(
        portal: Arc<Portal>,
        request: Request,
        gate: Gate,
    ) -> (Self, (Result<()>, Body)) {
        let (mut parts, body) = request.into_parts();
        let params = RawPathParams::from_request_parts(&mut parts, &()).await;
        crate::web::posted::FormToken::issue(&mut parts, &portal);
        let viewer = Viewer::of(&parts, &portal);
        let mut visit = Self(Arc::new(Details {
            store: if gate == Gate::Open {
                portal.door.clone()
            } else {
                portal.store.clone()
            },
            source: Source::of(&parts, &portal).0,
            params: params
                .iter()
                .flatten()
                .map(|(name, value)| (name.into(), value.into()))
                .collect(),
            portal,
            form_token: viewer.form_token.as_str().into(),
            viewer,
            method: parts.method,
            uri: parts.uri,
            headers: parts.headers,
            actor: None,
            fields: Fields::default(),
            body: Bytes::new(),
            problems: vec![],
            files: HashMap::new(),
        }));
        let query = visit.uri.query().unwrap_or_default().to_owned();
        visit.take_fields(query.as_bytes());
        let admitted = match gate {
            Gate::Open => Ok(()),
            Gate::Needs(right) => visit
                .identify()
                .await
                .and_then(|actor| visit.edit().actor.insert(actor).need(right)),
        };
        (visit, (admitted, body))
    }

    fn edit(&mut self) -> &mut Details {
        Arc::make_mut(&mut self.0)
    }

    /// The API takes only bearer tokens, so no cookie can be ridden there.
    async fn identify(&self) -> Result<Actor> {
        if self.is_api() {
            let bearer = self
                .header("authorization")
                .and_then(|value| value.split_once(' '))
                .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"));
            let (_, bearer) = bearer.ok_or(Error::Unauthenticated(
                "Send Authorization: Bearer, with a token from POST /api/v1/token or a key.",
            ))?;
            let actor = sessions::by_bearer(&self.store, bearer.trim(), &self.source).await?;
            return match self.header("acting-for") {
                Some(provider) => contingency::act_for(&self.store, &actor, provider).await,
                None => Ok(actor),
            };
        }
        let secret = self
            .cookie("session")
            .ok_or(Error::Unauthenticated("Sign in to go on."))?;
        let actor = sessions::by_cookie(&self.store, &secret, &self.source).await?;
        let Some(provider) = self.cookie("acting") else {
            return Ok(actor);
        };
        // Once the contingency has ended, pages go back to the user's own provider; a form filled in for the other does not.
        match contingency::act_for(&self.store, &actor, &provider).await {
            Err(Error::Forbidden(_)) => Ok(actor),
            acting => acting,
        }
    }

    pub fn viewer(&self) -> Viewer {
        let mut viewer = self.viewer.clone().refused(self.problems.clone());
        viewer.actor = self.actor.clone();
        viewer.typed = self.fields.clone().into();
        viewer
    }

    pub fn refused(&self, problems: Vec<Problem>) -> Self {
        let mut visit = self.clone();
        visit.edit().problems = problems;
        visit
    }

    pub fn is_api(&self) -> bool {
        self.uri.path().starts_with("/api/") || self.uri.path() == "/metrics"
    }

    pub fn is_post(&self) -> bool {
        self.method == Method::POST
    }

    pub fn signed_in(&self) -> Result<(&Store, &Actor)> {
        Ok((
            &self.store,
            self.actor
                .as_ref()
                .ok_or(Error::Unauthenticated("Sign in to go on."))?,
        ))
    }

    pub fn may(&self, right: accounts::Right) -> bool {
        self.actor.as_ref().is_some_and(|actor| actor.may(right))
    }

    pub fn now(&self) -> OffsetDateTime {
        self.store.clock.now()
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers
            .get(name)
            .and_then(|value| str::from_utf8(value.as_bytes()).ok())
    }

    pub fn param(&self, name: &str) -> &str {
        self.params.get(name).map_or("", String::as_str)
    }

    pub fn id_of(&self, name: &str) -> Result<Uuid> {
        self.param(name)
            .parse()
            .map_err(|_| Error::NotFound("record"))
    }

    pub fn id(&self) -> Result<Uuid> {
        self.id_of("id")
    }

    pub fn get(&self, name: &str) -> &str {
        self.fields.get(name)
    }

    pub fn ticked(&self, name: &str) -> bool {
        !self.get(name).is_empty()
    }

    pub fn read<T, E: Display>(
        &self,
        name: &str,
        read: impl FnOnce(&str) -> Result<T, E>,
    ) -> Result<T> {
        read(self.get(name).trim()).map_err(|why| match self.get(name).trim() {
            "" => Error::refuse("missing", name, "This is needed. Fill it in."),
            _ => Error::refuse("bad-value", name, why.to_string()),
        })
    }

    pub fn read_optional<T, E: Display>(
        &self,
        name: &str,
        read: impl FnOnce(&str) -> Result<T, E>,
    ) -> Result<Option<T>> {
        if self.get(name).trim().is_empty() {
            Ok(None)
        } else {
            self.read(name, read).map(Some)
        }
    }

    pub fn parse<T: FromStr<Err: Display>>(&self, name: &str) -> Result<T> {
        self.read(name, str::parse)
    }

    pub fn optional<T: FromStr<Err: Display>>(&self, name: &str) -> Result<Option<T>> {
        self.read_optional(name, str::parse)
    }

    pub fn several<T: FromStr<Err: Display>>(&self, name: &str) -> Result<Vec<T>> {
        self.read(name, |values| {
            values.split_whitespace().map(str::parse).collect()
        })
    }

    pub fn whole<T: FromStr>(&self, name: &str) -> Result<Option<T>> {
        self.read_optional(name, |typed| {
            typed.parse().map_err(|_| {
                format!(
                    "{} is not a whole number that can be used here.",
                    sheet::quoted(typed)
                )
            })
        })
    }

    pub fn time(&self, name: &str) -> Result<Option<OffsetDateTime>> {
        self.read_optional(name, |typed| sheet::read_time(typed, None))
    }

    /// The end of a period: a bare date takes in the whole of that day.
    pub fn end_time(&self, name: &str) -> Result<Option<OffsetDateTime>> {
        let bare = |at: &OffsetDateTime| {
            at.time() == time::Time::MIDNIGHT && !self.get(name).contains(':')
        };
        Ok(self.time(name)?.map(|at| {
            if bare(&at) {
                at + time::Duration::DAY
            } else {
                at
            }
        }))
    }

    pub fn optional_file(&self, name: &str) -> Option<&[u8]> {
        self.files
            .get(name)
            .map(AsRef::as_ref)
            .filter(|file: &&[u8]| !file.is_empty())
    }

    pub fn file(&self) -> Result<&[u8]> {
        self.optional_file("file")
            .ok_or_else(|| Error::refuse("missing", "file", "Choose a file that is not empty."))
    }
}
