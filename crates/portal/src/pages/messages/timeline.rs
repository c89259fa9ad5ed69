//! What has happened to a message, and what is to come.

use desk::Message;
use scheduler::{Broadcast, Event};
use time::{Duration, OffsetDateTime};

/// Of each broadcast, before now and after.
const REPEATS_SHOWN: u16 = 4;

pub struct Moment {
    pub at: OffsetDateTime,
    /// Empty for what concerns the whole message.
    pub way: String,
    pub what: String,
    pub is_coming: bool,
}

struct Timeline {
    now: OffsetDateTime,
    moments: Vec<Moment>,
}

/// The earliest first.
pub fn timeline(message: &Message, events: &[Event], now: OffsetDateTime) -> Vec<Moment> {
    let mut timeline = Timeline {
        now,
        moments: Vec::new(),
    };
    let issued = format!("Issued by {}, and queued.", message.author);
    timeline.add(message.issued_at, None, &issued);
    for event in events {
        let broadcast = message
            .broadcasts
            .iter()
            .find(|broadcast| Some(broadcast.id) == event.broadcast_id);
        timeline.add(event.at, broadcast, &event.detail);
    }
    for broadcast in &message.broadcasts {
        if !broadcast.is_surplus {
            timeline.add_airings(broadcast);
        }
    }
    match message.cancel_at {
        Some(at) if at > now => timeline.add(at, None, "To be cancelled."),
        Some(at) => timeline.add(at, None, "Cancelled."),
        None => {}
    }
    timeline.into_moments()
}

impl Timeline {
    fn add(&mut self, at: OffsetDateTime, broadcast: Option<&Broadcast>, what: &str) {
        self.moments.push(Moment {
            at,
            way: broadcast.map(Broadcast::way).unwrap_or_default(),
            what: what.into(),
            is_coming: at > self.now,
        });
    }

    fn add_airings(&mut self, broadcast: &Broadcast) {
        let now = self.now;
        let period = broadcast.repetition().period().unwrap_or(Duration::DAY);
        let latest = now.min(broadcast.cancel_at.unwrap_or(now));
        let past = broadcast
            .times_from(latest - period * REPEATS_SHOWN)
            .take_while(|at| *at <= now)
            .filter(|at| broadcast.sent_at.is_some_and(|sent| *at > sent));
        let coming = broadcast.times_from(now).take(REPEATS_SHOWN.into());
        let first = broadcast.times_from(broadcast.start_at).next();
        for at in past.chain(coming) {
            let what = if broadcast.sent_at.is_none() && first == Some(at) {
                "To be sent."
            } else if at > now {
                "Repeat expected."
            } else {
                "A repeat by the station was due."
            };
            self.add(at, Some(broadcast), what);
        }
    }

    /// What befalls several broadcasts within a minute is told once.
    fn into_moments(mut self) -> Vec<Moment> {
        self.moments.sort_by_key(|moment| moment.at);
        self.moments.dedup_by(|later, kept| {
            let is_alike = later.what == kept.what
                && !later.way.is_empty()
                && later.at - kept.at < Duration::MINUTE;
            if is_alike {
                kept.way = format!("{}, {}", kept.way, later.way);
            }
            is_alike
        });
        self.moments
    }
}
