//! Who is calling: a person with a session cookie, or a program with a bearer token.

use std::convert::Infallible;
use std::marker::PhantomData;
use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;

use accounts::{Actor, contingency, sessions};
use axum::Extension;
use axum::extract::{ConnectInfo, FromRequestParts, Request};
use axum::http::HeaderMap;
use axum::http::request::Parts;
use axum::middleware::Next;
use axum::response::Response;
use store::{Error, Result, Store};

use super::cookies::Cookies;
use super::failure::Failure;
use super::refused::Identified;
use super::right::Required;
use crate::state::Portal;

const SIGN_IN: &str = "Sign in to continue.";
const SEND_A_TOKEN: &str =
    "Send Authorization: Bearer, with a token from POST /api/v1/token or a key.";

/// A person who is signed in to the pages, and has the right `R`.
pub struct User<R> {
    pub store: Store,
    pub actor: Actor,
    right: PhantomData<fn() -> R>,
}

/// A caller of the API that has the right `R`. The API takes only bearer tokens, so no cookie can
/// be ridden there.
pub struct Client<R> {
    pub store: Store,
    pub actor: Actor,
    right: PhantomData<fn() -> R>,
}

/// The nearest address that is not one of the named proxies.
pub struct Source(pub String);

/// What `identify` made of the session cookie. A route that is open to anyone has none.
#[derive(Clone)]
pub(super) struct Session(pub Result<Actor, Failure>);

impl<R: Required> FromRequestParts<Arc<Portal>> for User<R> {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, portal: &Arc<Portal>) -> Result<Self, Failure> {
        let session = parts
            .extensions
            .get::<Session>()
            .ok_or(Error::Unauthenticated(SIGN_IN))?;
        let actor = session.0.clone()?;
        actor.need(R::RIGHT)?;
        Ok(Self {
            store: portal.store.clone(),
            actor,
            right: PhantomData,
        })
    }
}

impl<R: Required> FromRequestParts<Arc<Portal>> for Client<R> {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, portal: &Arc<Portal>) -> Result<Self, Failure> {
        let store = portal.store.clone();
        let (_, bearer) = header(&parts.headers, "authorization")
            .and_then(|value| value.split_once(' '))
            .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"))
            .ok_or(Error::Unauthenticated(SEND_A_TOKEN))?;
        let mut actor =
            sessions::by_bearer(&store, bearer.trim(), &Source::of(parts, portal).0).await?;
        let identify = |actor: &Actor| {
            if let Some(identified) = parts.extensions.get::<Identified>() {
                identified.set(actor.clone());
            }
        };
        if let Some(provider) = header(&parts.headers, "acting-for") {
            let acting = contingency::act_for(&store, &actor, provider).await;
            actor = acting.inspect_err(|_| identify(&actor))?;
        }
        identify(&actor);
        actor.need(R::RIGHT)?;
        Ok(Self {
            store,
            actor,
            right: PhantomData,
        })
    }
}

impl FromRequestParts<Arc<Portal>> for Source {
    type Rejection = Infallible;

    async fn from_request_parts(
        parts: &mut Parts,
        portal: &Arc<Portal>,
    ) -> Result<Self, Infallible> {
        Ok(Self::of(parts, portal))
    }
}

impl Source {
    pub fn of(parts: &Parts, portal: &Portal) -> Self {
        let Some(ConnectInfo(peer)) = parts.extensions.get::<ConnectInfo<SocketAddr>>() else {
            return Self("unknown".into());
        };
        let mut hops = parts
            .headers
            .get_all("x-forwarded-for")
            .iter()
            .filter_map(|value| value.to_str().ok())
            .flat_map(|list| list.split(','))
            .rev()
            .map_while(|hop| hop.trim().parse::<IpAddr>().ok());
        let mut source = peer.ip().to_canonical();
        while portal.proxies.iter().any(|proxy| proxy.contains(&source))
            && let Some(hop) = hops.next()
        {
            source = hop;
        }
        Self(source.to_string())
    }
}

/// Headers may hold UTF-8, such as a provider's name.
pub fn header<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    headers
        .get(name)
        .and_then(|value| str::from_utf8(value.as_bytes()).ok())
}

/// Looks the session up once, for the handler, the frame and a page that reports a failure.
pub(super) async fn identify(
    Extension(portal): Extension<Arc<Portal>>,
    request: Request,
    next: Next,
) -> Response {
    let (mut parts, body) = request.into_parts();
    let actor = by_cookie(
        &portal,
        &Cookies::of(&parts.headers, &portal),
        Source::of(&parts, &portal),
    )
    .await;
    parts
        .extensions
        .insert(Session(actor.map_err(Failure::from)));
    next.run(Request::from_parts(parts, body)).await
}

async fn by_cookie(portal: &Portal, cookies: &Cookies, source: Source) -> Result<Actor> {
    let secret = cookies
        .get("session")
        .ok_or(Error::Unauthenticated(SIGN_IN))?;
    let actor = sessions::by_cookie(&portal.store, secret, &source.0).await?;
    let Some(provider) = cookies.get("acting") else {
        return Ok(actor);
    };
    // Once the contingency has ended, pages go back to the user's own provider. A form filled in
    // for the other does not.
    match contingency::act_for(&portal.store, &actor, provider).await {
        Err(Error::Forbidden(_)) => Ok(actor),
        acting => acting,
    }
}
