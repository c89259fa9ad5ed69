//! A browser's visit to the directory. It is kept in the database, so any node can finish it.

use store::{Error, Result, Store, digest, new_secret};
use time::Duration;
use uuid::Uuid;

use super::refusal;
use crate::people::Person;
use crate::{Actor, password};

pub const VISIT_LIFE: Duration = Duration::minutes(10);
/// In bytes, for all open visits together, because a stranger can begin one.
const MOST_CARRIED: i64 = 32_000_000;

/// Its secrets come from the browser's cookie and the state together, and only a hash is stored. So
/// neither the address of the way back nor the database is enough to finish it.
pub struct Visit {
    browser: String,
    state: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Purpose {
    SignIn,
    /// To link someone who has just used an invitation, and then to sign them in.
    Welcome {
        user: Uuid,
    },
    /// To link someone who is signed in.
    Link {
        user: Uuid,
        session: Uuid,
    },
}

/// What to do when the browser comes back.
#[derive(Debug)]
#[non_exhaustive]
pub struct Errand {
    pub purpose: Purpose,
    /// The page that was asked for.
    pub next: String,
    /// The form that was posted to that page.
    pub carry: String,
}

impl Errand {
    pub fn sign_in(next: &str, carry: &str) -> Self {
        Self {
            purpose: Purpose::SignIn,
            next: next.into(),
            carry: carry.into(),
        }
    }

    /// For a person whose link [`redeem`](crate::links::redeem) has just accepted.
    pub fn welcome(person: &Person) -> Self {
        Self {
            purpose: Purpose::Welcome { user: person.id },
            ..Self::sign_in("/", "")
        }
    }

    /// It asks for the password again, as every change to the account does.
    pub async fn link(store: &Store, actor: &Actor, current: &str) -> Result<Self> {
        password::confirm(store, actor, current).await?;
        let purpose = Purpose::Link {
            user: actor.user,
            session: actor.session.ok_or(Error::NotFound("session"))?,
        };
        Ok(Self {
            purpose,
            ..Self::sign_in("/account", "")
        })
    }
}

fn unknown() -> Error {
    refusal("This sign-in has expired, has been used, or began in another browser. Start it again.")
}

impl Visit {
    /// `browser` is the secret in its cookie.
    pub fn new(browser: &str) -> Self {
        Self::returning(browser, &new_secret())
    }

    pub fn returning(browser: &str, state: &str) -> Self {
        Self {
            browser: browser.into(),
            state: state.into(),
        }
    }

    pub fn state(&self) -> &str {
        &self.state
    }

    pub fn nonce(&self) -> String {
        hex::encode(self.derive("nonce"))
    }

    /// PKCE's code verifier.
    pub fn verifier(&self) -> String {
        hex::encode(self.derive("verifier"))
    }

    fn derive(&self, purpose: &str) -> Vec<u8> {
        let parts = [purpose, self.browser.as_str(), self.state.as_str()];
        digest(parts.map(digest).concat())
    }

    #[tracing::instrument(skip_all)]
    pub async fn begin(&self, store: &Store, errand: &Errand) -> Result<()> {
        let (user, session) = match errand.purpose {
            Purpose::SignIn => (None, None),
            Purpose::Welcome { user } => (Some(user), None),
            Purpose::Link { user, session } => (Some(user), Some(session)),
        };
        let stored = sqlx::query_file!(
            "src/directory/begin.sql",
            self.derive("row"),
            user,
            session,
            errand.next,
            errand.carry,
            VISIT_LIFE.as_seconds_f64(),
            MOST_CARRIED
        )
        .execute(&store.pool)
        .await?;
        if stored.rows_affected() == 0 {
            return Err(refusal(
                "Too many sign-ins through the directory are open. Sign in with your password.",
            ));
        }
        Ok(())
    }

    /// It works once.
    #[tracing::instrument(skip_all)]
    pub async fn end(&self, store: &Store) -> Result<Errand> {
        self.take(store, false).await
    }

    pub(super) async fn take(&self, store: &Store, awaits_code: bool) -> Result<Errand> {
        let row = sqlx::query!(
            "delete from directory_visits
             where hash = $1 and awaits_code = $2 and expires_at > now()
             returning user_id, session_id, next, carry",
            self.derive("row"),
            awaits_code
        )
        .fetch_optional(&store.pool)
        .await?
        .ok_or_else(unknown)?;
        let purpose = match (row.user_id.filter(|_| !awaits_code), row.session_id) {
            (None, _) => Purpose::SignIn,
            (Some(user), None) => Purpose::Welcome { user },
            (Some(user), Some(session)) => Purpose::Link { user, session },
        };
        Ok(Errand {
            purpose,
            next: row.next,
            carry: row.carry,
        })
    }

    pub(super) async fn await_code(
        &self,
        store: &Store,
        user: Uuid,
        errand: &Errand,
    ) -> Result<()> {
        sqlx::query!(
            "insert into directory_visits (hash, user_id, awaits_code, next, carry, expires_at)
             values ($1, $2, true, $3, $4, now() + make_interval(secs => $5))",
            self.derive("row"),
            user,
            errand.next,
            errand.carry,
            VISIT_LIFE.as_seconds_f64()
        )
        .execute(&store.pool)
        .await?;
        Ok(())
    }

    pub(super) async fn owing_code(&self, store: &Store) -> Result<Uuid> {
        let user = sqlx::query_scalar!(
            "select user_id
             from directory_visits
             where hash = $1 and awaits_code and expires_at > now()",
            self.derive("row")
        );
        let user = user.fetch_optional(&store.pool).await?;
        user.flatten().ok_or_else(unknown)
    }
}
