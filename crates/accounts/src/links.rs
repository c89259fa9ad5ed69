//! Expiring, single-use links: the first administrator's, invitations and resets.

use store::{Error, Result, Store, digest, new_secret};
use uuid::Uuid;

use crate::notices::{self, Change};
use crate::person::{self, Among, Person};
use crate::{Actor, Mailer, Role, audit, directory, password, throttle};

/// What goes with a link, and for how long the link works.
struct Letter {
    hours: i32,
    subject: &'static str,
    why: &'static str,
}

const INVITATION: Letter = Letter {
    hours: 72,
    subject: "Your Allships account",
    why: "An account on Allships has been made for you.",
};
const RESET: Letter = Letter {
    hours: 1,
    subject: "Set a new Allships password",
    why: "Someone asked for a new password for your account. If it was not you, tell your manager.",
};

#[derive(Debug)]
#[non_exhaustive]
pub enum Link {
    Mailed {
        to: String,
    },
    /// To be passed on by whoever asked for it, and why.
    ByHand {
        url: String,
        why: String,
    },
}

async fn make(store: &Store, mailer: &Mailer, user: Option<Uuid>, hours: i32) -> Result<String> {
    let secret = new_secret();
    sqlx::query!(
        "with older as (
             delete from account_links
             where user_id is not distinct from $2
         )
         insert into account_links (hash, user_id, made_at, expires_at)
         values ($1, $2, now(), now() + make_interval(hours => $3))",
        digest(&secret),
        user,
        hours
    )
    .execute(&store.pool)
    .await?;
    Ok(mailer.url(&format!("/welcome/{secret}")))
}

/// The link that makes the first administrator, while there is none.
#[tracing::instrument(skip_all)]
pub async fn first(store: &Store, mailer: &Mailer) -> Result<Option<String>> {
    if !person::load(store, Among::Provider(None)).await?.is_empty() {
        return Ok(None);
    }
    make(store, mailer, None, INVITATION.hours).await.map(Some)
}

pub(crate) async fn send(store: &Store, mailer: &Mailer, person: &Person) -> Result<Link> {
    let letter = if person.has_password {
        RESET
    } else {
        INVITATION
    };
    let Letter {
        hours,
        subject,
        why,
    } = letter;
    let url = make(store, mailer, Some(person.id), hours).await?;
    let Some(to) = &person.email else {
        return Ok(Link::ByHand {
            url,
            why: "The account has no e-mail address.".into(),
        });
    };
    let body = format!(
        "{},\n\n{why}\nYour sign-in name is {}. Choose a password here:\n\n{url}\n\nThe \
         link works once, within {hours} h.\n",
        person.name, person.username
    );
    Ok(match mailer.send(to, subject, &body).await {
        Ok(()) => Link::Mailed { to: to.clone() },
        Err(why) => Link::ByHand { url, why },
    })
}

/// Mails a reset link if there is such an account. Neither its answer nor its time tells.
#[tracing::instrument(skip_all)]
pub async fn forgotten(store: &Store, mailer: &Mailer, username: &str, source: &str) -> Result<()> {
    throttle::begin(
        store,
        &format!("forgotten {}", username.trim().to_lowercase()),
        &format!("forgotten {source}"),
        None,
    )
    .await?;
    let store = store.clone();
    let mailer = mailer.clone();
    let username = username.to_owned();
    let source = source.to_owned();
    tokio::spawn(async move { mail_reset(&store, &mailer, &username, &source).await });
    Ok(())
}

async fn mail_reset(store: &Store, mailer: &Mailer, username: &str, source: &str) -> Result<()> {
    let person = person::by_username(store, username)
        .await?
        .filter(|person| !person.disabled && person.has_password && person.email.is_some());
    let Some(person) = person.filter(|_| mailer.is_set_up()) else {
        return Ok(());
    };
    // Otherwise a stranger could fill the mailbox, and end each link before it is used.
    let recent = sqlx::query_scalar!(
        "select true
         from account_links
         where user_id = $1 and made_at > now() - interval '10 minutes'",
        person.id
    );
    if recent.fetch_optional(&store.pool).await?.is_some() {
        return Ok(());
    }
    send(store, mailer, &person).await?;
    let actor = Actor::new(person.id, "stranger", Role::Viewer, source);
    audit::record_for(
        &mut *store.pool.acquire().await?,
        &actor,
        person.provider_id,
        "password.forgotten",
        &person.username,
        "",
    )
    .await
}

fn spent() -> Error {
    Error::Forbidden(
        "This link has expired or has been used. Ask your manager for a new one.".into(),
    )
}

/// Whose link it is; nobody's yet, if it makes the first administrator.
pub async fn holder(store: &Store, secret: &str) -> Result<Option<Person>> {
    let user = sqlx::query_scalar!(
        "select user_id
         from account_links
         where hash = $1 and expires_at > now()",
        digest(secret)
    )
    .fetch_optional(&store.pool)
    .await?
    .ok_or_else(spent)?;
    Ok(person::load(store, Among::Id(user)).await?.pop())
}

/// Sets the password, ends the account's sessions, and unlinks it from the directory. `person` is
/// the link's holder, or the first administrator.
#[tracing::instrument(skip_all)]
pub async fn redeem(
    store: &Store,
    secret: &str,
    person: &Person,
    new_password: &str,
    source: &str,
) -> Result<()> {
    password::check(store, new_password, person).await?;
    let hash = password::hash(new_password).await?;
    let actor = Actor::new(person.id, &person.username, person.role, source);
    let mut tx = store.pool.begin().await?;
    let user = sqlx::query_scalar!(
        "delete from account_links
         where hash = $1 and expires_at > now()
         returning user_id",
        digest(secret)
    )
    .fetch_optional(&mut *tx)
    .await?
    .ok_or_else(spent)?;
    match user {
        None => person.insert(&mut tx, &actor, Some(&hash)).await?,
        Some(user) => {
            sqlx::query!(
                "with ended as (
                     delete from sessions
                     where user_id = $1
                 )
                 update users
                 set password_hash = $2
                 where id = $1",
                user,
                hash
            )
            .execute(&mut *tx)
            .await?;
            notices::tell(&mut tx, &actor, user, Change::PasswordSet).await?;
            // Whoever knew the old password may have linked an identity of their own.
            directory::forget(&mut tx, &actor, person.provider_id).await?;
            audit::record_for(
                &mut tx,
                &actor,
                person.provider_id,
                "password.set",
                &person.username,
                "by link",
            )
            .await?;
        }
    }
    Ok(tx.commit().await?)
}
