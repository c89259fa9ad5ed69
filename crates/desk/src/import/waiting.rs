//! An import that waits for a second person. Even if nothing is broadcast, it puts warnings in
//! force and on the public pages.

use accounts::{Actor, Right, audit};
use msi::import::Incoming;
use sqlx::PgConnection;
use sqlx::types::Json;
use store::{Error, Result, Signal, Store};
use time::OffsetDateTime;
use uuid::Uuid;

use super::{Judged, Options, Row, commit, judge_all};

const MOST: i64 = 20;

#[derive(Debug)]
#[non_exhaustive]
pub struct WaitingImport {
    pub id: Uuid,
    pub author: String,
    pub count: i32,
    pub broadcast: bool,
    pub asked_at: OffsetDateTime,
}

impl WaitingImport {
    pub fn is_by(&self, actor: &Actor) -> bool {
        self.author == actor.username
    }
}

pub(super) async fn ask(
    tx: &mut PgConnection,
    actor: &Actor,
    rows: &[Row],
    options: &Options,
    now: OffsetDateTime,
) -> Result<()> {
    let taken = rows.iter().filter(|row| row.skipped.is_none());
    let warnings: Vec<_> = taken.map(|row| &row.warning).collect();
    let id = Uuid::now_v7();
    let stored = sqlx::query!(
        "insert into waiting_imports (id, provider_id, author_id, warnings, broadcast, asked_at)
         select $1, $2, $3, $4, $5, $6
         where (select count(*) from waiting_imports where provider_id = $2) < $7",
        id,
        actor.provider_for(Right::Manage)?.id,
        actor.user,
        Json(&warnings) as _,
        options.broadcast,
        now,
        MOST
    )
    .execute(&mut *tx)
    .await?;
    if stored.rows_affected() == 0 {
        let message = format!("{MOST} imports are already waiting for approval. Discard some.");
        return Err(Error::refuse("too-many", "file", message));
    }
    audit::record(tx, actor, "review.ask", "import", &id.to_string()).await
}

pub async fn list(store: &Store, actor: &Actor) -> Result<Vec<WaitingImport>> {
    let query = sqlx::query_as!(
        WaitingImport,
        r#"select w.id, username as author, jsonb_array_length(warnings) as "count!",
                  broadcast, asked_at
           from waiting_imports w
           join users u on u.id = author_id
           where w.provider_id = $1
           order by asked_at"#,
        actor.provider_for(Right::Read)?.id
    );
    Ok(query.fetch_all(&store.pool).await?)
}

pub async fn get(store: &Store, actor: &Actor, id: Uuid) -> Result<WaitingImport> {
    let all = list(store, actor).await?;
    let found = all.into_iter().find(|import| import.id == id);
    found.ok_or(Error::NotFound("import"))
}

/// What approving it would do now.
pub async fn rows(store: &Store, actor: &Actor, id: Uuid) -> Result<Vec<Row>> {
    let import = get(store, actor, id).await?;
    let author = author_of(store, &import).await?;
    Ok(judge_again(store, &author, &import).await?.rows)
}

/// Returns how many warnings are stored.
#[tracing::instrument(skip_all, fields(import_id = %id))]
pub async fn approve(store: &Store, actor: &Actor, id: Uuid) -> Result<usize> {
    actor.need(Right::Send)?;
    let import = get(store, actor, id).await?;
    if import.is_by(actor) {
        let why = "You imported these. Ask a colleague to approve them.";
        return Err(Error::Forbidden(why.into()));
    }
    let author = author_of(store, &import).await?;
    let accepted = judge_again(store, &author, &import).await?.accepted;
    let count = accepted.len();
    if count == 0 {
        let why = "None of these warnings can be imported now. Discard the import.";
        return Err(Error::Conflict(why.into()));
    }
    let mut tx = store.pool.begin().await?;
    remove(&mut tx, id).await?;
    let approved = Approved { by: actor, id };
    commit(store, tx, &author, accepted, Some(approved)).await?;
    Ok(count)
}

pub(super) struct Approved<'a> {
    pub by: &'a Actor,
    pub id: Uuid,
}

#[tracing::instrument(skip_all, fields(import_id = %id))]
pub async fn discard(store: &Store, actor: &Actor, id: Uuid) -> Result<()> {
    let provider = actor.provider_for(Right::Send)?.id;
    get(store, actor, id).await?;
    let mut tx = store.pool.begin().await?;
    remove(&mut tx, id).await?;
    audit::record(&mut tx, actor, "review.reject", "import", &id.to_string()).await?;
    tx.commit().await?;
    store.signal(Signal::Watch(provider));
    Ok(())
}

async fn remove(tx: &mut PgConnection, id: Uuid) -> Result<()> {
    let removed = sqlx::query!("delete from waiting_imports where id = $1", id);
    if removed.execute(tx).await?.rows_affected() == 0 {
        let why = "Someone has already approved or discarded this import.";
        return Err(Error::Conflict(why.into()));
    }
    Ok(())
}

async fn author_of(store: &Store, import: &WaitingImport) -> Result<Actor> {
    Actor::named(store, &import.author, "approved import").await
}

async fn judge_again(store: &Store, author: &Actor, import: &WaitingImport) -> Result<Judged> {
    let warnings = sqlx::query_scalar!(
        r#"select warnings as "warnings: Json<Vec<Incoming>>"
           from waiting_imports
           where id = $1"#,
        import.id
    )
    .fetch_optional(&store.pool)
    .await?
    .ok_or(Error::NotFound("import"))?;
    let options = Options::default().with_broadcast(import.broadcast);
    judge_all(store, author, warnings.0, &options).await
}
