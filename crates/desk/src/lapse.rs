//! When a message that nobody cancels stops being in force.

use egc::{Kind, Traffic};
use gateway::navtex::Rhythm;
use scheduler::Planned;
use time::{Duration, OffsetDateTime};

use crate::Prepared;

/// A numbered warning, and whatever repeats without end, is in force until it is cancelled.
/// So is anything that was given an end. The rest runs out with its last repeat, but is listed for
/// a day at least, and a met warning for as long as it says that it is valid.
pub(crate) fn lapses_at(prepared: &Prepared) -> Option<OffsetDateTime> {
    if prepared.reading.cancels_itself {
        return Some(prepared.first_broadcast());
    }
    if prepared.cancel_at.is_some() {
        return None;
    }
    let traffic = prepared.order.kind.allocation().traffic;
    if prepared.series.is_some() && matches!(traffic, Traffic::Navigational | Traffic::Piracy) {
        return None;
    }
    let mut last = None;
    for planned in &prepared.plan.broadcasts {
        if is_in_every_slot(planned) {
            return None;
        }
        let length = planned.header.repetition().length()?;
        last = last.max(Some(planned.start_at + length.max(Duration::DAY)));
    }
    let is_met_warning = prepared.order.kind == Kind::MetWarning;
    let valid_until = is_met_warning.then(|| prepared.reading.valid_until(prepared.start_at));
    Some(last?).max(valid_until.flatten())
}

fn is_in_every_slot(planned: &Planned) -> bool {
    let carriage = planned
        .detail
        .as_ref()
        .and_then(|detail| detail.navtex.as_ref());
    carriage.is_some_and(|carriage| carriage.rhythm == Rhythm::EverySlot)
}

#[cfg(test)]
mod tests {
    use egc::Repetition;

    use super::*;
    use crate::fixtures::{NOW, prepared};
    use crate::series::Series;

    fn numbered(kind: Kind, text: &str) -> Prepared {
        let series = Series {
            id: uuid::Uuid::nil(),
            name: "NAVAREA IV".into(),
            scope: None,
        };
        Prepared {
            series: Some(series),
            ..prepared(kind, text, Repetition::ONCE)
        }
    }

    #[test]
    fn a_numbered_warning_never_lapses() {
        assert_eq!(
            lapses_at(&numbered(Kind::NavigationalWarning, "BUOY ADRIFT.")),
            None
        );
    }

    #[test]
    fn a_warning_that_cancels_itself_lapses_as_it_starts() {
        let warning = numbered(
            Kind::NavigationalWarning,
            "CANCEL NAVAREA IV 1/26 AND THIS MSG.",
        );
        assert_eq!(lapses_at(&warning), Some(NOW));
    }

    #[test]
    fn a_forecast_that_is_sent_once_is_listed_for_a_day() {
        let forecast = numbered(Kind::MetForecast, "WIND 5.");
        assert_eq!(lapses_at(&forecast), Some(NOW + Duration::DAY));
    }

    #[test]
    fn a_met_warning_with_an_end_lasts_until_then() {
        let gale = Prepared {
            cancel_at: Some(NOW + Duration::days(3)),
            ..prepared(Kind::MetWarning, "GALE.", Repetition::ECHOED)
        };
        assert_eq!(lapses_at(&gale), None);
    }

    #[test]
    fn a_met_warning_lasts_as_long_as_it_says_that_it_is_valid() {
        let text = "GALE. VALID UNTIL 040300 UTC MAR 26.";
        let gale = prepared(Kind::MetWarning, text, Repetition::ECHOED);
        assert_eq!(lapses_at(&gale), Some(NOW + Duration::days(3)));
    }

    #[test]
    fn what_repeats_without_end_never_lapses() {
        let gale = prepared(Kind::MetWarning, "GALE.", Repetition::TWICE_DAILY);
        assert_eq!(lapses_at(&gale), None);
    }
}
