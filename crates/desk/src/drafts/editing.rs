//! Saves from an open form. They can arrive twice, out of order, or after the message has gone.

use accounts::{Actor, Right};
use egc::Problem;
use serde_json::json;
use sqlx::PgConnection;
use store::{Result, Store};
use time::OffsetDateTime;
use uuid::Uuid;

use super::{Draft, MOST, closed, lock, too_many};
use crate::Fields;

const DRAFT: &str = "draft";
const EDITOR: &str = "draft_editor";
const SEEN: &str = "draft_seen";
const CHANGE: &str = "draft_change";
const CHANGED_ELSEWHERE: &str = "This draft was changed in another window, and your text does not \
    have that change. Read the other text in Drafts before you send this one.";
const CLOSED_ELSEWHERE: &str = "This draft was already sent or discarded. Check the warnings in \
    force before you send this text.";
const WAITING_ELSEWHERE: &str = "This draft already waits for approval. Read it in Drafts before \
    you send this text.";

/// What an open form knows of its draft. The form carries it in hidden fields.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Editing {
    pub draft: Uuid,
    /// Names the open form. It is also the id of the copy that the form saves to, if a colleague
    /// has changed the draft meanwhile.
    editor: Uuid,
    /// When the version that the form was opened from was saved. None for a new message.
    seen: Option<OffsetDateTime>,
    /// It rises with each change in the form.
    change: i64,
}

/// What became of a save that nobody pressed a button for.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Saved {
    /// This draft holds it, or a later change from the same form.
    As(Uuid),
    /// The draft was sent or discarded, or it waits for approval. Nothing was stored.
    TooLate,
}

struct Stored {
    editor: Option<Uuid>,
    saved_at: OffsetDateTime,
    is_waiting: bool,
}

impl Editing {
    /// None if the fields do not come from a form that saves itself.
    pub fn of(fields: &Fields) -> Option<Self> {
        let seen = fields.get(SEEN).parse().ok();
        Some(Self {
            draft: fields.get(DRAFT).parse().ok()?,
            editor: fields.get(EDITOR).parse().ok()?,
            seen: seen.and_then(|nanos| OffsetDateTime::from_unix_timestamp_nanos(nanos).ok()),
            change: fields.get(CHANGE).parse().unwrap_or(0),
        })
    }

    /// Names the form and its draft before the first save, so that every save finds the same one.
    pub fn begin(fields: &mut Fields) {
        for name in [DRAFT, EDITOR] {
            if fields.get(name).parse::<Uuid>().is_err() {
                fields.set(name, Uuid::now_v7());
            }
        }
    }

    /// The form saves itself.
    #[tracing::instrument(skip_all, fields(draft_id = %self.draft))]
    pub async fn save(&self, store: &Store, actor: &Actor, fields: &Fields) -> Result<Saved> {
        let provider = actor.provider_for(Right::Send)?.id;
        let mut tx = store.pool.begin().await?;
        lock(&mut tx, provider).await?;
        let Some(id) = self.target(&mut tx, provider).await? else {
            return Ok(Saved::TooLate);
        };
        self.write(&mut tx, actor, id, fields, store.clock.now())
            .await?;
        tx.commit().await?;
        Ok(Saved::As(id))
    }

    /// Its user asks for a save, so it always takes place: if need be, as a new draft.
    #[tracing::instrument(skip_all, fields(draft_id = %self.draft))]
    pub async fn save_now(&self, store: &Store, actor: &Actor, fields: &Fields) -> Result<Uuid> {
        let provider = actor.provider_for(Right::Send)?.id;
        let mut tx = store.pool.begin().await?;
        lock(&mut tx, provider).await?;
        let id = self.target(&mut tx, provider).await?;
        let id = id.unwrap_or_else(Uuid::now_v7);
        // The button outranks every save that this form has made, or has on its way.
        let stored = sqlx::query_scalar!(
            "select change
             from drafts
             where id = $1 and editor = $2",
            id,
            self.editor
        );
        let stored = stored.fetch_optional(&mut *tx).await?.unwrap_or(0);
        let latest = Self {
            change: self.change.max(stored).saturating_add(1),
            ..*self
        };
        latest
            .write(&mut tx, actor, id, fields, store.clock.now())
            .await?;
        tx.commit().await?;
        Ok(id)
    }

    /// What the sender must know if another window has changed, sent or discarded the draft.
    pub async fn advice(&self, store: &Store, actor: &Actor) -> Result<Option<Problem>> {
        let provider = actor.provider_for(Right::Send)?.id;
        let mut connection = store.pool.acquire().await?;
        let words = match stored(&mut connection, provider, self.draft).await? {
            Some(stored) if stored.is_waiting => WAITING_ELSEWHERE,
            Some(stored) if !self.owns(&stored) => CHANGED_ELSEWHERE,
            None if closed::has(&mut connection, provider, self.draft).await? => CLOSED_ELSEWHERE,
            _ => return Ok(None),
        };
        Ok(Some(Problem::advice("draft-changed", "text", words)))
    }

