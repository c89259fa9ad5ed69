//! A NAVTEX station: its slots, and the way that frames reach its transmitter.

mod transmitter;

use chart::Figure;
use egc::named;
use serde::{Deserialize, Serialize};
use time::{Duration, OffsetDateTime};

use crate::Pattern;
use crate::section::patience;
pub(crate) use transmitter::Transmitter;

pub(crate) const ADDRESS_FORM: &str = "tcp://host:port, tls://host:port, smtp://host:port (also \
     smtps or smtp+tls), or file:///folder";
pub const SLOT: Duration = Duration::minutes(10);

named! {
    #[schema(as = NavtexPriority)]
    pub enum Priority {
        Routine = "routine", "Routine: in the next slot";
        Important = "important", "Important: in the next free period";
        Vital = "vital", "Vital: at once";
    }
}

named! {
    pub enum Rhythm {
        Once = "once", "once";
        EverySlot = "every-slot", "in every slot";
        TwiceDaily = "twice-daily", "twice a day";
        Daily = "daily", "daily";
    }
}

/// How one message goes on NAVTEX.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Carriage {
    /// B2.
    pub subject: char,
    pub priority: Priority,
    pub rhythm: Rhythm,
    /// An initial distress message takes the serial 00, which every receiver prints.
    pub initial_distress: bool,
    /// The station's slots when it was planned, in minutes of the day.
    pub slots: Vec<u16>,
}

/// The `[navtex]` section of a profile.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Station {
    pub b1: char,
    pub khz: f64,
    pub service_area: Figure,
    #[serde(default, rename = "slots")]
    written_slots: Vec<String>,
    /// In minutes of the day.
    #[serde(skip)]
    pub slots: Vec<u16>,
    acknowledgement: Option<Pattern>,
    /// The station reads the priority word on a line before each frame, and does not send it.
    #[serde(default)]
    priority_line: bool,
    #[serde(default)]
    from: String,
    #[serde(default)]
    to: String,
    seconds: Option<f64>,
}

impl Station {
    /// 518 kHz is in English. The other frequencies may be in a national language.
    pub fn is_international(&self) -> bool {
        self.khz == 518.0
    }

    /// A frame as this station wants it: under its priority word, if it takes one.
    pub fn marked(&self, priority: Priority, frame: &str) -> String {
        if self.priority_line {
            format!("{}\r\n{frame}", priority.name().to_uppercase())
        } else {
            frame.into()
        }
    }

    pub(crate) fn checked(mut self) -> Result<Self, String> {
        self.seconds.map(patience).transpose()?;
        egc::Address::covering(self.service_area).map_err(|why| format!("service_area: {why}"))?;
        if !('A'..='X').contains(&self.b1) {
            return Err("b1 is a letter from A to X.".into());
        } else if ![490.0, 518.0, 4209.5].contains(&self.khz) {
            return Err("khz is 518, 490 or 4209.5.".into());
        }
        let minutes = |time: &String| {
            time.parse::<u16>()
                .ok()
                .filter(|hhmm| time.len() == 4 && hhmm / 100 < 24 && hhmm % 100 < 60)
                .map(|hhmm| hhmm / 100 * 60 + hhmm % 100)
        };
        self.slots = self
            .written_slots
            .iter()
            .map(minutes)
            .collect::<Option<_>>()
            .ok_or("each of slots is a time such as \"0450\".")?;
        if self.slots.is_empty() {
            self.slots = (0..6)
                .map(|turn| turn * 240 + 10 * (self.b1 as u16 - 'A' as u16))
                .collect();
        }
        self.slots.sort();
        if self.slots.windows(2).any(|pair| pair[1] - pair[0] < 10) {
            return Err("slots must be ten minutes apart or more.".into());
        }
        Ok(self)
    }
}

/// The starts of these daily slots, without end, from the first that is not over at `from`.
pub fn slots_from(
    slots: &[u16],
    from: OffsetDateTime,
) -> impl Iterator<Item = OffsetDateTime> + use<> {
    let slots = slots.to_vec();
    let yesterday = from.truncate_to_day() - Duration::DAY;
    let nth = move |n: usize| {
        Some(
            yesterday
                + Duration::days(n.checked_div(slots.len())? as i64)
                + Duration::minutes(slots[n % slots.len()].into()),
        )
    };
    (0..)
        .map_while(nth)
        .skip_while(move |start| *start + SLOT <= from)
}

impl Rhythm {
    /// The least time from one airing to the next: a little short, since a message's place in the
    /// slot varies.
    pub fn pause(self) -> Duration {
        Duration::hours(if self == Self::Daily {
            24
        } else if self == Self::TwiceDaily {
            12
        } else {
            0
        }) - SLOT
    }
}
