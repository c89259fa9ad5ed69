//! A message's way through a station, as one pure function from a life and an event to the next.

use std::time::Duration;

use uuid::Uuid;

/// After this long, a message that no station has taken is too old to send unasked.
const LONGEST_TRYING: Duration = Duration::from_secs(6 * 3600);
const LONGEST_ASKING: Duration = Duration::from_secs(72 * 3600);
/// A text may be slow to reach the station's list, so one look is not enough.
const LOOKS_BEFORE_ABSENT: i32 = 2;
const MOST_SILENCES: i32 = 3;
/// A station that takes messages and does not list them must not get copies without end.
const MOST_LOSSES: i32 = 3;
const SHORT_PAUSE: Duration = Duration::from_secs(2);
const LONG_PAUSE: Duration = Duration::from_secs(60);

#[derive(Clone, Copy, Debug, PartialEq, Eq, sqlx::Type)]
#[sqlx(type_name = "text", rename_all = "kebab-case")]
pub(super) enum Stage {
    /// No Inmarsat C mobile number is known.
    NoNumber,
    /// The number may be an MMSI, and as a mobile number it would be another ship's.
    DoubtfulNumber,
    /// The centre has no station that can send to a ship.
    NoStation,
    Queued,
    /// Committed before the first byte.
    Sending,
    /// The answer was lost, and the station is being asked.
    Asking,
    /// The station has it.
    Pending,
    Delivered,
    /// A network gave its receipt before any station had it.
    Collected,
    /// The station says that the ship cannot be reached.
    Declined,
    /// No station took it.
    Failed,
    /// The station took it, and then did not deliver it.
    Aborted,
    /// The ship may or may not have it.
    Unconfirmed,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Life {
    pub stage: Stage,
    pub gateway: Uuid,
    pub reference: Option<String>,
    pub words: String,
    pub rounds: i32,
    pub refusals: i32,
    pub losses: i32,
    pub looks: i32,
    pub silences: i32,
    /// None when there is no more to do.
    pub due_in: Option<Duration>,
}

pub(super) struct Setting {
    /// The stations that can send to a ship, in the centre's order.
    pub route: Vec<Uuid>,
    pub is_distress: bool,
    /// Since the officer sent it.
    pub age: Duration,
    /// A network has given its receipt.
    pub is_received: bool,
}

#[derive(Clone, Debug)]
pub(super) enum Event {
    /// A lane has taken it up.
    Claimed,
    Taken(String),
    Declined(String),
    NotTaken(String),
    Refused(String),
    AnswerLost(String),
    /// A message to this ship is listed, and its text cannot be seen.
    Perhaps(String),
    NotListed,
    NoAnswer(String),
    Pending(String),
    Delivered(String),
    Aborted(String),
}

impl Stage {
    /// Nothing more is sent unless an officer asks for it.
    pub fn waits_for_officer(self) -> bool {
        matches!(
            self,
            Self::NoNumber | Self::DoubtfulNumber | Self::NoStation
        ) || self.is_trouble()
    }

    pub fn is_trouble(self) -> bool {
        matches!(
            self,
            Self::Declined | Self::Failed | Self::Aborted | Self::Unconfirmed
        )
    }
}

impl Life {
    pub fn after(&self, event: Event, setting: &Setting) -> Self {
        let life = self.clone();
        match event {
            Event::Claimed => life.taken_up(setting),
            Event::Taken(reference) => Self {
                reference: Some(reference),
                looks: 0,
                ..life.enter(Stage::Pending, String::new(), Duration::ZERO)
            },
            Event::Declined(words) => life.end(Stage::Declined, words),
            Event::NotTaken(why) => Self {
                refusals: 0,
                ..life
            }
            .move_on(why, setting),
            Event::Refused(words) => life.refused(words, setting),
            Event::AnswerLost(why) => life.lost(why),
            Event::Perhaps(row) => {
                let words = format!(
                    "The station's answer was lost. It lists a message to this ship, but no \
                     longer shows the text: {row}"
                );
                life.end(Stage::Unconfirmed, words)
            }
            Event::NotListed => life.not_listed(setting),
            Event::NoAnswer(why) => life.unanswered(&why, setting),
            Event::Pending(words) => Self { looks: 0, ..life }.follow(words, setting),
            Event::Delivered(words) => life.end(Stage::Delivered, words),
            Event::Aborted(words) => life.end(Stage::Aborted, words),
        }
    }

