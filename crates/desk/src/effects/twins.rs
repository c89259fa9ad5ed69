//! Finding the messages in force that have the same text and area as a new one.

use sqlx::PgPool;
use store::{LookUp, Result};
use time::OffsetDateTime;
use uuid::Uuid;

#[derive(Clone)]
pub(super) struct Twins {
    pub provider: Uuid,
    pub body_hash: Vec<u8>,
    pub at: OffsetDateTime,
}

#[async_trait::async_trait]
impl LookUp for Twins {
    type Found = Vec<Uuid>;

    async fn all(pool: &PgPool, wanted: &[Self]) -> Result<Vec<Vec<Uuid>>> {
        let hashes: Vec<_> = wanted.iter().map(|one| one.body_hash.clone()).collect();
        let times: Vec<_> = wanted.iter().map(|one| one.at).collect();
        let providers: Vec<_> = wanted.iter().map(|one| one.provider).collect();
        // Compared as text, the provider leaves the planner only the index of hashes.
        let query = sqlx::query_scalar!(
            r#"select array(
                   select id
                   from messages
                   where body_hash = wanted.hash
                     and in_force_until > wanted.at
                     and provider_id::text = wanted.provider::text
                   limit 2
               ) as "twins!"
               from unnest($1::bytea[], $2::timestamptz[], $3::uuid[])
                   with ordinality wanted (hash, at, provider)
               order by ordinality"#,
            &hashes,
            &times,
            &providers
        );
        Ok(query.fetch_all(pool).await?)
    }
}
