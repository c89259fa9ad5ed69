//! CAP alerts, and the Atom feed that announces them.

use desk::public::{Published, Selection};
use egc::Kind;
use msi::exchange::cap::{self, Earlier};
use msi::exchange::{Cancellation, atom_with_cancellations};
use store::{Error, Result};
use time::{Duration, OffsetDateTime};

use crate::Publisher;

/// For so long the feed keeps a `Cancel`, for those who ask seldom.
const ANNOUNCED_FOR: Duration = Duration::days(2);

impl Publisher {
    pub async fn alert(&self, message: &Published) -> Result<String> {
        if message.notice.kind != Kind::MetWarning {
            return Err(Error::NotFound("document"));
        }
        let earlier = sqlx::query_as!(
            Earlier,
            r#"select id::text as "id!", start_at as sent
               from replacements
               join messages on id = replaced_id
               where replacement_id = $1
                 and kind = 'met-warning'
                 and published
                 and start_at <= $2
               order by start_at"#,
            message.id,
            message.notice.issued_at
        )
        .fetch_all(&self.store.pool)
        .await?;
        let translation = message.translation.as_ref();
        Ok(cap::alert(&message.notice, &earlier, translation))
    }

    /// The `Cancel` of a met warning that was cancelled with no message to say so.
    pub fn cancel(message: &Published) -> Result<String> {
        let at = message
            .withdrawn_at
            .filter(|_| message.notice.kind == Kind::MetWarning);
        Ok(cap::cancel(
            &message.notice,
            at.ok_or(Error::NotFound("document"))?,
        ))
    }

    pub async fn feed(&self, selection: Selection) -> Result<String> {
        let now = self.store.clock.now();
        let ended = sqlx::query_file!(
            "src/alerts/ended.sql",
            self.provider.id,
            now,
            now - ANNOUNCED_FOR
        )
        .fetch_one(&self.store.pool)
        .await?;
        let mut entries = self.in_force(selection).await?;
        let lately = if selection.subject.is_none() {
            self.messages(&ended.met_warnings).await?
        } else {
            Vec::new()
        };
        // A message that only cancels is never in force, and is itself the `Cancel`.
        let is_momentary = |one: &&Published| one.notice.ends_at <= Some(one.notice.issued_at);
        entries.extend(lately.iter().filter(is_momentary).cloned());
        let cancellations: Vec<_> = lately.iter().filter_map(cancellation).collect();
        let notices: Vec<_> = entries.into_iter().map(|one| one.notice).collect();
        let starts = notices.iter().map(|notice| notice.issued_at);
        let updated = starts.chain(ended.last_at).max();
        Ok(atom_with_cancellations(
            &self.provider.name,
            &self.url,
            updated.unwrap_or(OffsetDateTime::UNIX_EPOCH),
            &notices,
            &cancellations,
        ))
    }
}

fn cancellation(message: &Published) -> Option<Cancellation<'_>> {
    Some(Cancellation {
        notice: &message.notice,
        at: message.withdrawn_at?,
    })
}