    fn enter(self, stage: Stage, words: String, pause: Duration) -> Self {
        Self {
            stage,
            words,
            due_in: Some(pause),
            ..self
        }
    }

    fn end(self, stage: Stage, words: String) -> Self {
        Self {
            stage,
            words,
            due_in: None,
            ..self
        }
    }

    fn taken_up(self, setting: &Setting) -> Self {
        let words = self.words.clone();
        match self.stage {
            Stage::Queued if setting.is_received => self.end(Stage::Collected, String::new()),
            Stage::Queued if setting.age > LONGEST_TRYING => {
                let words = format!("No station accepted it in six hours. {words}");
                self.end(Stage::Failed, words)
            }
            Stage::Queued if !setting.route.contains(&self.gateway) => {
                self.move_on("The station is no longer in use.".into(), setting)
            }
            Stage::Queued => self.enter(Stage::Sending, words, Duration::ZERO),
            Stage::Sending => self.lost("The portal stopped while it was sending.".into()),
            _ => self,
        }
    }

    fn lost(self, why: String) -> Self {
        Self {
            losses: self.losses + 1,
            looks: 0,
            silences: 0,
            refusals: 0,
            ..self.enter(Stage::Asking, why, SHORT_PAUSE / 2)
        }
    }

    fn refused(mut self, words: String, setting: &Setting) -> Self {
        self.refusals += 1;
        if self.refusals as usize >= setting.route.len() {
            return self.end(Stage::Failed, words);
        }
        self.move_on(words, setting)
    }

    /// To the next station at once, and after the last to the first, with a pause that doubles.
    fn move_on(mut self, why: String, setting: &Setting) -> Self {
        let Some(&first) = setting.route.first() else {
            return self.end(Stage::NoStation, String::new());
        };
        let place = setting.route.iter().position(|id| *id == self.gateway);
        let next = place.map_or(Some(first), |place| setting.route.get(place + 1).copied());
        if let Some(next) = next {
            self.gateway = next;
            return self.enter(Stage::Queued, why, Duration::ZERO);
        }
        let longest = if setting.is_distress { 5 } else { 60 };
        let seconds = (1 << self.rounds.min(6)).min(longest);
        self.gateway = first;
        self.rounds += 1;
        self.enter(Stage::Queued, why, Duration::from_secs(seconds))
    }

    fn not_listed(mut self, setting: &Setting) -> Self {
        self.looks += 1;
        if self.looks < LOOKS_BEFORE_ABSENT {
            self.due_in = Some(SHORT_PAUSE);
            return self;
        }
        let absent = "The station's answer was lost, and it does not list the message.";
        match self.stage {
            Stage::Pending => {
                let words = "The station accepted it, but no longer lists it.";
                self.end(Stage::Unconfirmed, words.into())
            }
            Stage::Asking if self.losses < MOST_LOSSES => self.move_on(absent.into(), setting),
            // An officer who was told of the doubt may have reached the ship by another way.
            _ => self.end(Stage::Failed, absent.into()),
        }
    }

    fn unanswered(mut self, why: &str, setting: &Setting) -> Self {
        if self.stage == Stage::Pending {
            return self.follow(format!("The station cannot be asked now. {why}"), setting);
        }
        self.silences += 1;
        let words = format!("The station's answer was lost, and it cannot be asked. {why}");
        if self.stage == Stage::Asking && self.silences < MOST_SILENCES {
            self.enter(Stage::Asking, words, SHORT_PAUSE)
        } else if setting.age < LONGEST_TRYING {
            self.enter(Stage::Unconfirmed, words, pause_at(setting.age))
        } else {
            self.end(Stage::Unconfirmed, words)
        }
    }

    fn follow(self, words: String, setting: &Setting) -> Self {
        if setting.age > LONGEST_ASKING {
            let words = format!("No delivery was reported in three days. {words}");
            return self.end(Stage::Unconfirmed, words);
        }
        self.enter(Stage::Pending, words, pause_at(setting.age))
    }
}

/// A new message is asked after often, and an old one seldom.
fn pause_at(age: Duration) -> Duration {
    (age / 20).clamp(SHORT_PAUSE, LONG_PAUSE)
}

#[cfg(test)]
mod tests;
