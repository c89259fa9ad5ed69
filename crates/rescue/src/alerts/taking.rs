//! Stores an alert where `joining` says, and rings.

use accounts::Actor;
use sqlx::{PgConnection, Postgres, Transaction};
use store::{Result, Store};
use time::OffsetDateTime;
use uuid::Uuid;

use super::joining::{Case, SILENCE, Verdict, judge};
use super::{Alert, Arrival, Receipt};
use crate::centres::{self, Centre};
use crate::log::{Change, signature};
use crate::traffic::Outcome;
use crate::{Casualty, Incident, Phase, chat, vessels};

/// Enough to hold the last of each beacon of one incident.
const REPEATS_COMPARED: i64 = 50;

/// Alerts are few, so one lock for all keeps two of the same ship from opening two incidents.
pub(super) async fn begin(store: &Store) -> Result<Transaction<'static, Postgres>> {
    let mut tx = store.pool.begin().await?;
    sqlx::query!("select pg_advisory_xact_lock(hashtext('alerts'))")
        .execute(&mut *tx)
        .await?;
    Ok(tx)
}

/// It has no details yet, and does not ring.
pub(super) async fn open_incident(
    tx: &mut PgConnection,
    centre: Option<Uuid>,
    phase: Phase,
    now: OffsetDateTime,
) -> Result<Uuid> {
    let id = Uuid::now_v7();
    sqlx::query!(
        "insert into incidents (id, centre_id, phase, casualty, ships, opened_at)
         values ($1, $2, $3, '{}', '{}', $4)",
        id,
        centre,
        phase.name(),
        now
    )
    .execute(tx)
    .await?;
    Ok(id)
}

pub(super) async fn take(store: &Store, actor: &Actor, arrival: Arrival) -> Result<Receipt> {
    let now = store.clock.now();
    let registered = registered(store, &arrival.reported).await?;
    let known = registered.updated(&arrival.reported);
    let centres = centres::all(store, actor.revision).await?;
    let mut tx = begin(store).await?;
    if let Some(receipt) = earlier_receipt(&mut tx, actor, &arrival).await? {
        return Ok(receipt);
    }
    let cases = cases(&mut tx, &known, arrival.expands, now).await?;
    let verdict = judge(&arrival, &known.marks(), &cases, now);
    let id = match verdict {
        Verdict::Further(id) | Verdict::Repeat(id) | Verdict::Harmless(Some(id)) => id,
        Verdict::New | Verdict::Harmless(None) => {
            let centre = centres::responsible(&centres, known.position, actor.provider_id());
            open_incident(&mut tx, centre, arrival.phase, now).await?
        }
    };
    let mut taking = Taking {
        change: Change::within(store, tx, id, signature(actor)).await?,
        attended_at: actor.provider_id().filter(|_| arrival.is_attended),
        arrival,
        registered,
        centres: &centres,
    };
    taking.keep(actor, verdict).await?;
    match verdict {
        Verdict::New => taking.open().await?,
        Verdict::Further(_) => taking.add().await?,
        Verdict::Repeat(_) => taking.follow_drift().await?,
        Verdict::Harmless(None) => taking.file_as_harmless().await?,
        Verdict::Harmless(Some(_)) => {}
    }
    taking.finish().await
}

/// What the register has, unless that is of another ship.
async fn registered(store: &Store, reported: &Casualty) -> Result<Casualty> {
    let registered = vessels::known_of(store, reported).await?;
    if registered.marks().differs_from(&reported.marks()) {
        return Ok(Casualty::default());
    }
    Ok(registered)
}

async fn earlier_receipt(
    tx: &mut PgConnection,
    actor: &Actor,
    arrival: &Arrival,
) -> Result<Option<Receipt>> {
    let receipt = sqlx::query_as!(
        Receipt,
        r#"select i.id as incident, p.name as "centre?"
           from alerts
           join incidents i on i.id = incident_id
           left join providers p on p.id = i.centre_id
           where sender_id = $1 and key = $2"#,
        actor.user,
        arrival.key
    );
    Ok(receipt.fetch_optional(tx).await?)
}

/// They are locked, so that none closes between the verdict and the ring.
async fn cases(
    tx: &mut PgConnection,
    known: &Casualty,
    also: Option<Uuid>,
    now: OffsetDateTime,
) -> Result<Vec<Case>> {
    let ids = sqlx::query_file_scalar!(
        "src/alerts/cases.sql",
        &known.numbers(),
        now - SILENCE,
        also
    )
    .fetch_all(&mut *tx)
    .await?;
    let mut cases = Vec::new();
    for incident in Incident::load(&mut *tx, &ids).await? {
        let alerts = if known.marks().is_beacon() {
            Alert::load(&mut *tx, incident.id, Some(REPEATS_COMPARED)).await?
        } else {
            vec![]
        };
        cases.push(Case {
            id: incident.id,
            casualty: incident.casualty.0,
            closed_at: incident.closed_at,
            alerts,
        });
    }
    cases.sort_by_key(|case| case.id);
    Ok(cases)
}

