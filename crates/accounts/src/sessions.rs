//! Signing in, and knowing a cookie or a token again. All of it keeps real time, in an exercise
//! too.

mod device;
mod resume;

use jsonwebtoken::{Algorithm, DecodingKey, EncodingKey, Header, Validation};
use serde::{Deserialize, Serialize};
use store::{Error, Result, Store, digest, new_secret};
use time::{Duration, OffsetDateTime};
use uuid::Uuid;

use crate::{Actor, Right, audit, keys, password, second_factor, throttle};
use device::device_of;
pub use device::{device_mark, knows_device};

const TOKEN_LIFE: Duration = Duration::hours(1);
/// Longer than a watch, so that nobody is signed out in the middle of one.
const IDLE_LIFE: Duration = Duration::hours(13);
const WRONG: Error =
    Error::Unauthenticated("The name, password or code is wrong. Type them again.");
const ENDED: Error =
    Error::Unauthenticated("You are not signed in, or your session has ended. Sign in again.");

#[derive(Clone, Debug, Default, Deserialize, utoipa::ToSchema)]
#[non_exhaustive]
pub struct Credentials {
    pub username: String,
    pub password: String,
    /// The authenticator's code or a recovery code, for an account that has a second factor.
    #[serde(default)]
    pub code: String,
}

impl Credentials {
    pub fn new(username: &str, password: &str) -> Self {
        Self {
            username: username.into(),
            password: password.into(),
            code: String::new(),
        }
    }

