//! What sort of message a text is, by its own words.

use std::ops::Range;

use egc::Kind;
use time::OffsetDateTime;
use winnow::Parser;

use crate::grammar::number::{number_and_year, series};
use crate::grammar::time_group::time_group;
use crate::prose::{Found, Prose};
use crate::{Reading, Reference};

const PIRACY: &[&str] = &[
    "PIRACY",
    "PIRATE",
    "PIRATES",
    "ARMED ROBBERY",
    "ROBBERS",
    "HIJACKED",
    "SKIFFS",
];
const FORECAST: &[&str] = &[
    "FORECAST",
    "FORECASTS",
    "FCST",
    "OUTLOOK",
    "SYNOPSIS",
    "GENERAL SITUATION",
    "WEATHER BULLETIN",
    "SEAS BULLETIN",
    "SEA BULLETIN",
    "SHIPPING BULLETIN",
    "MARINE BULLETIN",
    "PART 1",
    "PART I",
    "PART ONE",
];
const SEVERE_WEATHER: &[&str] = &[
    "GALE",
    "STORM",
    "HURRICANE",
    "TYPHOON",
    "CYCLONE",
    "TROPICAL DEPRESSION",
    "FREEZING SPRAY",
    "ICE ACCRETION",
];
const WARNING: &[&str] = &["WARNING", "WARNINGS", "ADVISORY", "WRNG"];
const OTHER_WEATHER: &[&str] = &["WIND", "WINDS", "HPA", "MB", "METAREA", "SWELL", "FOG"];
const ICE_REPORT: &[&str] = &[
    "ICE REPORT",
    "ICE BULLETIN",
    "ICE LIMIT",
    "ICEBERG LIMIT",
    "ICEBERG BULLETIN",
    "ICEBERG REPORT",
    "ICE EDGE",
];
const VALIDITY: &[&str] = &["VALID UNTIL", "VALID TILL", "VALID TO", "IN FORCE UNTIL"];
/// A report names itself within so many words.
const TITLE: usize = 30;

impl Reading {
    /// Which of these kinds its words suit, if they tell.
    pub fn likely_kind(&self, among: &[Kind]) -> Option<Kind> {
        let prose = Prose::of(&self.plain);
        let mut likely = Vec::new();
        if prose.has(PIRACY) {
            if prose.has(&["SITREP", "SITUATION REPORT"]) {
                likely.push(Kind::PiracySitrep);
            }
            likely.extend([Kind::PiracyAttack, Kind::PiracySitrep]);
        }
        let is_navigational = prose.has(&["NAVAREA", "NAVIGATIONAL WARNING", "NAV WARN"]);
        let is_weather = [FORECAST, SEVERE_WEATHER, OTHER_WEATHER]
            .iter()
            .any(|phrases| prose.has(phrases));
        if is_navigational || !is_weather {
            likely.push(Kind::NavigationalWarning);
        }
        likely.extend(weather_kind(&prose));
        likely.into_iter().find(|kind| among.contains(kind))
    }

    /// If it is a report on ice, the words with which each day's report begins.
    pub fn ice_report_title(&self) -> Option<String> {
        let prose = Prose::of(&self.plain);
        let found = prose.affirms(ICE_REPORT).filter(|at| at.first < TITLE)?;
        let words: Vec<_> = prose.words[..=found.last]
            .iter()
            .map(|word| word.text)
            .filter(|word| !word.contains(|c: char| c.is_ascii_digit()))
            .collect();
        Some(words.join(" "))
    }

    /// The last time up to which it says that it is valid.
    pub fn valid_until(&self, near: OffsetDateTime) -> Option<OffsetDateTime> {
        let prose = Prose::of(&self.plain);
        let time_after = |found: Found| {
            let mut rest = self.plain[prose.span(found).end..].trim_start();
            time_group.parse_next(&mut rest).ok()?.moment(Some(near))
        };
        prose.uses(VALIDITY).filter_map(time_after).max()
    }

    /// It is the message that fills a scheduled time for which there is no warning.
    pub fn says_no_warnings_are_in_force(&self) -> bool {
        let prose = Prose::of(&self.plain);
        let denies = prose.word(0) == "NO"
            && prose
                .uses(&["WARNINGS IN FORCE"])
                .any(|found| found.first <= 3);
        denies && self.positions.is_empty()
    }

