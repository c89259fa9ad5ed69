//! How a provider runs its desk.

use std::sync::Arc;

use accounts::{Actor, Right, Role, audit};
use egc::{Problem, Text, named};
use serde::{Deserialize, Serialize};
use store::{Error, Result, Store};
use uuid::Uuid;

named! {
    /// Whose messages wait for a second person. Distress never does.
    #[derive(Default)]
    pub enum Approval {
        #[default]
        None = "none", "Not needed";
        People = "people", "For messages that people write";
        All = "all", "Also for messages from service accounts";
    }
}

named! {
    #[derive(Default)]
    pub enum Standing {
        #[default]
        Off = "off", "Not prepared";
        Draft = "draft", "Prepared as a draft";
        Send = "send", "Sent automatically";
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Office {
    pub approval: Approval,
    /// Its MSI in force can be read without signing in.
    pub publishes: bool,
    pub bulletin: Standing,
    /// Days from Monday.
    pub bulletin_day: u8,
    pub bulletin_hour: u8,
    pub no_warnings: Standing,
    /// Where ships can get the warnings that are no longer broadcast, for the weekly list.
    pub older_warnings: String,
    /// The IHO's four characters for the office, in the names of its S-124 files.
    pub producer_code: String,
}

impl Approval {
    pub fn applies_to(self, actor: &Actor) -> bool {
        self == Self::All || (self == Self::People && actor.role != Role::Service)
    }
}

impl Office {
    pub fn with_approval(mut self, approval: Approval) -> Self {
        self.approval = approval;
        self
    }

    pub fn with_publishes(mut self, publishes: bool) -> Self {
        self.publishes = publishes;
        self
    }

    pub fn with_no_warnings(mut self, no_warnings: Standing) -> Self {
        self.no_warnings = no_warnings;
        self
    }

    pub fn with_producer_code(mut self, code: &str) -> Self {
        self.producer_code = code.trim().to_uppercase();
        self
    }

    pub fn with_older_warnings(mut self, place: &str) -> Self {
        self.older_warnings = place.trim().into();
        self
    }

    /// The day counts from Monday, and the hour is in UTC.
    pub fn with_bulletin(mut self, bulletin: Standing, day: u8, hour: u8) -> Self {
        self.bulletin = bulletin;
        self.bulletin_day = day;
        self.bulletin_hour = hour;
        self
    }

    pub async fn of(store: &Store, provider: Uuid, revision: i64) -> Result<Arc<Self>> {
        let load = async {
            let settings = sqlx::query_scalar!(
                "select settings from offices where provider_id = $1",
                provider
            )
            .fetch_optional(&store.pool)
            .await?;
            settings
                .map_or(Ok(Self::default()), serde_json::from_value)
                .map_err(Error::caused_by)
        };
        store.cached(provider, revision, load).await
    }

    /// Standing orders are carried out in the name of the manager who last saved them.
    #[tracing::instrument(skip_all)]
    pub async fn save(&self, store: &Store, actor: &Actor) -> Result<()> {
        let provider = actor.provider_for(Right::Manage)?;
        if self.bulletin_day > 6 || self.bulletin_hour > 23 {
            return Err(Error::refuse(
                "bad-value",
                "bulletin_hour",
                "The hour is from 0 to 23, in UTC.",
            ));
        }
        let code = &self.producer_code;
        if ![0, 4].contains(&code.len()) || !code.bytes().all(|one| one.is_ascii_alphanumeric()) {
            let why = "A producer code has four letters or digits. The IHO assigns it.";
            return Err(Error::refuse("bad-value", "producer_code", why));
        }
        if !self.older_warnings.is_empty() {
            let in_field = |problems: Vec<Problem>| {
                let problems = problems.into_iter();
                Error::Refused(problems.map(|one| one.in_field("older_warnings")).collect())
            };
            Text::new(&self.older_warnings).map_err(in_field)?;
        }
        let mut tx = store.pool.begin().await?;
        let settings = serde_json::json!(self);
        sqlx::query!(
            "insert into offices (provider_id, settings, set_by, set_at)
             values ($1, $2, $3, $4)
             on conflict (provider_id) do update
             set settings = $2, set_by = $3, set_at = $4",
            provider.id,
            settings,
            actor.username,
            store.clock.now()
        )
        .execute(&mut *tx)
        .await?;
        audit::record(
            &mut tx,
            actor,
            "office.set",
            &provider.name,
            &settings.to_string(),
        )
        .await?;
        Ok(tx.commit().await?)
    }
}
