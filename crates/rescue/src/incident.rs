//! An incident, and who may work on it.

use accounts::{Actor, Right};
use egc::{Priority, named};
use sqlx::types::Json;
use store::{Error, Result, Store};
use time::OffsetDateTime;
use uuid::Uuid;

use crate::Casualty;
use crate::log::Change;
use crate::traffic::Outcome;

named! {
    pub enum Phase {
        Uncertainty = "uncertainty", "Uncertainty";
        Alert = "alert", "Alert";
        Distress = "distress", "Distress";
    }
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Incident {
    pub id: Uuid,
    pub number: i64,
    pub centre_id: Option<Uuid>,
    pub centre: Option<String>,
    /// All that take part.
    pub centres: Vec<Uuid>,
    pub phase: Phase,
    pub casualty: Json<Casualty>,
    pub opened_at: OffsetDateTime,
    pub ringing_since: Option<OffsetDateTime>,
    pub escalated: bool,
    pub handover_to: Option<Uuid>,
    pub closed_at: Option<OffsetDateTime>,
    /// The incident under which it goes on.
    pub joined_to: Option<Uuid>,
    pub outcome: Option<Outcome>,
    pub persons_rescued: Option<i32>,
    pub assisted_by: Option<String>,
    pub landed_at: Option<String>,
    /// Those that were removed, and are not called again.
    pub(crate) former_centres: Vec<Uuid>,
    /// As the last relay gave it.
    pub(crate) relayed_place: Option<String>,
}

impl Phase {
    pub fn priority(self) -> Priority {
        match self {
            Self::Uncertainty => Priority::Safety,
            Self::Alert => Priority::Urgency,
            Self::Distress => Priority::Distress,
        }
    }
}

impl Incident {
    pub(crate) async fn load(
        executor: impl sqlx::PgExecutor<'_>,
        ids: &[Uuid],
    ) -> Result<Vec<Self>> {
        let incidents = sqlx::query_file_as!(Self, "src/incident/load.sql", ids);
        Ok(incidents.fetch_all(executor).await?)
    }

    pub async fn get(store: &Store, actor: &Actor, id: Uuid) -> Result<Self> {
        actor.need(Right::RescueRead)?;
        Self::load(&store.pool, &[id])
            .await?
            .pop()
            .filter(|incident| incident.is_open_to(actor))
            .ok_or(Error::NotFound("incident"))
    }

    /// The open ones of the actor's centre, and then so many closed ones.
    pub async fn list(store: &Store, actor: &Actor, closed: i64) -> Result<Vec<Self>> {
        let ids = sqlx::query_file_scalar!(
            "src/incident/list.sql",
            actor.provider_for(Right::RescueRead)?.id,
            closed
        )
        .fetch_all(&store.pool)
        .await?;
        if ids.is_empty() {
            Ok(vec![])
        } else {
            Self::load(&store.pool, &ids).await
        }
    }

    pub(crate) fn is_open_to(&self, actor: &Actor) -> bool {
        self.centre_id.is_none()
            || actor
                .provider_id()
                .is_some_and(|centre| self.centres.contains(&centre))
    }

    pub fn is_led_by(&self, actor: &Actor) -> bool {
        self.centre_id == actor.provider_id()
    }

    /// A centre that only shares it is not rung until the one in charge has failed to answer.
    pub fn rings_for(&self, actor: &Actor) -> bool {
        self.ringing_since.is_some()
            && (self.escalated || self.centre_id.is_none() || self.is_led_by(actor))
    }

    pub fn title(&self) -> String {
        format!("Incident {}: {}", self.number, self.casualty.title())
    }

    /// Corrects or adds to what is known.
    #[tracing::instrument(skip_all, fields(%id))]
    pub async fn update(
        store: &Store,
        actor: &Actor,
        id: Uuid,
        phase: Phase,
        report: &Casualty,
    ) -> Result<()> {
        let mut change = Change::by_centre(store, actor, id).await?;
        if let Some(typed) = &report.doubtful_position {
            return Err(Error::refuse(
                "bad-value",
                "position",
                msi::read_position(typed).err().unwrap_or(
                    "0 0 is not a real position. If the position is not known, leave this \
                         empty."
                        .into(),
                ),
            ));
        }
        let before = change.incident.clone();
        let casualty = before.casualty.corrected(report);
        change.save(phase, &casualty).await?;
        if phase != before.phase {
            change
                .log("phase", &format!("The phase is now {phase}."))
                .await?;
        }
        if casualty.summary() != before.casualty.summary() {
            change.log("details", &casualty.summary()).await?;
        }
        if let Some(words) = &report.words {
            let words = format!("The caller said: {words}");
            change.log("details", &words).await?;
        }
        change.commit().await
    }

    /// Takes what later alerts say, in place of what an officer had set.
    #[tracing::instrument(skip_all, fields(%id))]
    pub async fn accept_disputed(store: &Store, actor: &Actor, id: Uuid) -> Result<()> {
        let mut change = Change::by_centre(store, actor, id).await?;
        let before = change.incident.clone();
        if before.casualty.disputed.is_some() {
            let casualty = before.casualty.conceded();
            change.save(before.phase, &casualty).await?;
            change.log("details", &casualty.summary()).await?;
        }
        change.commit().await
    }
}
