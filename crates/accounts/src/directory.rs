//! Signing in through the authority's own directory. It stands in for the password and for nothing
//! else: the role, the second factor and whether the account is open are all ours.
//!
//! Nothing here speaks to the directory. The caller brings an [`Identity`] that it has verified.

mod identity;
mod visit;

use store::{Error, Result, Store};
use uuid::Uuid;

use crate::sessions::{self, Caller};
use crate::{Actor, Role, audit, second_factor, throttle};
pub(crate) use identity::forget;
pub use identity::{Identity, link, linked, unlink};
pub use visit::{Errand, Purpose, VISIT_LIFE, Visit};

#[derive(Debug)]
#[non_exhaustive]
pub struct SignedIn {
    pub username: String,
    /// For the session's cookie.
    pub secret: String,
}

fn refusal(why: impl Into<String>) -> Error {
    Error::refuse("not-signed-in", "request", why)
}

/// None if the person has a second factor. Then the same visit awaits [`sign_in_with_code`].
#[tracing::instrument(skip_all)]
pub async fn sign_in(
    store: &Store,
    visit: &Visit,
    errand: &Errand,
    identity: &Identity,
    caller: Caller<'_>,
) -> Result<Option<SignedIn>> {
    let Some(user) = identity::owner(store, identity).await? else {
        let stranger = Actor::new(Uuid::nil(), "stranger", Role::Viewer, caller.source);
        let detail = format!("directory: {} is not linked", identity.described());
        record_failure(store, &stranger, None, &identity.label, &detail).await?;
        return Err(refusal(format!(
            "The directory knows you as {}, but no account here is linked to that. Sign in with \
             your password and link it under Account, or ask your manager for an invitation.",
            identity.label
        )));
    };
    let actor = admit(store, user, caller.source).await?;
    if actor.has_totp {
        visit.await_code(store, user, errand).await?;
        return Ok(None);
    }
    open_session(store, actor, caller).await.map(Some)
}

/// A wrong code leaves the visit open for another try.
#[tracing::instrument(skip_all)]
pub async fn sign_in_with_code(
    store: &Store,
    visit: &Visit,
    code: &str,
    caller: Caller<'_>,
) -> Result<(SignedIn, Errand)> {
    let user = visit.owing_code(store).await?;
    let actor = admit(store, user, caller.source).await?;
    // Counted for the account from every source, and apart from its password.
    let counter = format!("directory {user}");
    let attempt = throttle::begin(store, &actor.username, caller.source, Some(&counter)).await?;
    if !second_factor::spend(store, &actor, code).await? {
        let provider = actor.provider_id();
        let detail = "directory: wrong code";
        record_failure(store, &actor, provider, &actor.username, detail).await?;
        return Err(Error::refuse(
            "wrong-code",
            "code",
            "This code is wrong, or has been used. Type the next code.",
        ));
    }
    attempt.succeeded(store).await?;
    let errand = visit.take(store, true).await?;
    Ok((open_session(store, actor, caller).await?, errand))
}

/// Refuses a disabled person, and one whose provider is revoked.
async fn admit(store: &Store, user: Uuid, source: &str) -> Result<Actor> {
    let account = sqlx::query!(
        r#"select username, provider_id, role as "role: Role"
           from users
           where id = $1"#,
        user
    )
    .fetch_one(&store.pool)
    .await?;
    let (why, detail) = match Actor::named(store, &account.username, source).await {
        Err(Error::NotFound(_)) => (
            "Your account is disabled. Ask your manager.",
            "directory: the account is disabled",
        ),
        Err(Error::Unauthenticated(why)) => (why, "directory: the provider is revoked"),
        outcome => return outcome,
    };
    let actor = Actor::new(user, &account.username, account.role, source);
    record_failure(store, &actor, account.provider_id, &actor.username, detail).await?;
    Err(refusal(why))
}

async fn record_failure(
    store: &Store,
    actor: &Actor,
    provider: Option<Uuid>,
    subject: &str,
    detail: &str,
) -> Result<()> {
    let mut connection = store.pool.acquire().await?;
    let action = "sign-in.fail";
    audit::record_for(&mut connection, actor, provider, action, subject, detail).await
}

async fn open_session(store: &Store, actor: Actor, caller: Caller<'_>) -> Result<SignedIn> {
    let secret = sessions::open(store, &actor, caller.agent, "directory").await?;
    Ok(SignedIn {
        username: actor.username,
        secret,
    })
}