/// An alert, with the incident that it goes into.
struct Taking<'a> {
    change: Change<'a>,
    arrival: Arrival,
    registered: Casualty,
    centres: &'a [Centre],
    /// The centre of the officer who entered it.
    attended_at: Option<Uuid>,
}

impl Taking<'_> {
    fn known(&self) -> Casualty {
        self.registered.updated(&self.arrival.reported)
    }

    async fn keep(&mut self, actor: &Actor, verdict: Verdict) -> Result<()> {
        sqlx::query!(
            "insert into alerts (
                 id, sender_id, key, incident_id, received_at,
                 body, form, reported, remarks, is_news
             )
             values ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)",
            Uuid::now_v7(),
            actor.user,
            self.arrival.key,
            self.change.incident.id,
            self.change.store.clock.now(),
            self.arrival.body,
            self.arrival.form,
            serde_json::json!(self.known()),
            &self.arrival.remarks,
            matches!(verdict, Verdict::New | Verdict::Further(_))
        )
        .execute(&mut *self.change.tx)
        .await?;
        Ok(())
    }

    async fn open(&mut self) -> Result<()> {
        let casualty = self.known();
        self.change.save(self.arrival.phase, &casualty).await?;
        chat::seat_casualty(&mut self.change, &casualty).await?;
        self.log("Alert").await?;
        self.ring().await
    }

    async fn add(&mut self) -> Result<()> {
        let before = self.change.incident.clone();
        let mut casualty = before.casualty.alerted(&self.arrival.reported);
        // The register only fills gaps.
        if self.registered.marks().is_same_as(&casualty.marks()) {
            casualty = casualty.joined_with(&self.registered);
        }
        let phase = before.phase.max(self.arrival.phase);
        self.change.save(phase, &casualty).await?;
        self.log("A further alert").await?;
        self.call_centres().await?;
        self.ring().await
    }

    async fn follow_drift(&mut self) -> Result<()> {
        let before = self.change.incident.clone();
        if before.closed_at.is_some() {
            let words = "The beacon is still sending. The alert rings again if the beacon sends \
                         new information.";
            return self.change.log_once("alert", words, Some("sending")).await;
        }
        let casualty = before.casualty.drifted(&self.arrival.reported);
        self.change.save(before.phase, &casualty).await
    }

    async fn file_as_harmless(&mut self) -> Result<()> {
        let casualty = self.known();
        self.change.save(Phase::Uncertainty, &casualty).await?;
        self.log("A test or a routine call, which did not ring")
            .await?;
        self.change.close(Some(Outcome::Test)).await
    }

    /// The ship may have drifted into another region, and its centre may have been suspended.
    async fn call_centres(&mut self) -> Result<()> {
        let incident = self.change.incident.clone();
        let mut able = self.centres.to_vec();
        able.retain(|centre| !incident.former_centres.contains(&centre.provider.id));
        let position = self.arrival.reported.position;
        let scene = position.or(incident.casualty.position);
        let responsible = centres::responsible(&able, scene, incident.centre_id);
        if let Some(centre) = responsible.filter(|_| position.is_some()) {
            self.change.bring_in(centre).await?;
        }
        let leads = |centre: &Centre| Some(centre.provider.id) == incident.centre_id;
        let is_led = able
            .iter()
            .any(|centre| leads(centre) && centre.is_on_watch());
        if is_led || responsible == incident.centre_id {
            return Ok(());
        }
        sqlx::query!(
            "update incidents
             set centre_id = $2, handover_to = null
             where id = $1",
            incident.id,
            responsible
        )
        .execute(&mut *self.change.tx)
        .await?;
        self.change.reload().await?;
        let heir = self
            .change
            .incident
            .centre
            .as_deref()
            .unwrap_or("any centre");
        let words = format!("No centre on watch was in charge, so it passes to {heir}.");
        self.change.log("handover", &words).await
    }

    /// Unless the officer in charge entered it. One that still rings keeps its time for escalation.
    async fn ring(&mut self) -> Result<()> {
        if self.attended_at.is_some() && self.attended_at == self.change.incident.centre_id {
            return Ok(());
        }
        let now = self.change.store.clock.now();
        self.change.ring(now).await
    }

    async fn log(&mut self, heading: &str) -> Result<()> {
        let mut lines = vec![format!("{heading}: {}", self.known().summary())];
        if let Some(given) = &self.arrival.reported.doubtful_position {
            lines.push(format!("Its position, \"{given}\", cannot be used."));
        }
        if let Some(words) = &self.arrival.reported.words {
            lines.push(format!("The caller said: {words}"));
        }
        lines.extend(self.arrival.remarks.iter().cloned());
        self.change.log("alert", &lines.join("\n")).await
    }

    async fn finish(mut self) -> Result<Receipt> {
        let leader = self.change.incident.centre_id;
        for centre in leader.into_iter().chain(self.attended_at) {
            self.change.bring_in(centre).await?;
        }
        let receipt = Receipt {
            incident: self.change.incident.id,
            centre: self.change.incident.centre.clone(),
        };
        self.change.commit().await?;
        Ok(receipt)
    }
}
