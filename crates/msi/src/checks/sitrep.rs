//! A piracy situation report goes out at about 0800 local time.

use chart::Figure;
use egc::Problem;
use time::{Duration, OffsetDateTime};

const LOCAL_HOUR: i64 = 8;
const TOLERANCE: Duration = Duration::hours(1);

pub(super) fn check(figure: Figure, start: OffsetDateTime) -> Option<Problem> {
    let zone = (figure.middle().lon / 15.0).round() as i64;
    let mut next = start.truncate_to_day() - Duration::DAY + Duration::hours(LOCAL_HOUR - zone);
    while next + TOLERANCE < start {
        next += Duration::DAY;
    }
    if next - start <= TOLERANCE {
        return None;
    }
    let shown = sheet::show_time(next);
    let message = format!(
        "A piracy situation report goes out at about 0800 local time. In the middle of this \
         address, that is next at {shown} UTC."
    );
    let advice = Problem::advice("report-time", "start_at", message).citing("annex 2, part D, 3");
    Some(advice.fix("Start it at that time", shown))
}
