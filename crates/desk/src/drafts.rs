//! Messages not yet issued. The whole watch shares them.

mod closed;
mod editing;

use accounts::{Actor, Right, audit, providers};
use serde_json::json;
use sqlx::types::Json;
use store::field::{Checks, one_line};
use store::{Error, Result, Store};
use time::OffsetDateTime;
use uuid::Uuid;
use validator::Validate;

use crate::{Fields, Order};
pub use closed::{Discarded, discard, discarded, restore, sent};
pub use editing::{Editing, Saved};

pub(crate) const MOST: i64 = 1000;

#[derive(Debug)]
#[non_exhaustive]
pub struct Draft {
    pub id: Uuid,
    pub author: Option<String>,
    pub fields: Json<Fields>,
    pub saved_at: OffsetDateTime,
    /// Where it came from, or why it came back.
    pub note: String,
    /// Set while it waits for a second person's approval.
    pub for_review: Option<Json<Order>>,
    pub(crate) author_id: Option<Uuid>,
    pub(crate) idempotency_key: Option<String>,
    /// Who made the keys of its author, if that is a service account.
    pub(crate) key_makers: Vec<Uuid>,
}

impl Draft {
    pub fn kind(&self) -> &'static str {
        kind_of(&self.fields)
    }

    pub fn opening(&self) -> String {
        opening_of(&self.fields)
    }
}

fn kind_of(fields: &Fields) -> &'static str {
    let kind = fields.get("kind").parse();
    kind.map_or("Message", egc::Kind::label)
}

fn opening_of(fields: &Fields) -> String {
    fields.get("text").chars().take(110).collect()
}

async fn load(store: &Store, actor: &Actor, id: Option<Uuid>) -> Result<Vec<Draft>> {
    let drafts = sqlx::query_as!(
        Draft,
        r#"select d.id, username as "author?", fields as "fields: Json<Fields>", saved_at,
                  note, for_review as "for_review: Json<Order>", author_id, idempotency_key,
                  array(select made_by
                        from service_keys
                        where user_id = author_id and made_by is not null) as "key_makers!"
           from drafts d
           left join users u on u.id = author_id
           where d.provider_id = $1 and ($2::uuid is null or d.id = $2)
           order by saved_at desc"#,
        actor.provider_for(Right::Read)?.id,
        id
    );
    Ok(drafts.fetch_all(&store.pool).await?)
}

pub async fn list(store: &Store, actor: &Actor) -> Result<Vec<Draft>> {
    load(store, actor, None).await
}

pub async fn get(store: &Store, actor: &Actor, id: Uuid) -> Result<Draft> {
    load(store, actor, Some(id))
        .await?
        .pop()
        .ok_or(Error::NotFound("draft"))
}

#[tracing::instrument(skip_all, fields(draft_id = %id))]
pub async fn save(store: &Store, actor: &Actor, id: Uuid, fields: &Fields) -> Result<()> {
    let saved = sqlx::query!(
        "insert into drafts (id, provider_id, author_id, fields, saved_at)
         select $1, $2, $3, $4, $5
         where (select count(*) from drafts where provider_id = $2 and id <> $1) < $6
         on conflict (id) do update
         set author_id = $3, fields = $4, saved_at = $5, for_review = null, editor = null
         where drafts.provider_id = $2",
        id,
        actor.provider_for(Right::Send)?.id,
        actor.user,
        json!(fields),
        store.clock.now(),
        MOST
    )
    .execute(&store.pool)
    .await?;
    if saved.rows_affected() != 1 {
        return Err(too_many());
    }
    Ok(())
}

pub(crate) fn too_many() -> Error {
    let message = format!("A provider can have {MOST} drafts at most. Discard some.");
    Error::refuse("too-many", "draft", message)
}

/// Puts a draft on a provider's desk, in place of any that has this id.
pub(crate) async fn deliver(
    tx: &mut sqlx::PgConnection,
    id: Uuid,
    provider: Uuid,
    fields: &Fields,
    note: &str,
    now: OffsetDateTime,
) -> Result<()> {
    sqlx::query!(
        "insert into drafts (id, provider_id, fields, saved_at, note)
         values ($1, $2, $3, $4, $5)
         on conflict (id) do update
         set fields = $3, saved_at = $4, note = $5, for_review = null, editor = null
         where drafts.provider_id = $2",
        id,
        provider,
        json!(fields),
        now,
        note
    )
    .execute(tx)
    .await?;
    Ok(())
}

#[derive(Validate)]
struct Passing<'a> {
    #[validate(length(max = 500), custom(function = "one_line"))]
    remark: &'a str,
}

/// Passes a warning to a neighbouring coordinator, or asks one to send it. It arrives as a draft.
#[tracing::instrument(skip_all, fields(%to))]
pub async fn pass(
    store: &Store,
    actor: &Actor,
    to: Uuid,
    fields: &Fields,
    remark: &str,
) -> Result<()> {
    let from = actor.provider_for(Right::Send)?;
    let to = providers::get(store, to).await?;
    let now = store.clock.now();
    let remark = remark.trim();
    let mut checks = Checks::of(&Passing { remark });
    checks
        .problems
        .extend(egc::Converted::from_typed(fields.get("text")).problems);
    let kind = checks.take("kind", fields.get("kind").parse());
    if let Some(kind) = kind
        && let Err(problem) = to.allows_kind(kind, now.date())
    {
        checks.problems.push(problem.in_field("to"));
    }
    let waiting = sqlx::query_scalar!("select count(*) from drafts where provider_id = $1", to.id)
        .fetch_one(&store.pool)
        .await?;
    if waiting >= Some(MOST / 2) {
        checks.refuse("to", "That provider has too many drafts. Telephone them.");
    }
    checks.finish()?;
    let mut tx = store.pool.begin().await?;
    let note = format!("From {} ({}). {remark}", from.name, actor.username);
    deliver(&mut tx, Uuid::now_v7(), to.id, fields, note.trim(), now).await?;
    let opening: String = fields.get("text").chars().take(200).collect();
    audit::record(&mut tx, actor, "message.pass", &to.name, &opening).await?;
    tx.commit().await?;
    store.signal(store::Signal::Watch(to.id));
    Ok(())
}

/// Until the transaction ends, no other opens or closes a draft of this provider.
async fn lock(tx: &mut sqlx::PgConnection, provider: Uuid) -> Result<()> {
    sqlx::query!(
        "select pg_advisory_xact_lock(hashtext('drafts'), hashtext($1::uuid::text))",
        provider
    )
    .execute(tx)
    .await?;
    Ok(())
}
