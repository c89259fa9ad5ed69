//! Finding the session of a request.

use sqlx::PgPool;
use store::{LookUp, Result};
use uuid::Uuid;

use crate::Role;

/// A token names its session by id, and a cookie by its hash.
#[derive(Clone)]
pub(super) struct Wanted {
    pub id: Option<Uuid>,
    pub cookie_hash: Option<Vec<u8>>,
}

#[derive(Clone)]
pub(super) struct Live {
    /// Of the one that was wanted, counted from 1.
    place: i64,
    pub id: Uuid,
    pub user_id: Uuid,
    pub provider_id: Option<Uuid>,
    pub username: String,
    pub name: String,
    pub role: Role,
    pub revision: i64,
    pub has_totp: bool,
    pub stale: bool,
}

#[async_trait::async_trait]
impl LookUp for Wanted {
    type Found = Option<Live>;

    async fn all(pool: &PgPool, wanted: &[Self]) -> Result<Vec<Option<Live>>> {
        let ids: Vec<_> = wanted.iter().map(|one| one.id).collect();
        let cookies: Vec<_> = wanted.iter().map(|one| one.cookie_hash.clone()).collect();
        let query = sqlx::query_file_as!(Live, "src/sessions/resume.sql", ids as _, cookies as _);
        let mut found = vec![None; wanted.len()];
        for live in query.fetch_all(pool).await? {
            let place = live.place as usize - 1;
            found[place] = Some(live);
        }
        Ok(found)
    }
}