    /// The message has gone, so its draft goes too, and no later save brings it back. What
    /// another window has written stays.
    #[tracing::instrument(skip_all, fields(draft_id = %self.draft))]
    pub async fn finish(&self, store: &Store, actor: &Actor) -> Result<()> {
        let provider = actor.provider_for(Right::Send)?.id;
        let stored = stored(&mut *store.pool.acquire().await?, provider, self.draft).await?;
        if stored.is_some_and(|stored| !stored.is_waiting && !self.owns(&stored)) {
            return closed::sent(store, actor, &[self.editor]).await;
        }
        closed::sent(store, actor, &[self.draft, self.editor]).await
    }

    /// No other form has changed it since this one was opened.
    fn owns(&self, stored: &Stored) -> bool {
        stored.editor == Some(self.editor) || Some(stored.saved_at) == self.seen
    }

    /// Discards the form as it stands, so that undoing gives back the very last words. False if it
    /// held nothing to discard.
    #[tracing::instrument(skip_all, fields(draft_id = %self.draft))]
    pub async fn discard(&self, store: &Store, actor: &Actor, fields: &Fields) -> Result<bool> {
        let is_blank = fields.get("text").trim().is_empty();
        let saved = if is_blank {
            let provider = actor.provider_for(Right::Send)?.id;
            self.target(&mut *store.pool.acquire().await?, provider)
                .await?
        } else {
            Some(self.save_now(store, actor, fields).await?)
        };
        let Some(id) = saved else {
            return Ok(false);
        };
        let was_stored = closed::discard(store, actor, id).await?;
        if !was_stored {
            // Its first save may still be on its way.
            closed::sent(store, actor, &[id]).await?;
        }
        Ok(was_stored)
    }

    /// The draft that this form may write to, if there is still one.
    async fn target(&self, tx: &mut PgConnection, provider: Uuid) -> Result<Option<Uuid>> {
        let may_begin = self.seen.is_none();
        let is_own = match stored(tx, provider, self.draft).await? {
            Some(stored) if stored.is_waiting => return Ok(None),
            Some(stored) => self.owns(&stored),
            None if may_begin && !closed::has(tx, provider, self.draft).await? => true,
            None => return Ok(None),
        };
        if is_own {
            return Ok(Some(self.draft));
        }
        // Somebody else has changed it. Neither text may be lost, so this one goes to a copy.
        Ok(match stored(tx, provider, self.editor).await? {
            Some(copy) if copy.editor == Some(self.editor) => Some(self.editor),
            None if !closed::has(tx, provider, self.editor).await? => Some(self.editor),
            _ => None,
        })
    }

    async fn write(
        &self,
        tx: &mut PgConnection,
        actor: &Actor,
        id: Uuid,
        fields: &Fields,
        now: OffsetDateTime,
    ) -> Result<()> {
        let provider = actor.provider_for(Right::Send)?.id;
        let mut message = fields.clone();
        for name in [DRAFT, EDITOR, SEEN, CHANGE] {
            message.0.remove(name);
        }
        let others = sqlx::query_scalar!(
            r#"select count(*) as "count!"
               from drafts
               where provider_id = $1 and id <> $2"#,
            provider,
            id
        );
        if others.fetch_one(&mut *tx).await? >= MOST {
            return Err(too_many());
        }
        sqlx::query!(
            "insert into drafts (id, provider_id, author_id, fields, saved_at, editor, change)
             values ($1, $2, $3, $4, $5, $6, $7)
             on conflict (id) do update
             set author_id = $3, fields = $4, saved_at = $5, editor = $6, change = $7
             where drafts.provider_id = $2
               and drafts.for_review is null
               and (drafts.editor is distinct from $6 or drafts.change < $7)",
            id,
            provider,
            actor.user,
            json!(message),
            now,
            self.editor,
            self.change
        )
        .execute(tx)
        .await?;
        Ok(())
    }
}

async fn stored(tx: &mut PgConnection, provider: Uuid, id: Uuid) -> Result<Option<Stored>> {
    // The row's lock holds off those who remove a draft without taking the desk's.
    let stored = sqlx::query_as!(
        Stored,
        r#"select editor, saved_at, for_review is not null as "is_waiting!"
           from drafts
           where id = $1 and provider_id = $2
           for update"#,
        id,
        provider
    );
    Ok(stored.fetch_optional(tx).await?)
}

impl Draft {
    /// Its fields, for a form that goes on with it.
    pub fn into_form(self) -> Fields {
        let mut fields = self.fields.0;
        fields.set(DRAFT, self.id);
        fields.set(EDITOR, Uuid::now_v7());
        fields.set(SEEN, self.saved_at.unix_timestamp_nanos());
        fields
    }
}
