//! TOTP (RFC 6238), and the recovery codes that stand in for it.

use store::{Error, Result, Store, digest};
use time::OffsetDateTime;
use totp_rs::{Builder, Totp};

use crate::notices::{self, Change};
use crate::{Actor, Right, audit, password};

#[derive(Debug)]
#[non_exhaustive]
pub struct Enrolment {
    /// `otpauth://`, for the QR code.
    pub url: String,
    pub secret: String,
}

async fn totp_of(store: &Store, actor: &Actor) -> Result<Totp> {
    let fresh = store
        .vault
        .seal(actor.user.as_bytes(), &rand::random::<[u8; 20]>());
    let sealed = sqlx::query_scalar!(
        r#"update users
           set totp_secret = coalesce(totp_secret, $2)
           where id = $1
           returning totp_secret as "secret!""#,
        actor.user,
        fresh
    )
    .fetch_one(&store.pool)
    .await?;
    let secret = store.vault.unseal(actor.user.as_bytes(), &sealed)?;
    Builder::new()
        .with_secret(secret)
        .with_account_name(actor.username.as_str())
        .with_issuer(Some("Allships"))
        .build()
        .map_err(Error::caused_by)
}

fn plain(code: &str) -> String {
    code.chars()
        .filter(char::is_ascii_alphanumeric)
        .collect::<String>()
        .to_lowercase()
}

fn step_of(totp: &Totp, code: &str) -> Option<i64> {
    totp.check(
        &plain(code),
        OffsetDateTime::now_utc().unix_timestamp().unsigned_abs(),
    )
    .map(|step| step as i64)
}

/// What to put into the authenticator. It is never shown once a code has been proved.
#[tracing::instrument(skip_all)]
pub async fn offer(store: &Store, actor: &Actor) -> Result<Option<Enrolment>> {
    actor.need(Right::OwnAccount)?;
    if actor.has_totp {
        return Ok(None);
    }
    let totp = totp_of(store, actor).await?;
    Ok(Some(Enrolment {
        url: totp.to_url().map_err(Error::caused_by)?,
        secret: totp.secret().to_base32(),
    }))
}

/// Turns it on, ends the account's other sessions, and returns the recovery codes. If it was on
/// already, these replace the old codes.
#[tracing::instrument(skip_all)]
pub async fn enrol(store: &Store, actor: &Actor, current: &str, code: &str) -> Result<Vec<String>> {
    password::confirm(store, actor, current).await?;
    let step = step_of(&totp_of(store, actor).await?, code).ok_or_else(|| {
        Error::refuse(
            "wrong-code",
            "code",
            "This code is wrong or has expired. Check the telephone's clock, and type the next \
             code.",
        )
    })?;
    let groups = |_| {
        [(); 4]
            .map(|()| hex::encode(rand::random::<[u8; 3]>()))
            .join("-")
    };
    let codes: Vec<String> = (0..10).map(groups).collect();
    let hashes: Vec<_> = codes.iter().map(|code| digest(plain(code))).collect();
    let mut tx = store.pool.begin().await?;
    sqlx::query!(
        "with ended as (
             delete from sessions
             where user_id = $1 and id is distinct from $4
         )
         update users
         set totp_step = greatest(totp_step, $2), recovery_hashes = $3
         where id = $1",
        actor.user,
        step,
        &hashes,
        actor.session
    )
    .execute(&mut *tx)
    .await?;
    let change = if actor.has_totp {
        Change::RecoveryCodes
    } else {
        Change::SecondFactorOn
    };
    notices::tell(&mut tx, actor, actor.user, change).await?;
    audit::record(&mut tx, actor, "totp.enrol", &actor.username, "").await?;
    tx.commit().await?;
    Ok(codes)
}

#[tracing::instrument(skip_all)]
pub async fn remove(store: &Store, actor: &Actor, current: &str) -> Result<()> {
    password::confirm(store, actor, current).await?;
    let mut tx = store.pool.begin().await?;
    clear(&mut tx, actor.user).await?;
    if actor.has_totp {
        notices::tell(&mut tx, actor, actor.user, Change::SecondFactorOff).await?;
    }
    audit::record(&mut tx, actor, "totp.remove", &actor.username, "").await?;
    Ok(tx.commit().await?)
}

pub(crate) async fn clear(tx: &mut sqlx::PgConnection, user: uuid::Uuid) -> Result<()> {
    sqlx::query!(
        "update users
         set totp_secret = null, totp_step = null, recovery_hashes = '{}'
         where id = $1",
        user
    )
    .execute(tx)
    .await?;
    Ok(())
}

/// True if the code is good. Each is good once.
pub(crate) async fn spend(store: &Store, actor: &Actor, code: &str) -> Result<bool> {
    let step = step_of(&totp_of(store, actor).await?, code);
    let spent = sqlx::query!(
        "update users
         set
             totp_step = greatest(totp_step, $2),
             recovery_hashes = array_remove(recovery_hashes, $3)
         where id = $1 and (totp_step < $2 or $3 = any(recovery_hashes))",
        actor.user,
        step,
        digest(plain(code))
    )
    .execute(&store.pool)
    .await?;
    Ok(spent.rows_affected() == 1)
}
