//! An incident's log, which can be added to and never edited. Every change to an incident goes
//! through here.

use accounts::{Actor, Right};
use serde::Serialize;
use sqlx::{Postgres, Transaction};
use store::field::{Checks, printable, tidied};
use store::{Error, Result, Signal, Store};
use time::OffsetDateTime;
use uuid::Uuid;
use validator::Validate;

use crate::traffic::Outcome;
use crate::{Casualty, Incident, Phase};

const LONGEST_TEXT: u64 = 4000;

#[derive(Clone, Debug, Serialize, utoipa::ToSchema)]
#[schema(as = ChatLine)]
#[non_exhaustive]
pub struct Entry {
    pub seq: i32,
    #[serde(with = "time::serde::rfc3339")]
    pub at: OffsetDateTime,
    pub author: String,
    #[serde(skip)]
    pub kind: String,
    pub text: String,
}

/// A transaction that holds one incident's row.
pub(crate) struct Change<'a> {
    pub tx: Transaction<'static, Postgres>,
    pub incident: Incident,
    pub store: &'a Store,
    author: String,
}

#[derive(Validate)]
struct Written<'a> {
    #[validate(length(max = LONGEST_TEXT), custom(function = "printable"))]
    text: &'a str,
}

pub(crate) fn checked_text(text: &str) -> Result<String> {
    let text = tidied(text);
    let mut checks = Checks::of(&Written { text: &text });
    if text.is_empty() {
        checks.refuse("text", "The text is empty. Type it first.");
    }
    checks.finish_with(Some(text))
}

pub(crate) fn signature(actor: &Actor) -> String {
    actor.provider.as_ref().map_or_else(
        || actor.username.clone(),
        |centre| format!("{} ({})", centre.name, actor.username),
    )
}

impl<'a> Change<'a> {
    pub async fn within(
        store: &'a Store,
        mut tx: Transaction<'static, Postgres>,
        id: Uuid,
        author: String,
    ) -> Result<Self> {
        sqlx::query!(
            "select id
             from incidents
             where id = $1
             for no key update",
            id
        )
        .fetch_optional(&mut *tx)
        .await?;
        let incident = Incident::load(&mut *tx, &[id])
            .await?
            .pop()
            .ok_or(Error::NotFound("incident"))?;
        Ok(Self {
            tx,
            incident,
            store,
            author,
        })
    }

    /// Closed or not.
    pub async fn by_any_centre(store: &'a Store, actor: &Actor, id: Uuid) -> Result<Self> {
        actor.need(Right::Rescue)?;
        let change = Self::within(store, store.pool.begin().await?, id, signature(actor)).await?;
        if change.incident.is_open_to(actor) {
            Ok(change)
        } else {
            Err(Error::NotFound("incident"))
        }
    }

    pub async fn by_centre(store: &'a Store, actor: &Actor, id: Uuid) -> Result<Self> {
        let change = Self::by_any_centre(store, actor, id).await?;
        change.incident.need_open()?;
        Ok(change)
    }

    pub async fn by_leader(store: &'a Store, actor: &Actor, id: Uuid) -> Result<Self> {
        let change = Self::by_centre(store, actor, id).await?;
        change.incident.need_leader(actor)?;
        Ok(change)
    }

    /// Passes if it is open, and the actor's centre is in charge.
    pub fn led_by(&self, actor: &Actor) -> Result<&Self> {
        if !self.incident.is_open_to(actor) {
            return Err(Error::NotFound("incident"));
        }
        self.incident.need_open()?;
        self.incident.need_leader(actor)?;
        Ok(self)
    }

    /// Goes on with another incident, in the same transaction.
    pub async fn turn_to(self, id: Uuid) -> Result<Self> {
        Self::within(self.store, self.tx, id, self.author).await
    }

    pub async fn reload(&mut self) -> Result<()> {
        let mut loaded = Incident::load(&mut *self.tx, &[self.incident.id]).await?;
        self.incident = loaded.pop().ok_or(Error::NotFound("incident"))?;
        Ok(())
    }

    /// One that still rings keeps its time, so that further alerts do not put escalation off.
    pub async fn ring(&mut self, since: OffsetDateTime) -> Result<()> {
        sqlx::query!(
            "update incidents
             set
                 ringing_since = coalesce(ringing_since, $2),
                 escalated = escalated and ringing_since is not null
             where id = $1",
            self.incident.id,
            since
        )
        .execute(&mut *self.tx)
        .await?;
        Ok(())
    }