    /// The warnings whose numbers stand in a stretch of the text, whatever is said of them.
    pub fn references_in(&self, span: Range<usize>) -> Vec<Reference> {
        let Some(stretch) = self.plain.get(span) else {
            return Vec::new();
        };
        let prose = Prose::of(stretch);
        let mut found = Vec::new();
        let mut read_to = 0;
        for word in &prose.words {
            let mut rest = &stretch[word.span.start..];
            let is_named = word.text.ends_with("AREA") || word.text.starts_with("HYDRO");
            let may_start = is_named || word.text.starts_with(|c: char| c.is_ascii_digit());
            if word.span.start < read_to || !may_start {
                continue;
            }
            if let Ok((name, (number, year))) = (series, number_and_year).parse_next(&mut rest) {
                found.push(Reference::new(&name, number, year));
                read_to = stretch.len() - rest.len();
            }
        }
        found
    }
}

/// A forecast has its warnings inside it, and a warning its forecast, so the first word decides.
fn weather_kind(prose: &Prose) -> Option<Kind> {
    let is_raised = |found: &Found| {
        let is_empty = matches!(prose.word(found.last + 1), "NIL" | "NONE");
        !is_empty && !prose.before(*found).take(4).any(|word| word == "NO")
    };
    let warns = [SEVERE_WEATHER, WARNING]
        .iter()
        .filter_map(|phrases| prose.uses(phrases).find(is_raised))
        .map(|found| found.first)
        .min();
    let forecasts = prose.uses(FORECAST).next().map(|found| found.first);
    match (warns, forecasts) {
        (Some(warns), Some(forecasts)) if forecasts < warns => Some(Kind::MetForecast),
        (Some(_), _) => Some(Kind::MetWarning),
        (None, Some(_)) => Some(Kind::MetForecast),
        (None, None) => None,
    }
}

#[cfg(test)]
mod tests {
    use time::macros::datetime;

    use super::*;

    fn weather(text: &str) -> Option<Kind> {
        Reading::of(text, None).likely_kind(&[Kind::MetWarning, Kind::MetForecast])
    }

    #[test]
    fn a_forecast_may_hold_warnings() {
        for text in [
            "HIGH SEAS FORECAST.\n...GALE WARNING...",
            "PART 1. STORM WARNING 41.\nPART 2. SYNOPSIS.",
            "NO GALE WARNINGS.\nFORECAST: WEST 4.",
        ] {
            assert_eq!(weather(text), Some(Kind::MetForecast), "{text}");
        }
    }

    #[test]
    fn a_warning_may_hold_a_forecast() {
        for text in [
            "GALE WARNING. FORECAST POSITION 41N 069W.",
            "HURRICANE ADA FORECAST/ADVISORY NUMBER 4",
        ] {
            assert_eq!(weather(text), Some(Kind::MetWarning), "{text}");
        }
    }

    #[test]
    fn words_that_tell_neither_give_no_kind() {
        assert_eq!(weather("WINDS LIGHT."), None);
    }

    #[test]
    fn each_days_ice_report_has_the_same_title() {
        let title = |text| Reading::of(text, None).ice_report_title();
        assert_eq!(
            title("GRAND BANKS.\n1. ICEBERG LIMIT AT 010000 UTC MAR 26").as_deref(),
            Some("GRAND BANKS ICEBERG LIMIT")
        );
        assert_eq!(title("ICEBERG IN 47-10N 048-20W."), None);
    }

    #[test]
    fn a_warning_is_valid_until_the_last_time_that_it_gives() {
        let text = "GALE VALID UNTIL 021200 UTC. STORM VALID UNTIL 031800 UTC MAR 26.";
        assert_eq!(
            Reading::of(text, None).valid_until(datetime!(2026-03-01 3:00 UTC)),
            Some(datetime!(2026-03-03 18:00 UTC))
        );
    }

    #[test]
    fn a_stretch_gives_every_number_in_it() {
        let text = "DO NOT CANCEL NAVAREA IV 1/26 OR 7/25.";
        assert_eq!(
            Reading::of(text, None).references_in(0..text.len()),
            [
                Reference::new("NAVAREA IV", 1, 2026),
                Reference::new("", 7, 2025)
            ]
        );
    }
}
