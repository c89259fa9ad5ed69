//! Sends the queued notices, and tries again when the mail server fails.

use store::{Duty, Result, Store};
use uuid::Uuid;

use crate::{Actor, Mailer, Role, audit};

/// The pause doubles from a minute, so the last attempt is after about 17 hours.
const MOST_ATTEMPTS: i32 = 11;

pub struct Postman {
    store: Store,
    mailer: Mailer,
}

struct Notice {
    id: Uuid,
    provider_id: Option<Uuid>,
    username: String,
    address: String,
    subject: String,
    body: String,
    attempts: i32,
}

#[async_trait::async_trait]
impl Duty for Postman {
    async fn catch_up(&self) -> Result<()> {
        if !self.mailer.is_set_up() {
            return Ok(());
        }
        while let Some(notice) = self.claim().await? {
            let portal = self.mailer.url("");
            let body = format!("{}\n\n-- \nAllships at {portal}\n", notice.body);
            let sending = self.mailer.send(&notice.address, &notice.subject, &body);
            match sending.await {
                Ok(()) => self.forget(&notice).await?,
                Err(fault) => self.note_fault(&notice, &fault).await?,
            }
        }
        Ok(())
    }

    fn only_observes(&self) -> bool {
        true
    }
}

impl Postman {
    pub fn new(store: &Store, mailer: &Mailer) -> Self {
        Self {
            store: store.clone(),
            mailer: mailer.clone(),
        }
    }

    /// The time of its next attempt is also its lease.
    async fn claim(&self) -> Result<Option<Notice>> {
        let query = sqlx::query_as!(
            Notice,
            "update account_notices n
             set attempts = attempts + 1,
                 due_at = now() + interval '1 minute' * 2 ^ attempts
             from users u
             where u.id = user_id
                 and n.id = (select id
                             from account_notices
                             where due_at <= now()
                             order by due_at
                             limit 1
                             for update skip locked)
             returning n.id, provider_id, username, address, subject, body, attempts"
        );
        Ok(query.fetch_optional(&self.store.pool).await?)
    }

    async fn forget(&self, notice: &Notice) -> Result<()> {
        sqlx::query!("delete from account_notices where id = $1", notice.id)
            .execute(&self.store.pool)
            .await?;
        Ok(())
    }

    async fn note_fault(&self, notice: &Notice, fault: &str) -> Result<()> {
        tracing::warn!(account = notice.username, "a notice was not sent: {fault}");
        let is_given_up = notice.attempts >= MOST_ATTEMPTS;
        let mut tx = self.store.pool.begin().await?;
        sqlx::query!(
            "update account_notices
             set fault = $2, due_at = case when not $3 then due_at end
             where id = $1",
            notice.id,
            fault,
            is_given_up
        )
        .execute(&mut *tx)
        .await?;
        if is_given_up {
            audit::record_for(
                &mut tx,
                &Actor::new(Uuid::nil(), "portal", Role::Viewer, "mail"),
                notice.provider_id,
                "notice.fail",
                &notice.username,
                &format!("{}. {fault}", notice.subject),
            )
            .await?;
        }
        Ok(tx.commit().await?)
    }
}
