//! What a header means to a service that has no C4: the mapping, apart from any wire format.

use chart::Figure;
use egc::{Header, Repetition};
use time::Duration;

use crate::{Detail, Network};

const KM_PER_NM: f64 = 1.852;
/// SafetyCast counts repeats from 0 to 99.
const MOST_IRIDIUM_REPEATS: u32 = 99;

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Programme {
    pub interval: Option<Duration>,
    /// After the first broadcast. None is until cancelled.
    pub repeats: Option<u32>,
    pub echo: bool,
}

impl Programme {
    pub fn of(repetition: Repetition, network: Network) -> Self {
        let first = time::OffsetDateTime::UNIX_EPOCH;
        let later: Vec<Duration> = repetition
            .times(first)
            .take(4)
            .map(|at| at - first)
            .filter(|after| after.whole_minutes() % 60 == 0)
            .skip(1)
            .collect();
        let most = (network == Network::Iridium).then_some(MOST_IRIDIUM_REPEATS);
        Self {
            interval: later.first().copied(),
            repeats: if repetition.is_endless() {
                most
            } else {
                Some(later.len() as u32)
            },
            echo: repetition.has_echo(),
        }
    }

    /// From the first broadcast until the last echo is over.
    pub fn expiry(self) -> Option<Duration> {
        Some(self.interval.unwrap_or_default() * self.repeats? + Duration::minutes(30))
    }

    /// When an endless repeat has used up the network's count, and its next turn needs a new
    /// submission.
    pub fn renewal(repetition: Repetition, network: Network) -> Option<Duration> {
        let programme = Self::of(repetition, network);
        Some(programme.interval.filter(|_| repetition.is_endless())? * (programme.repeats? + 1))
    }

    /// In the terms of SafetyCast's own form.
    pub fn summary(header: &Header, detail: &Detail, echoes: bool) -> String {
        let programme = Self::of(header.repetition(), Network::Iridium);
        let area = match detail.figure {
            Some(Figure::Circle {
                lat,
                lon,
                radius_nm,
            }) => {
                format!("{:.1} km around {lat:.4} {lon:.4}", radius_nm * KM_PER_NM)
            }
            Some(Figure::Rectangle {
                south,
                west,
                height,
                width,
            }) => {
                format!("{height}° by {width}° from {south:.4} {west:.4}")
            }
            None => header.address().describe(),
        };
        let repeats = programme
            .interval
            .zip(programme.repeats)
            .map(|(interval, repeats)| format!(", {repeats} × {} h", interval.whole_hours()));
        format!(
            "{}, {area}{}{}",
            header.priority().label(),
            repeats.unwrap_or_default(),
            if programme.echo && echoes {
                ", echo"
            } else {
                ""
            }
        )
    }
}
