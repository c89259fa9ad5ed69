//! How things stand at a desk. The first page and the handover both show it.

use accounts::{Actor, Provider, ProviderKind, Right};
use desk::Message;
use desk::forecasts::{self, State, Turn};
use desk::handover::{self, Handover};
use desk::readiness::{self, Lack};
use desk::watch::{Watch, watch};
use rescue::Incident;
use store::{Result, Store};
use time::OffsetDateTime;

use crate::web::airings::short_time;

pub struct Situation<'a> {
    pub provider: &'a Provider,
    /// The open ones. None for all but a rescue centre's own people.
    pub incidents: Option<Vec<Incident>>,
    pub lacks: Vec<Lack>,
    pub watch: Watch,
    /// None for a provider that makes no forecasts.
    pub turns: Option<Vec<Turn>>,
    pub last_handover: Option<Handover>,
}

impl<'a> Situation<'a> {
    pub async fn of(store: &Store, actor: &'a Actor) -> Result<Self> {
        let provider = actor.provider_for(Right::Read)?;
        Ok(Self {
            provider,
            incidents: open_incidents(store, actor).await?,
            lacks: readiness::of(store, provider).await?,
            watch: watch(store, actor).await?,
            turns: forecasts::today(store, actor).await?,
            last_handover: handover::latest(store, actor, 1).await?.pop(),
        })
    }

    /// Its main work is navigational warnings.
    pub fn coordinates(&self) -> bool {
        ![ProviderKind::Rcc, ProviderKind::Metarea].contains(&self.provider.kind)
    }

    pub fn cannot_send(&self) -> bool {
        self.lacks.iter().any(Lack::stops_sending)
    }

    /// With its date, if that is not today.
    pub fn time_of_day(at: &OffsetDateTime, now: OffsetDateTime) -> String {
        short_time(*at, now.date())
    }

    pub fn is_only_part(shown: &[Message], count: &i64) -> bool {
        (shown.len() as i64) < *count
    }

    /// `2 of 8 sent, 5 still to be written`.
    pub fn forecast_tally(&self) -> String {
        let all = self.turns.as_ref().map_or(0, Vec::len);
        let sent = self.count_turns(State::is_sent);
        let owed = self.count_turns(State::is_owed);
        format!("{sent} of {all} sent, {owed} still to be written")
    }

    fn count_turns(&self, is_counted: impl Fn(State) -> bool) -> usize {
        let turns = self.turns.iter().flatten();
        turns.filter(|turn| is_counted(turn.state)).count()
    }

    /// What is open, in one line for the audit trail.
    pub fn summary(&self, alarms: usize, unread: i64) -> String {
        let watch = &self.watch;
        let mut parts: Vec<_> = self
            .incidents
            .iter()
            .flatten()
            .map(Incident::title)
            .collect();
        let overdue = self.count_turns(|state| state == State::Overdue);
        let counts = [
            ("unread messages from ships", unread),
            ("alarms", alarms as i64),
            ("messages in trouble", watch.troubled_count),
            ("forecasts overdue", overdue as i64),
            (
                "drafts and imports waiting",
                (watch.drafts.len() + watch.imports.len()) as i64,
            ),
            ("ending within a day", watch.expiring_count),
            ("on the air for 42 days", watch.aged_count),
            ("weekly lists due", watch.lists_due.len() as i64),
        ];
        for (what, count) in counts.into_iter().filter(|(_, count)| *count > 0) {
            parts.push(format!("{what}: {count}"));
        }
        parts.push(format!("in force: {}", watch.in_force_count));
        parts.join("; ")
    }
}

/// Distress first, and then the newest.
async fn open_incidents(store: &Store, actor: &Actor) -> Result<Option<Vec<Incident>>> {
    if !actor.may(Right::RescueRead) {
        return Ok(None);
    }
    let mut open = Incident::list(store, actor, 0).await?;
    open.sort_by_key(|incident| std::cmp::Reverse((incident.phase, incident.opened_at)));
    Ok(Some(open))
}

/// What the page shows of a scheduled time.
pub trait TurnView {
    /// The class of its tag.
    fn look(&self) -> &'static str;
    /// The form for its forecast, if now is the time to write it.
    fn form(&self) -> Option<String>;
}

impl TurnView for Turn {
    fn look(&self) -> &'static str {
        match self.state {
            State::Sent | State::SentLate => "on-air",
            State::Ready => "accepted",
            State::Delayed | State::Overdue => "trouble",
            State::Missed => "finished",
            _ => "",
        }
    }

    fn form(&self) -> Option<String> {
        let start = match self.state {
            State::Overdue => "",
            State::Next => "&start=slot",
            _ => return None,
        };
        let area = self.area.number();
        Some(format!(
            "/compose?kind=met-forecast&shape=area&number={area}{start}"
        ))
    }
}
