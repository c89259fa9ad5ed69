//! The end of an incident: its outcome, and what ships are told.

use accounts::{Actor, Provider, Right};
use desk::{Message, Order};
use egc::{Kind, Priority, named};
use scheduler::Area;
use store::field::{Checks, printable};
use store::{Error, Result, Store};
use time::OffsetDateTime;
use uuid::Uuid;
use validator::Validate;

use super::{for_route, issue, sendable};
use crate::Incident;
use crate::log::{Change, checked_text};

const ENDED: &str = "SEELONCE FEENEE. DISTRESS TRAFFIC HAS ENDED.";
/// The distress is not over, so this ends nothing.
const HANDED_ON: &str = "ANOTHER RESCUE CENTRE IS NOW IN CHARGE. FOLLOW ITS MESSAGES.";

named! {
    #[non_exhaustive]
    pub enum Outcome {
        Rescued = "rescued", "Rescued";
        Safe = "safe", "Safe without rescue";
        FalseAlert = "false-alert", "False alert";
        HandedOn = "handed-on", "Handed over";
        NotFound = "not-found", "Search ended";
        Other = "other", "Other";
        Joined = "joined", "Joined to another";
        Test = "test", "Test or routine call";
    }
}

#[derive(Clone, Debug, Default, Validate)]
#[non_exhaustive]
pub struct Closing {
    pub outcome: Option<Outcome>,
    /// For the log. It is needed if there is no outcome.
    pub text: String,
    #[validate(range(min = 0, max = 20_000))]
    pub persons_rescued: Option<i32>,
    #[validate(length(max = 200), custom(function = "printable"))]
    pub assisted_by: String,
    #[validate(length(max = 200), custom(function = "printable"))]
    pub landed_at: String,
    /// How many alerts with news the officer has seen. If more have come, it stays open.
    pub alerts_seen: Option<i64>,
}

impl Outcome {
    /// Those that an officer chooses from.
    pub const OFFERED: [Self; 6] = [
        Self::Rescued,
        Self::Safe,
        Self::FalseAlert,
        Self::HandedOn,
        Self::NotFound,
        Self::Other,
    ];

    fn for_ships(self) -> String {
        let news = match self {
            Self::HandedOn => return HANDED_ON.into(),
            Self::Rescued => "THE RESCUE IS COMPLETE.\n",
            Self::Safe => "NO FURTHER HELP IS NEEDED.\n",
            Self::FalseAlert => "IT WAS A FALSE ALERT.\n",
            Self::NotFound => "THE SEARCH HAS ENDED. REPORT ANY SIGHTING.\n",
            Self::Other | Self::Joined | Self::Test => "",
        };
        format!("{news}{ENDED}")
    }
}

impl Closing {
    /// The one chosen, or the one that the text names and nothing more.
    fn outcome(&self) -> Option<Outcome> {
        let outcome = self.outcome.or_else(|| self.text.parse().ok());
        outcome.filter(|outcome| Outcome::OFFERED.contains(outcome))
    }

    /// For the log.
    fn checked_words(&self) -> Result<String> {
        let has_text = !self.text.trim().is_empty();
        let mut checks = Checks::of(self);
        if self.outcome().is_none() && !has_text {
            checks.refuse("outcome", "Choose how it ended.");
        }
        checks.finish_with(Some(()))?;
        let labelled = |label, text: &str| (!text.is_empty()).then(|| format!("{label}: {text}"));
        let lines = [
            self.outcome.map(|outcome| outcome.label().to_owned()),
            has_text.then(|| checked_text(&self.text)).transpose()?,
            self.persons_rescued
                .map(|persons| format!("Persons rescued: {persons}")),
            labelled("Assisting ship", self.assisted_by.trim()),
            labelled("Landed at", self.landed_at.trim()),
        ];
        Ok(lines.into_iter().flatten().collect::<Vec<_>>().join("\n"))
    }
}

fn is_ending(message: &Message) -> bool {
    message.kind != Kind::DistressRelay
        && (message.text.contains("SEELONCE FEENEE") || message.text.ends_with(HANDED_ON))
}

/// Wherever distress traffic went. Circles inside a wider one are left out.
fn areas_to_tell(sent: &[Message]) -> Vec<&Area> {
    let distress = sent
        .iter()
        .rev()
        .filter(|one| one.priority == Priority::Distress);
    let mut areas: Vec<&Area> = Vec::new();
    for area in distress.map(|message| &message.area) {
        if !areas.iter().any(|wide| holds(wide, area)) {
            areas.retain(|narrow| !holds(area, narrow));
            areas.push(area);
        }
    }
    areas
}

