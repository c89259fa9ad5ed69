//! Messages not yet issued. The whole watch shares them.

use accounts::{Actor, Right};
use serde_json::json;
use sqlx::types::Json;
use store::{Error, Result, Store};
use time::OffsetDateTime;
use uuid::Uuid;

use crate::Fields;

const MOST: i64 = 1000;

#[derive(Debug)]
#[non_exhaustive]
pub struct Draft {
    pub id: Uuid,
    pub author: Option<String>,
    pub fields: Json<Fields>,
    pub saved_at: OffsetDateTime,
}

impl Draft {
    pub fn kind(&self) -> &'static str {
        self.fields.get("kind").parse().map_or("Message", egc::Kind::label)
    }

    pub fn opening(&self) -> String {
        self.fields.get("text").chars().take(110).collect()
    }
}

async fn load(store: &Store, actor: &Actor, id: Option<Uuid>) -> Result<Vec<Draft>> {
    let drafts = sqlx::query_as!(
        Draft,
        r#"select d.id, username as "author?", fields as "fields: Json<Fields>", saved_at
           from drafts d left join users u on u.id = author_id
           where d.provider_id = $1 and ($2::uuid is null or d.id = $2) order by saved_at desc"#,
        actor.provider_for(Right::Read)?.id,
        id
    );
    Ok(drafts.fetch_all(&store.pool).await?)
}

pub async fn list(store: &Store, actor: &Actor) -> Result<Vec<Draft>> {
    load(store, actor, None).await
}

pub async fn get(store: &Store, actor: &Actor, id: Uuid) -> Result<Draft> {
    load(store, actor, Some(id)).await?.pop().ok_or(Error::NotFound("draft"))
}

pub async fn save(store: &Store, actor: &Actor, id: Uuid, fields: &Fields) -> Result<()> {
    let saved = sqlx::query!(
        "insert into drafts (id, provider_id, author_id, fields, saved_at)
         select $1, $2, $3, $4, $5 where (select count(*) from drafts where provider_id = $2 and id <> $1) < $6
         on conflict (id) do update set author_id = $3, fields = $4, saved_at = $5 where drafts.provider_id = $2",
        id,
        actor.provider_for(Right::Send)?.id,
        actor.user,
        json!(fields),
        store.clock.now(),
        MOST
    )
    .execute(&store.pool)
    .await?;
    (saved.rows_affected() == 1).then_some(()).ok_or_else(|| {
        Error::refuse("too-many", "draft", format!("The desk holds {MOST} drafts at most. Discard some."))
    })
}

/// False if there was no such draft.
pub async fn discard(store: &Store, actor: &Actor, id: Uuid) -> Result<bool> {
    let gone =
        sqlx::query!("delete from drafts where id = $1 and provider_id = $2", id, actor.provider_for(Right::Send)?.id);
    Ok(gone.execute(&store.pool).await?.rows_affected() == 1)
}
