//! A forecaster's day: each scheduled time, and whether its forecast has gone.

use accounts::{Actor, Provider, ProviderKind, Right};
use chart::Navarea;
use egc::{Kind, Region};
use scheduler::{Schedule, Setup};
use store::{Result, Store};
use time::{Duration, OffsetDateTime};
use uuid::Uuid;

/// A forecast is on time from so long before its time to so long after it, as for the alarm.
const EARLY: Duration = Duration::HOUR;
const GRACE: Duration = Duration::minutes(15);
/// Near midnight, the times of the other day are shown too.
const MARGIN: Duration = Duration::hours(3);

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Turn {
    pub at: OffsetDateTime,
    pub area: Navarea,
    pub region: Region,
    pub state: State,
    pub message: Option<Uuid>,
    pub sent_at: Option<OffsetDateTime>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum State {
    Sent,
    SentLate,
    /// Issued, and waiting for its time.
    Ready,
    /// Issued, and no gateway has taken it although its time has passed.
    Delayed,
    /// Its time has passed, and it can still be sent.
    Overdue,
    /// The time after it has taken its place.
    Missed,
    /// The first of its area that is still to come.
    Next,
    Later,
}

impl State {
    pub fn label(self) -> &'static str {
        match self {
            Self::Sent => "Sent",
            Self::SentLate => "Sent late",
            Self::Ready => "Ready to go",
            Self::Delayed => "Issued, not yet sent",
            Self::Overdue => "Overdue",
            Self::Missed => "Not sent",
            Self::Next | Self::Later => "To be written",
        }
    }

    pub fn is_sent(self) -> bool {
        matches!(self, Self::Sent | Self::SentLate)
    }

    /// Somebody has yet to write it.
    pub fn is_owed(self) -> bool {
        matches!(self, Self::Overdue | Self::Next | Self::Later)
    }
}

struct Forecast {
    id: Uuid,
    start_at: OffsetDateTime,
    /// None for a circle or a rectangle, which counts for every area.
    area: Option<i32>,
    sent_at: Option<OffsetDateTime>,
}

/// In the order of their times. None for a provider that makes no forecasts.
pub async fn today(store: &Store, actor: &Actor) -> Result<Option<Vec<Turn>>> {
    let provider = actor.provider_for(Right::Read)?;
    if !makes_forecasts(store, provider).await? {
        return Ok(None);
    }
    let now = store.clock.now();
    let setup = Setup::of(store, provider.id, actor.revision).await?;
    let (from, until) = shown_period(now);
    let forecasts = sqlx::query_file_as!(
        Forecast,
        "src/forecasts.sql",
        provider.id,
        from - EARLY,
        until + Duration::DAY
    )
    .fetch_all(&store.pool)
    .await?;
    let mut turns = Vec::new();
    for schedule in &setup.schedules {
        turns.extend(turns_of(schedule, &forecasts, now));
    }
    turns.sort_by_key(|turn| (turn.at, turn.area));
    Ok(Some(turns))
}

/// A rescue centre's MSI certificate does not say whether it forecasts, so its habits must.
async fn makes_forecasts(store: &Store, provider: &Provider) -> Result<bool> {
    let now = store.clock.now();
    if provider.kind == ProviderKind::Metarea {
        return Ok(true);
    }
    if provider.allows_kind(Kind::MetForecast, now.date()).is_err() {
        return Ok(false);
    }
    let has_habit = sqlx::query_scalar!(
        r#"select exists(select
                         from messages
                         where provider_id = $1 and kind = 'met-forecast' and start_at > $2)
               or exists(select
                         from alarm_settings
                         where provider_id = $1 and forecasts_checked_until is not null)
               as "has_habit!""#,
        provider.id,
        now - Duration::WEEK
    );
    Ok(has_habit.fetch_one(&store.pool).await?)
}

fn shown_period(now: OffsetDateTime) -> (OffsetDateTime, OffsetDateTime) {
    let midnight = now.truncate_to_day();
    let from = midnight.min(now - MARGIN);
    let until = (midnight + Duration::DAY).max(now + MARGIN);
    (from, until)
}

