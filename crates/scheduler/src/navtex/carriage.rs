//! A message's subject, priority and rhythm on NAVTEX (NAVTEX manual, 10 to 12).

use egc::{Address, Kind, Priority as Urgency, Problem, Traffic, or_list};
use gateway::navtex::{Carriage, Priority, Rhythm};
use msi::Reading;

use super::{NavtexWish, SUBJECTS};
use crate::Wish;

/// What NAVTEX's rules take a message for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    InitialDistress,
    /// Another relay for a distress that the station has already announced.
    LaterRelay,
    /// SAR coordination, a general call, or the end of distress traffic.
    DistressTraffic,
    TsunamiOrSurge,
    Cancellation,
    WeeklyList,
    Other,
}

impl Purpose {
    pub fn of(kind: Kind, reading: &Reading) -> Self {
        let is_rescue = kind.allocation().traffic == Traffic::Rescue;
        match kind {
            _ if is_coordination(kind) || (is_rescue && reading.ends_distress()) => {
                Self::DistressTraffic
            }
            Kind::DistressRelay => Self::InitialDistress,
            _ if reading.only_cancels() => Self::Cancellation,
            Kind::MetForecast => Self::Other,
            _ if reading.warns_of_tsunami_or_surge() => Self::TsunamiOrSurge,
            Kind::NavigationalWarning if reading.lists_warnings_in_force() => Self::WeeklyList,
            _ => Self::Other,
        }
    }

    pub fn is_extremely_urgent(self) -> bool {
        matches!(self, Self::InitialDistress | Self::TsunamiOrSurge)
    }
}

/// Distress traffic other than a relay, which goes on NAVTEX only if the sender asks.
pub fn is_coordination(kind: Kind) -> bool {
    matches!(kind, Kind::SarCoordination | Kind::GeneralCall)
}

pub(super) fn carriage(
    wish: &Wish,
    own: &NavtexWish,
    purpose: Purpose,
    reading: &Reading,
) -> Result<Carriage, Problem> {
    let subject = subject(wish.header.kind(), own)?;
    Ok(Carriage {
        subject,
        priority: own.priority.unwrap_or_else(|| priority(wish, purpose)),
        rhythm: if reading.cancels_itself {
            Rhythm::Once
        } else {
            rhythm(wish, purpose, subject)
        },
        initial_distress: purpose == Purpose::InitialDistress,
        slots: vec![],
    })
}

fn subject(kind: Kind, own: &NavtexWish) -> Result<char, Problem> {
    let Some(typed) = &own.subject else {
        return Ok(match kind {
            Kind::MetWarning => 'B',
            Kind::MetForecast => 'E',
            Kind::NavigationalWarning | Kind::PiracySitrep => 'A',
            _ => 'D',
        });
    };
    let allowed = || {
        SUBJECTS
            .iter()
            .filter(|(.., traffic)| traffic.contains(&kind.allocation().traffic))
            .map(|(letter, ..)| *letter)
    };
    allowed()
        .find(|letter| typed.eq_ignore_ascii_case(&letter.to_string()))
        .ok_or_else(|| {
            let message = format!(
                "On NAVTEX, {} takes the subject {}.",
                kind.noun(),
                or_list(allowed())
            );
            Problem::error("bad-subject", "navtex_subject", message)
        })
}

fn priority(wish: &Wish, purpose: Purpose) -> Priority {
    match purpose {
        _ if purpose.is_extremely_urgent() => Priority::Vital,
        // Any higher priority would send it a second time.
        Purpose::Cancellation | Purpose::WeeklyList => Priority::Routine,
        _ if wish.header.kind() == Kind::MetWarning || wish.header.priority() > Urgency::Safety => {
            Priority::Important
        }
        _ => Priority::Routine,
    }
}

fn rhythm(wish: &Wish, purpose: Purpose, subject: char) -> Rhythm {
    let kind = wish.header.kind();
    let stays = wish.header.repetition().is_endless()
        || (wish.as_prescribed && kind == Kind::NavigationalWarning);
    match purpose {
        Purpose::TsunamiOrSurge => Rhythm::EverySlot,
        Purpose::Other if subject == 'C' => Rhythm::Daily,
        Purpose::Other if kind == Kind::MetForecast => Rhythm::TwiceDaily,
        Purpose::Other if stays => match wish.header.address() {
            _ if kind == Kind::PiracySitrep => Rhythm::Daily,
            Address::Area(_) => Rhythm::TwiceDaily,
            _ => Rhythm::EverySlot,
        },
        _ => Rhythm::Once,
    }
}