    pub async fn note_relayed(&mut self, place: &str) -> Result<()> {
        sqlx::query!(
            "update incidents
             set relayed_place = $2
             where id = $1",
            self.incident.id,
            place
        )
        .execute(&mut *self.tx)
        .await?;
        Ok(())
    }

    pub async fn close(&mut self, outcome: Option<Outcome>) -> Result<()> {
        sqlx::query!(
            "update incidents
             set closed_at = $2, outcome = $3, ringing_since = null, handover_to = null
             where id = $1",
            self.incident.id,
            self.store.clock.now(),
            outcome.map(Outcome::name)
        )
        .execute(&mut *self.tx)
        .await?;
        Ok(())
    }

    pub async fn log(&mut self, kind: &str, text: &str) -> Result<()> {
        self.log_once(kind, text, None).await
    }

    /// The same author's key writes only once.
    pub async fn log_once(&mut self, kind: &str, text: &str, key: Option<&str>) -> Result<()> {
        sqlx::query!(
            "insert into incident_log (incident_id, seq, at, author, kind, text, key)
             select $1, coalesce(max(seq), 0) + 1, $2, $3, $4, $5, left($6, 200)
             from incident_log
             where incident_id = $1
             on conflict (incident_id, author, key) do nothing",
            self.incident.id,
            self.store.clock.now(),
            self.author,
            kind,
            text,
            key.filter(|key| !key.is_empty())
        )
        .execute(&mut *self.tx)
        .await?;
        Ok(())
    }

    pub async fn save(&mut self, phase: Phase, casualty: &Casualty) -> Result<()> {
        sqlx::query!(
            "update incidents
             set phase = $2, casualty = $3, ships = $4, marks = $5
             where id = $1",
            self.incident.id,
            phase.name(),
            serde_json::json!(casualty),
            &casualty.ships(),
            &casualty.numbers()
        )
        .execute(&mut *self.tx)
        .await?;
        Ok(())
    }

    /// False if it already took part.
    pub async fn bring_in(&mut self, centre: Uuid) -> Result<bool> {
        self.incident.centres.push(centre);
        let added = sqlx::query!(
            "with returned as (
                 delete from incident_former_centres
                 where centre_id = $1 and incident_id = $2
             )
             insert into incident_centres (centre_id, incident_id)
             values ($1, $2)
             on conflict do nothing",
            centre,
            self.incident.id
        );
        Ok(added.execute(&mut *self.tx).await?.rows_affected() == 1)
    }

    pub async fn commit(self) -> Result<()> {
        self.tx.commit().await?;
        for centre in &self.incident.centres {
            self.store.signal(Signal::Watch(*centre));
        }
        if self.incident.centre_id.is_none() {
            self.store.signal(Signal::Watch(Uuid::nil()));
        }
        self.store.signal(Signal::Ships);
        Ok(())
    }
}

impl Incident {
    pub(crate) fn need_open(&self) -> Result<()> {
        if self.closed_at.is_none() {
            return Ok(());
        }
        Err(Error::Conflict(
            "This incident is closed. Enter a new alert if it has started again.".into(),
        ))
    }

    pub(crate) fn need_leader(&self, actor: &Actor) -> Result<()> {
        if self.is_led_by(actor) {
            return Ok(());
        }
        Err(Error::Forbidden(
            "Only the centre in charge can do this. Ask them to hand it over.".into(),
        ))
    }

    /// The oldest first.
    pub async fn log(&self, store: &Store) -> Result<Vec<Entry>> {
        let entries = sqlx::query_as!(
            Entry,
            "select seq, at, author, kind, text
             from incident_log
             where incident_id = $1
             order by seq",
            self.id
        );
        Ok(entries.fetch_all(&store.pool).await?)
    }

    /// Also after it is closed, since news comes late.
    #[tracing::instrument(skip_all, fields(%id))]
    pub async fn add_note(
        store: &Store,
        actor: &Actor,
        id: Uuid,
        text: &str,
        key: Option<&str>,
    ) -> Result<()> {
        let mut change = Change::by_any_centre(store, actor, id).await?;
        change.log_once("note", &checked_text(text)?, key).await?;
        change.commit().await
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_text_is_stored_trimmed_with_plain_line_ends() {
        assert_eq!(checked_text(" one\r\ntwo ").unwrap(), "one\ntwo");
    }

    #[test]
    fn a_text_over_the_limit_is_told_its_length() {
        let refusal = checked_text(&"x".repeat(4001)).unwrap_err().to_string();
        assert!(refusal.contains("4001 characters, and the limit is 4000"));
    }
}