fn holds(wide: &Area, area: &Area) -> bool {
    let figures = wide.figure().zip(area.figure());
    wide == area
        || figures.is_some_and(|(wide, own)| own.zone().boundary().all(|at| wide.contains(at)))
}

impl Incident {
    /// What ships get when it closes so, if they had distress traffic.
    pub fn ending(&self, centre: &Provider, outcome: Outcome, now: OffsetDateTime) -> String {
        let call = sendable(&format!(
            "MAYDAY\nALL SHIPS, THIS IS {} AT {}.\n{}.",
            centre.name,
            msi::time_group(now),
            self.casualty.for_ships().identity()
        ));
        format!("{call}\n{}", outcome.for_ships())
    }
}

/// As [`close_with`], with the outcome in the officer's own words.
pub async fn close(store: &Store, actor: &Actor, id: Uuid, outcome: &str) -> Result<()> {
    let closing = Closing {
        text: outcome.into(),
        ..Closing::default()
    };
    close_with(store, actor, id, &closing).await
}

/// Cancels whatever still repeats, ends the distress traffic, and closes it. After a failure it can
/// be done again.
#[tracing::instrument(skip_all, fields(%id))]
pub async fn close_with(store: &Store, actor: &Actor, id: Uuid, closing: &Closing) -> Result<()> {
    actor.need(Right::Rescue)?;
    let incident = Incident::get(store, actor, id).await?;
    incident.need_open()?;
    incident.need_leader(actor)?;
    let words = closing.checked_words()?;
    let seen = need_no_news(&store.pool, id, closing.alerts_seen).await?;
    let outcome = closing.outcome();
    end_traffic(store, actor, &incident, outcome.unwrap_or(Outcome::Other)).await?;

    let mut change = Change::by_leader(store, actor, id).await?;
    need_no_news(&mut *change.tx, id, Some(seen)).await?;
    change.close(outcome).await?;
    sqlx::query_file!(
        "src/traffic/close.sql",
        id,
        closing.persons_rescued,
        closing.assisted_by.trim(),
        closing.landed_at.trim()
    )
    .execute(&mut *change.tx)
    .await?;
    change.log("closed", &format!("Closed: {words}")).await?;
    change.commit().await
}

/// Closing stops the ringing, so it must not pass over an alert that nobody has seen. Returns how
/// many there are.
async fn need_no_news(
    executor: impl sqlx::PgExecutor<'_>,
    id: Uuid,
    seen: Option<i64>,
) -> Result<i64> {
    let count = sqlx::query_scalar!(
        r#"select count(*) as "count!"
           from alerts
           where incident_id = $1 and is_news"#,
        id
    );
    let count = count.fetch_one(executor).await?;
    if seen.is_some_and(|seen| seen < count) {
        let message = "A further alert has arrived, so the incident is still open. Read it first.";
        return Err(Error::refuse("further-alert", "outcome", message));
    }
    Ok(count)
}

async fn end_traffic(
    store: &Store,
    actor: &Actor,
    incident: &Incident,
    outcome: Outcome,
) -> Result<()> {
    let all = incident.broadcasts(store).await?;
    let (endings, sent): (Vec<_>, Vec<_>) = all.into_iter().partition(is_ending);
    let why = format!(", as incident {} closed", incident.number);
    for message in &sent {
        desk::cancel_for_centre(store, actor, message, &why).await?;
    }
    let text = incident.ending(
        actor.provider_for(Right::Rescue)?,
        outcome,
        store.clock.now(),
    );
    let text = for_route(store, actor, &text).await?;
    let last = sent.last().map(|message| message.id).unwrap_or_default();
    for area in areas_to_tell(&sent) {
        // An ending from before the last traffic is no longer the last word.
        if endings
            .iter()
            .any(|done| done.area == *area && done.id > last)
        {
            continue;
        }
        let kind = match area.figure() {
            Some(_) => Kind::SarCoordination,
            None => Kind::GeneralCall,
        };
        let mut order = Order::new(kind, area.clone(), &text);
        order.priority = Some(Priority::Distress);
        order.cancels = Some(vec![]);
        let digest = store::digest(format!("{last}{}", area.describe()));
        let once = format!("end{:x?}", &digest[..8]);
        issue(store, actor, incident.id, &order, &once).await?;
    }
    Ok(())
}
