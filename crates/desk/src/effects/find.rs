//! Looks up the provider's messages that a new one may affect.

use chart::Navarea;
use egc::Kind;
use msi::Reference;
use scheduler::Area;
use sqlx::types::Json;
use store::{Result, Store};
use time::OffsetDateTime;
use uuid::Uuid;

use super::Ended;
use super::twins::Twins;

pub(super) struct Finder<'a> {
    pub store: &'a Store,
    pub provider: Uuid,
    pub now: OffsetDateTime,
}

pub(super) struct Found {
    pub id: Uuid,
    kind: String,
    series: Option<String>,
    number: Option<i32>,
    year: Option<i32>,
    start_at: OffsetDateTime,
    regions: Vec<String>,
    pub can_end: bool,
}

pub(super) struct Report {
    pub id: Uuid,
    pub area: Json<Area>,
    pub text: String,
    pub is_numbered: bool,
}

pub(super) struct MetWarning {
    pub id: Uuid,
    pub start_at: OffsetDateTime,
    /// It is the message that there are none.
    pub denies: bool,
}

impl Found {
    pub fn reference(&self) -> Option<Reference> {
        Some(Reference::new(
            self.series.as_ref()?,
            self.number?,
            self.year?,
        ))
    }
}

impl From<Found> for Ended {
    fn from(found: Found) -> Self {
        let reference = found.reference();
        let by_time = || {
            let kind = found.kind.parse().map_or("Message", Kind::label);
            format!("{kind} of {} UTC", sheet::show_time(found.start_at))
        };
        Self {
            id: found.id,
            title: reference
                .as_ref()
                .map_or_else(by_time, Reference::to_string),
            at: None,
            is_numbered: reference.is_some(),
            regions: found
                .regions
                .iter()
                .filter_map(|name| name.parse().ok())
                .collect(),
        }
    }
}

impl Finder<'_> {
    /// The oldest first.
    pub async fn by_id(&self, ids: &[Uuid]) -> Result<Vec<Found>> {
        if ids.is_empty() {
            return Ok(Vec::new());
        }
        let query =
            sqlx::query_file_as!(Found, "src/effects/found.sql", self.provider, self.now, ids);
        Ok(query.fetch_all(&self.store.pool).await?)
    }

    pub async fn by_number(&self, wanted: &[Reference]) -> Result<Vec<Found>> {
        if wanted.is_empty() {
            return Ok(Vec::new());
        }
        let query = sqlx::query_scalar!(
            r#"select id as "id!"
               from jsonb_to_recordset($2) wanted (series text, number int, year int)
               join messages using (series, number, year)
               where provider_id = $1"#,
            self.provider,
            Json(wanted) as _
        );
        self.by_id(&query.fetch_all(&self.store.pool).await?).await
    }

    pub async fn twins(&self, body_hash: &[u8]) -> Result<Vec<Ended>> {
        let twins = self.store.look_up(Twins {
            provider: self.provider,
            body_hash: body_hash.into(),
            at: self.now,
        });
        let found = self.by_id(&twins.await?).await?;
        Ok(found.into_iter().map(Ended::from).collect())
    }

    /// Those of a kind that hold these letters, have started by `at`, and are in force then.
    pub async fn reports(
        &self,
        kind: Kind,
        letters: &str,
        at: OffsetDateTime,
    ) -> Result<Vec<Report>> {
        let query = sqlx::query_as!(
            Report,
            r#"select id, area as "area: Json<Area>", text, number is not null as "is_numbered!"
               from messages
               where provider_id = $1
                 and kind = $2
                 and strpos(text, $3) > 0
                 and start_at <= $4
                 and in_force_until > $4"#,
            self.provider,
            kind.name(),
            letters,
            at
        );
        Ok(query.fetch_all(&self.store.pool).await?)
    }

    /// Those for an area that are in force, or are still to start.
    pub async fn met_warnings(&self, area: Navarea) -> Result<Vec<MetWarning>> {
        let query = sqlx::query_as!(
            MetWarning,
            r#"select id, start_at, text ~ '^NO [A-Z ]*WARNINGS IN FORCE' as "denies!"
               from messages
               where provider_id = $1
                 and kind = 'met-warning'
                 and in_force_until > $2
                 and coalesce((area->>'number')::bigint, $3) = $3"#,
            self.provider,
            self.now,
            i64::from(area.number())
        );
        Ok(query.fetch_all(&self.store.pool).await?)
    }
}
