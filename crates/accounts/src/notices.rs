//! Tells people by mail when their credentials change.
//!
//! A notice is queued in the transaction of the change, and [`Postman`] sends it later. So the
//! change never waits for the mail server, and never happens without its notice.

mod postman;

use sqlx::PgConnection;
use store::{Result, Store};
use time::OffsetDateTime;
use uuid::Uuid;

use crate::Actor;
pub use postman::Postman;

const MOST_SHOWN: i64 = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Change<'a> {
    PasswordSet,
    PasswordChanged,
    /// A link that sets the password was shown to someone, and not mailed.
    LinkByHand,
    /// The second factor was removed, and a link was made.
    Reset,
    SecondFactorOn,
    SecondFactorOff,
    RecoveryCodes,
    /// The new e-mail address, or none.
    Address(Option<&'a str>),
    /// The new role and state, in words.
    Access(&'a str),
    DirectoryLinked,
    DirectoryUnlinked,
}

impl Change<'_> {
    fn headline(self) -> &'static str {
        match self {
            Self::PasswordSet => "Your password was set",
            Self::PasswordChanged => "Your password was changed",
            Self::LinkByHand => "A password link was made for your account",
            Self::Reset => "Your account was reset",
            Self::SecondFactorOn => "Your second factor was turned on",
            Self::SecondFactorOff => "Your second factor was turned off",
            Self::RecoveryCodes => "Your recovery codes were replaced",
            Self::Address(_) => "Your e-mail address was changed",
            Self::Access(_) => "Your access was changed",
            Self::DirectoryLinked => "Your account was linked to the directory",
            Self::DirectoryUnlinked => "Your account is no longer linked to the directory",
        }
    }

    fn consequence(self) -> String {
        match self {
            Self::PasswordSet => "A password link was used for this.".into(),
            Self::PasswordChanged => "Your other sessions have ended.".into(),
            Self::LinkByHand => "Whoever has the link can set your password.".into(),
            Self::Reset => "The second factor was removed, and a password link was made.".into(),
            Self::SecondFactorOn => "You now need a code to sign in.".into(),
            Self::SecondFactorOff => "Signing in no longer needs a code.".into(),
            Self::RecoveryCodes => "The old codes no longer work.".into(),
            Self::Address(Some(address)) => format!("Mail now goes to {address}."),
            Self::Address(None) => "The account now has no address, and gets no mail.".into(),
            Self::Access(access) => format!("The account is now: {access}."),
            Self::DirectoryLinked => "That directory account can now sign in as you.".into(),
            Self::DirectoryUnlinked => "You now need your password to sign in.".into(),
        }
    }
}

/// Queues a mail to the owner of the account `user`. Call it in the transaction of the change,
/// before the audit entry. An account with no address gets none, and neither does training.
#[tracing::instrument(skip_all, fields(%user))]
pub async fn tell(
    tx: &mut PgConnection,
    actor: &Actor,
    user: Uuid,
    change: Change<'_>,
) -> Result<()> {
    let words = format!(
        "{}. {}\n\n{}\n\nIf you did not expect this, tell your manager or the administrator now.",
        change.headline(),
        change.consequence(),
        circumstances(actor)
    );
    queue(tx, &[user], change.headline(), &words).await
}

/// Who did it, when and from where.
pub(crate) fn circumstances(actor: &Actor) -> String {
    format!(
        "Done by: {}\nFrom: {}\nTime: {} UTC",
        actor.username,
        actor.source,
        sheet::show_time(OffsetDateTime::now_utc())
    )
}

/// To the addresses that these accounts have at this point of the transaction.
pub(crate) async fn queue(
    tx: &mut PgConnection,
    users: &[Uuid],
    headline: &str,
    words: &str,
) -> Result<()> {
    sqlx::query!(
        r"insert into account_notices (user_id, address, subject, body)
          select id, email, $2, format(E'%s (%s),\n\n%s', name, username, $3::text)
          from users, installation
          where id = any($1) and email is not null and mode = 'live'",
        users,
        format!("Allships: {headline}"),
        words
    )
    .execute(tx)
    .await?;
    Ok(())
}

/// A notice that the mail server has not taken.
#[derive(Debug)]
#[non_exhaustive]
pub struct Unsent {
    pub made_at: OffsetDateTime,
    pub address: String,
    pub subject: String,
    pub fault: String,
    /// None once it is given up.
    pub due_at: Option<OffsetDateTime>,
}

/// The newest hundred for a provider's people, or with no provider for the administrators.
pub async fn unsent(store: &Store, actor: &Actor, provider: Option<Uuid>) -> Result<Vec<Unsent>> {
    actor.oversees(provider)?;
    let query = sqlx::query_as!(
        Unsent,
        r#"select made_at, address, subject, fault as "fault!", due_at
           from account_notices
           join users u on u.id = user_id
           where provider_id is not distinct from $1 and fault is not null
           order by made_at desc
           limit $2"#,
        provider,
        MOST_SHOWN
    );
    Ok(query.fetch_all(&store.pool).await?)
}

/// Forgets week-old notices: those given up, and those of a portal that has no mail server.
#[tracing::instrument(skip_all)]
pub async fn tidy(store: &Store) -> Result<()> {
    sqlx::query!(
        "delete from account_notices
         where made_at < now() - interval '7 days' and (due_at is null or attempts = 0)"
    )
    .execute(&store.pool)
    .await?;
    Ok(())
}
