//! When a message that nobody cancels stops being in force.

use egc::Traffic;
use gateway::navtex::Rhythm;
use scheduler::Planned;
use time::{Duration, OffsetDateTime};

use crate::Prepared;

/// A numbered warning, and whatever repeats without end, is in force until it is cancelled.
/// Anything else runs out with its last repeat, but is listed for a day at least.
pub(crate) fn lapses_at(prepared: &Prepared) -> Option<OffsetDateTime> {
    if prepared.reading.cancels_itself {
        return Some(prepared.start_at);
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
    last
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
    use egc::{Kind, Repetition};

    use super::*;
    use crate::fixtures::{NOW, prepared};
    use crate::series::Series;

    fn numbered(kind: Kind, text: &str) -> Prepared {
        let series = Series {
            id: uuid::Uuid::nil(),
            name: "NAVAREA IV".into(),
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
    fn what_repeats_without_end_never_lapses() {
        let gale = prepared(Kind::MetWarning, "GALE.", Repetition::TWICE_DAILY);
        assert_eq!(lapses_at(&gale), None);
    }
}
