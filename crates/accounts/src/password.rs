//! Passwords, hashed with argon2id.

pub mod judge;
mod strength;

use argon2::Argon2;
use argon2::password_hash::phc::PasswordHash;
use argon2::password_hash::{PasswordHasher, PasswordVerifier};
use store::{Error, Result, Store};
use tokio::sync::Semaphore;

use crate::notices::{self, Change};
use crate::person::{self, Person};
use crate::{Actor, Right, audit, providers, throttle};
use strength::Candidate;

pub const SHORTEST: usize = 12;
pub const LONGEST: usize = 256;

/// One hash at a time in each line, so that a flood takes one core at most, and keeps no known
/// device waiting.
static LINES: [Semaphore; 2] = [Semaphore::const_new(1), Semaphore::const_new(1)];
static JUDGING: Semaphore = Semaphore::const_new(1);

/// Over 32 MiB, so that the allocator hands each hash's memory back to the system.
fn hasher() -> Argon2<'static> {
    argon2::Params::new(33 * 1024, 2, 1, None)
        .expect("fixed parameters")
        .into()
}

/// Refuses a password that is too short, too long or easy to guess. Signing in never asks this.
pub(crate) async fn check(store: &Store, password: &str, person: &Person) -> Result<()> {
    check_length(password)?;
    let mut names = vec![person.username.clone(), person.name.clone()];
    names.extend(person.email.clone());
    if let Some(provider) = person.provider_id {
        names.push(providers::get(store, provider).await?.name);
    }
    let candidate = Candidate {
        password: password.into(),
        names,
    };
    let Some(weakness) = in_line(&JUDGING, move || judge::weakness(&candidate)).await? else {
        return Ok(());
    };
    let cause = weakness.cause();
    Err(refusal(format!(
        "This password is easy to guess: {cause}. Use three or more unrelated words."
    )))
}

fn check_length(password: &str) -> Result<()> {
    if (SHORTEST..=LONGEST).contains(&password.chars().count()) {
        return Ok(());
    }
    Err(refusal(format!(
        "A password has {SHORTEST} to {LONGEST} characters. Use a few unrelated words."
    )))
}

fn refusal(words: String) -> Error {
    Error::refuse("bad-password", "password", words)
}

async fn in_line<T: Send + 'static>(
    line: &'static Semaphore,
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T> {
    let turn = tokio::time::timeout(std::time::Duration::from_secs(5), line.acquire()).await;
    let turn = turn.map_err(|_| Error::TooMany { seconds: 5 })?;
    tokio::task::spawn_blocking(move || {
        let outcome = work();
        drop(turn);
        outcome
    })
    .await
    .map_err(Error::caused_by)
}

pub async fn hash(password: &str) -> Result<String> {
    let password = password.to_owned();
    in_line(&LINES[usize::from(true)], move || {
        hasher()
            .hash_password(password.as_bytes())
            .map(|hash| hash.to_string())
    })
    .await?
    .map_err(Error::caused_by)
}

/// It takes as long without a hash, so that the time taken does not tell which names exist.
pub(crate) async fn verify(password: &str, hash: Option<String>, trusted: bool) -> Result<bool> {
    let password = password.to_owned();
    in_line(&LINES[usize::from(trusted)], move || {
        let Some(hash) = hash.and_then(|hash| PasswordHash::new(&hash).ok()) else {
            std::hint::black_box(hasher().hash_password(password.as_bytes())).ok();
            return false;
        };
        hasher().verify_password(password.as_bytes(), &hash).is_ok()
    })
    .await
}

/// Asks for the password again before a change to the account itself.
pub(crate) async fn confirm(store: &Store, actor: &Actor, password: &str) -> Result<()> {
    actor.need(Right::OwnAccount)?;
    let attempt = throttle::begin(
        store,
        &actor.username,
        &actor.source,
        Some(&actor.user.to_string()),
    )
    .await?;
    let stored = sqlx::query_scalar!(
        "select password_hash
         from users
         where id = $1",
        actor.user
    )
    .fetch_one(&store.pool)
    .await?;
    if !verify(password, stored, true).await? {
        return Err(Error::refuse(
            "wrong-password",
            "current",
            "This is not your current password. Type it again.",
        ));
    }
    attempt.succeeded(store).await
}

/// Ends the account's other sessions too.
#[tracing::instrument(skip_all)]
pub async fn change(store: &Store, actor: &Actor, current: &str, new: &str) -> Result<()> {
    check(store, new, &person::own(store, actor).await?).await?;
    confirm(store, actor, current).await?;
    let hash = hash(new).await?;
    let mut tx = store.pool.begin().await?;
    sqlx::query!(
        "with ended as (
             delete from sessions
             where user_id = $1 and id is distinct from $3
         ),
         unlinked as (delete from account_links where user_id = $1)
         update users
         set password_hash = $2
         where id = $1",
        actor.user,
        hash,
        actor.session
    )
    .execute(&mut *tx)
    .await?;
    notices::tell(&mut tx, actor, actor.user, Change::PasswordChanged).await?;
    audit::record(&mut tx, actor, "password.change", &actor.username, "").await?;
    Ok(tx.commit().await?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_password_is_refused() {
        assert!(check_length("gull rope").is_err());
    }

    #[test]
    fn the_length_is_counted_in_characters() {
        assert!(check_length(&"ø".repeat(LONGEST)).is_ok());
        assert!(check_length(&"ø".repeat(LONGEST + 1)).is_err());
    }
}
