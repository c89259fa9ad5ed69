//! The drawing of 24 hours. One unit along it is one minute.

use std::collections::BTreeMap;

use accounts::Actor;
use monitor::timeline::{self, Track};
use store::{Result, Store};
use time::{Duration, OffsetDateTime};

pub struct Timeline {
    pub from: OffsetDateTime,
    pub now_minute: i64,
    pub lanes: Vec<Lane>,
}

/// What went over one satellite or network.
pub struct Lane {
    pub way: String,
    pub planned: Vec<Mark>,
    pub sent: Vec<Mark>,
    /// Without the minutes that have a fault, which are drawn in the same place.
    pub heard: Vec<Mark>,
    pub heard_count: usize,
    pub missed: Vec<Mark>,
}

pub struct Mark {
    pub minute: i64,
    pub titles: String,
}

pub struct GridLine {
    pub minute: i64,
    pub hour: u8,
}

impl Timeline {
    pub async fn load(store: &Store, actor: &Actor, from: OffsetDateTime) -> Result<Self> {
        let tracks = timeline::day(store, actor, from).await?;
        Ok(Self {
            from,
            now_minute: (store.clock.now() - from).whole_minutes(),
            lanes: tracks
                .into_iter()
                .map(|(way, track)| Lane::new(way, &track))
                .collect(),
        })
    }

    pub fn day_before(&self) -> OffsetDateTime {
        self.from - Duration::DAY
    }

    pub fn day_after(&self) -> OffsetDateTime {
        self.from + Duration::DAY
    }

    pub fn grid(&self) -> Vec<GridLine> {
        (0..24)
            .step_by(2)
            .map(|hours| GridLine {
                minute: hours * 60,
                hour: (self.from + Duration::hours(hours)).hour(),
            })
            .collect()
    }
}

impl Lane {
    fn new(way: String, track: &Track) -> Self {
        let mut heard = marks(&track.heard);
        heard.retain(|mark| !track.missed.contains_key(&mark.minute));
        Self {
            way,
            planned: marks(&track.planned),
            sent: marks(&track.sent),
            heard,
            heard_count: track.heard.len(),
            missed: marks(&track.missed),
        }
    }

    /// For someone who cannot see the drawing.
    pub fn summary(&self) -> String {
        format!(
            "{} times planned, {} sent, {} heard and {} with a fault",
            self.planned.len(),
            self.sent.len(),
            self.heard_count,
            self.missed.len()
        )
    }
}

impl Mark {
    pub fn centre(&self) -> i64 {
        self.minute + 5
    }
}

impl GridLine {
    pub fn label_start(&self) -> i64 {
        self.minute + 4
    }
}

fn marks(titles_by_minute: &BTreeMap<i64, Vec<String>>) -> Vec<Mark> {
    titles_by_minute
        .iter()
        .map(|(minute, titles)| Mark {
            minute: *minute,
            titles: titles.join(", "),
        })
        .collect()
}