fn turns_of(schedule: &Schedule, forecasts: &[Forecast], now: OffsetDateTime) -> Vec<Turn> {
    let (from, until) = shown_period(now);
    let after = |moment| schedule.slots_after(moment).first().copied();
    let number = i32::from(schedule.area.number());
    let times = std::iter::successors(after(from - Duration::SECOND), |at| after(*at));
    let mut turns = Vec::new();
    for at in times.take_while(|at| *at < until) {
        let closes_at = after(at).map_or(at, |next| next - EARLY).max(at + GRACE);
        let forecast = forecasts
            .iter()
            .filter(|forecast| forecast.area.is_none_or(|area| area == number))
            .filter(|forecast| (at - EARLY..closes_at).contains(&forecast.start_at))
            .min_by_key(|forecast| (forecast.sent_at.is_none(), forecast.sent_at));
        let sent_at = forecast.and_then(|forecast| forecast.sent_at);
        let state = match (forecast, sent_at) {
            (_, Some(sent_at)) if sent_at > at + GRACE => State::SentLate,
            (_, Some(_)) => State::Sent,
            (Some(forecast), None) if forecast.start_at + GRACE < now => State::Delayed,
            (Some(_), None) => State::Ready,
            (None, _) if closes_at <= now => State::Missed,
            (None, _) if at <= now => State::Overdue,
            (None, _) if after(now) == Some(at) => State::Next,
            (None, _) => State::Later,
        };
        turns.push(Turn {
            at,
            area: schedule.area,
            region: schedule.region,
            state,
            message: forecast.map(|forecast| forecast.id),
            sent_at,
        });
    }
    turns
}

#[cfg(test)]
mod tests {
    use time::macros::{datetime, time};

    use super::State::{Delayed, Later, Missed, Next, Overdue, Ready, Sent, SentLate};
    use super::*;

    const NOON: OffsetDateTime = datetime!(2026-03-10 12:00 UTC);
    const SECOND_TIME: OffsetDateTime = datetime!(2026-03-10 10:30 UTC);

    fn states(forecasts: &[Forecast], now: OffsetDateTime) -> Vec<State> {
        let schedule = Schedule {
            area: Navarea::new(4).unwrap(),
            region: Region::AtlanticWest,
            times: vec![time!(4:30), time!(10:30), time!(16:30), time!(22:30)],
        };
        let turns = turns_of(&schedule, forecasts, now);
        turns.iter().map(|turn| turn.state).collect()
    }

    fn unsent(start_at: OffsetDateTime) -> Forecast {
        Forecast {
            id: Uuid::nil(),
            start_at,
            area: Some(4),
            sent_at: None,
        }
    }

    fn sent(at: OffsetDateTime) -> Forecast {
        Forecast {
            sent_at: Some(at),
            ..unsent(at)
        }
    }

    #[test]
    fn only_the_last_time_that_has_passed_can_still_be_served() {
        assert_eq!(states(&[], NOON), [Missed, Overdue, Next, Later]);
    }

    #[test]
    fn a_forecast_is_on_time_from_an_hour_before() {
        let early = sent(SECOND_TIME - EARLY);
        assert_eq!(states(&[early], NOON)[..2], [Missed, Sent]);
    }

    #[test]
    fn a_forecast_after_its_time_is_late() {
        assert_eq!(states(&[sent(NOON)], NOON)[1], SentLate);
    }

    #[test]
    fn a_correction_does_not_make_a_forecast_late() {
        assert_eq!(states(&[sent(NOON), sent(SECOND_TIME)], NOON)[1], Sent);
    }

    #[test]
    fn a_forecast_that_no_gateway_has_taken_is_not_sent() {
        let forecasts = [unsent(datetime!(2026-03-10 16:30 UTC)), unsent(SECOND_TIME)];
        assert_eq!(states(&forecasts, NOON)[1..3], [Delayed, Ready]);
    }

    #[test]
    fn another_areas_forecast_does_not_count() {
        let mut other = sent(SECOND_TIME);
        other.area = Some(12);
        assert_eq!(states(&[other], NOON)[1], Overdue);
    }

    #[test]
    fn the_last_time_of_yesterday_is_still_shown_after_midnight() {
        let shown = states(&[], datetime!(2026-03-11 0:10 UTC));
        assert_eq!(shown, [Overdue, Next, Later, Later, Later]);
    }
}
