//! A broadcast's next times on the air, in a few words.

use scheduler::Broadcast;
use time::{Date, OffsetDateTime};

const TIMES_SHOWN: usize = 3;

/// `10:00, 22:00; 22 Dec 10:00; and on until cancelled`.
pub fn airings(broadcast: &Broadcast, from: &OffsetDateTime) -> String {
    let mut times = broadcast.times_from(*from);
    let mut day = from.date();
    let mut listed = String::new();
    for at in times.by_ref().take(TIMES_SHOWN) {
        if !listed.is_empty() {
            listed.push_str(if at.date() == day { ", " } else { "; " });
        }
        listed.push_str(&short_time(at, day));
        day = at.date();
    }
    if times.next().is_none() {
        return listed;
    }
    match broadcast.cancel_at {
        Some(end) => format!("{listed}; repeated until {}", short_time(end, day)),
        None => format!("{listed}; repeated until cancelled"),
    }
}

/// The date is left out if it is the one that the reader has in mind.
pub fn short_time(at: OffsetDateTime, known_day: Date) -> String {
    let time = format!("{:02}:{:02}", at.hour(), at.minute());
    if at.date() == known_day {
        return time;
    }
    let month = at.month().to_string();
    format!("{}\u{a0}{month:.3}\u{a0}{time}", at.day())
}