    #[must_use]
    pub fn with_code(mut self, code: &str) -> Self {
        self.code = code.into();
        self
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Caller<'a> {
    pub source: &'a str,
    pub agent: &'a str,
    /// What `device_mark` gave this browser before.
    pub device: Option<&'a str>,
}

#[derive(Debug, Serialize, utoipa::ToSchema)]
#[non_exhaustive]
pub struct Token {
    pub token: String,
    #[serde(with = "time::serde::rfc3339")]
    pub expires_at: OffsetDateTime,
}

#[derive(Serialize, Deserialize)]
struct Claims {
    sub: String,
    sid: Uuid,
    exp: i64,
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Session {
    pub id: Uuid,
    pub is_token: bool,
    pub started_at: OffsetDateTime,
    pub seen_at: OffsetDateTime,
    pub source: String,
    pub agent: String,
}

/// Returns the secret for the session's cookie.
#[tracing::instrument(skip_all)]
pub async fn sign_in(
    store: &Store,
    credentials: &Credentials,
    caller: Caller<'_>,
) -> Result<String> {
    let actor = authenticate(store, credentials, caller).await?;
    open(store, &actor, caller.agent, "browser").await
}

/// A browser's session, for someone who has proved who they are. `way` is for the audit trail.
pub(crate) async fn open(store: &Store, actor: &Actor, agent: &str, way: &str) -> Result<String> {
    let secret = new_secret();
    start(store, actor, Some(digest(&secret)), IDLE_LIFE, agent, way).await?;
    Ok(secret)
}

/// The same checks as at the sign-in page, the second factor included.
#[tracing::instrument(skip_all)]
pub async fn grant_token(
    store: &Store,
    credentials: &Credentials,
    caller: Caller<'_>,
) -> Result<Token> {
    let actor = authenticate(store, credentials, caller).await?;
    if actor.must_enrol_totp() {
        return Err(Error::Forbidden(format!(
            "{} Set it up in the browser first.",
            actor.totp_rule()
        )));
    }
    let Started {
        id: sid,
        expires_at,
    } = start(store, &actor, None, TOKEN_LIFE, caller.agent, "token").await?;
    let key = EncodingKey::from_secret(&store.vault.key_for("tokens")).map_err(Error::caused_by)?;
    let claims = Claims {
        sub: actor.username,
        sid,
        exp: expires_at.unix_timestamp(),
    };
    Ok(Token {
        token: jsonwebtoken::encode(&Header::new(Algorithm::HS256), &claims, &key)
            .map_err(Error::caused_by)?,
        expires_at,
    })
}

async fn authenticate(
    store: &Store,
    credentials: &Credentials,
    caller: Caller<'_>,
) -> Result<Actor> {
    let username = credentials.username.trim().to_lowercase();
    if credentials.password.len() > 4 * password::LONGEST
        || username.len() > 200
        || username.contains('\0')
    {
        return Err(WRONG);
    }
    let device = caller
        .device
        .and_then(|marks| device_of(store, &username, marks));
    let attempt = throttle::begin(store, &username, caller.source, device).await?;
    let stored = sqlx::query_scalar!(
        "select password_hash
         from users
         where username = $1 and disabled_at is null",
        username
    )
    .fetch_optional(&store.pool)
    .await?
    .flatten();
    let known = stored.is_some();
    if password::verify(&credentials.password, stored, device.is_some()).await? {
        let actor = Actor::named(store, &username, caller.source).await?;
        if !actor.has_totp || second_factor::spend(store, &actor, &credentials.code).await? {
            attempt.succeeded(store).await?;
            return Ok(actor);
        }
    }
    if known {
        // Off the answer's path, so that its time does not tell that the name exists.
        let store = store.clone();
        let source = caller.source.to_owned();
        tokio::spawn(async move {
            let actor = Actor::named(&store, &username, &source).await?;
            audit::record(
                &mut *store.pool.acquire().await?,
                &actor,
                "sign-in.fail",
                &username,
                "",
            )
            .await
        });
    }
    Err(WRONG)
}

struct Started {
    id: Uuid,
    expires_at: OffsetDateTime,
}

async fn start(
    store: &Store,
    actor: &Actor,
    cookie_hash: Option<Vec<u8>>,
    life: Duration,
    agent: &str,
    way: &str,
) -> Result<Started> {
    let id = Uuid::new_v4();
    let expires_at = (OffsetDateTime::now_utc() + life).truncate_to_second();
    let mut tx = store.pool.begin().await?;
    sqlx::query!(
        "insert into sessions (id, user_id, cookie_hash, expires_at, source, agent)
         values ($1, $2, $3, $4, $5, left($6, 200))",
        id,
        actor.user,
        cookie_hash,
        expires_at,
        actor.source,
        agent
    )
    .execute(&mut *tx)
    .await?;
    audit::record(&mut tx, actor, "sign-in", &actor.username, way).await?;
    tx.commit().await?;
    Ok(Started { id, expires_at })
}

pub async fn by_cookie(store: &Store, secret: &str, source: &str) -> Result<Actor> {
    resume(store, None, Some(digest(secret)), source).await
}

/// A JWT, or a service account's key.
pub async fn by_bearer(store: &Store, bearer: &str, source: &str) -> Result<Actor> {
    if bearer.starts_with(keys::PREFIX) {
        return keys::authenticate(store, bearer, source).await;
    }
    let key = DecodingKey::from_secret(&store.vault.key_for("tokens")).map_err(Error::caused_by)?;
    let claims = jsonwebtoken::decode::<Claims>(bearer, &key, &Validation::new(Algorithm::HS256))
        .map_err(|_| {
            Error::Unauthenticated(
                "The token is wrong or has expired. Get a new one from POST /api/v1/token.",
            )
        })?
        .claims;
    resume(store, Some(claims.sid), None, source).await
}

async fn resume(
    store: &Store,
    id: Option<Uuid>,
    cookie_hash: Option<Vec<u8>>,
    source: &str,
) -> Result<Actor> {
    let found = store
        .look_up(resume::Wanted { id, cookie_hash })
        .await?
        .ok_or(ENDED)?;
    if found.stale {
        let touch = sqlx::query!(
            "update sessions
             set
                 seen_at = now(),
                 expires_at = case
                     when cookie_hash is null then expires_at
                     else least(
                         now() + make_interval(hours => $2),
                         started_at + interval '7 days'
                     )
                 end
             where id = $1",
            found.id,
            IDLE_LIFE.whole_hours() as i32
        );
        // Reading must go on when the disk is full.
        touch.execute(&store.pool).await.ok();
    }
    let actor = Actor::new(found.user_id, &found.username, found.role, source);
    Actor {
        name: found.name,
        session: Some(found.id),
        has_totp: found.has_totp,
        ..actor
    }
    .of_provider(store, found.provider_id, found.revision)
    .await
}

pub async fn list(store: &Store, actor: &Actor) -> Result<Vec<Session>> {
    actor.need(Right::OwnAccount)?;
    let sessions = sqlx::query_as!(
        Session,
        r#"select id, cookie_hash is null as "is_token!", started_at, seen_at, source, agent
           from sessions
           where user_id = $1 and expires_at > now()
           order by seen_at desc
           limit 100"#,
        actor.user
    );
    Ok(sessions.fetch_all(&store.pool).await?)
}

#[tracing::instrument(skip_all)]
pub async fn end(store: &Store, actor: &Actor, session: Uuid) -> Result<()> {
    let mut tx = store.pool.begin().await?;
    let source = sqlx::query_scalar!(
        "delete from sessions
         where id = $1 and user_id = $2
         returning source",
        session,
        actor.user
    )
    .fetch_optional(&mut *tx)
    .await?
    .ok_or(Error::NotFound("session"))?;
    audit::record(
        &mut tx,
        actor,
        "sign-out",
        &actor.username,
        &format!("the session from {source}"),
    )
    .await?;
    Ok(tx.commit().await?)
}

/// Forgets sessions, links, visits and failures that have run out.
#[tracing::instrument(skip_all)]
pub async fn tidy(store: &Store) -> Result<()> {
    sqlx::query!(
        "with sessions as (
             delete from sessions
             where expires_at < now()
         ),
         links as (delete from account_links where expires_at < now()),
         visits as (delete from directory_visits where expires_at < now())
         delete from sign_in_failures
         where last_at < now() - interval '1 hour'"
    )
    .execute(&store.pool)
    .await?;
    Ok(())
}
