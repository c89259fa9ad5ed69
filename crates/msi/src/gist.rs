//! What sort of message a text is, by its own words.

use std::ops::Range;

use egc::Kind;
use winnow::Parser;

use crate::grammar::number::{number_and_year, series};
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
/// After FORECAST or STORM, these make it the name of an office.
const OFFICES: &[&str] = &[
    "CENTRE",
    "CENTER",
    "OFFICE",
    "BRANCH",
    "SERVICE",
    "SERVICES",
    "DIVISION",
    "UNIT",
    "PREDICTION",
    "DEPARTMENT",
    "AGENCY",
];
/// A report names itself within so many words.
const TITLE: usize = 30;
/// So many words after that may name its waters.
const WATERS: usize = 4;
const DATE_WORDS: &str = "AT AS OF ON FOR NR NO NUMBER ISSUED UTC JAN FEB MAR APR MAY JUN JUL AUG \
    SEP OCT NOV DEC";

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
        // The waters may be named after the title, so it runs to the first figure after that.
        let has_figures = |word: &str| word.contains(|c: char| c.is_ascii_digit());
        let title = prose.words[..=found.last].iter().map(|word| word.text);
        let rest = (found.last + 1..found.last + TITLE).map(|at| prose.word(at));
        let waters = rest
            .skip_while(|word| has_figures(word) || DATE_WORDS.split(' ').any(|one| one == *word))
            .take_while(|word| !word.is_empty() && !has_figures(word))
            .take(WATERS);
        let words: Vec<_> = title
            .filter(|word| !has_figures(word))
            .chain(waters)
            .collect();
        Some(words.join(" "))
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

    /// It says that there is no warning, and gives none.
    pub fn denies_warnings(&self) -> bool {
        let prose = Prose::of(&self.plain);
        let denies = prose.uses(WARNING).any(|found| !is_raised(&prose, found));
        let warns = prose
            .uses(SEVERE_WEATHER)
            .any(|found| is_raised(&prose, found));
        denies && !warns && self.positions.is_empty()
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

/// Not as in "NO GALE WARNINGS" or "GALE WARNINGS: NIL".
fn is_raised(prose: &Prose, found: Found) -> bool {
    let next = found.last + 1 + usize::from(WARNING.contains(&prose.word(found.last + 1)));
    let is_empty = matches!(prose.word(next), "NIL" | "NONE");
    !is_empty
        && !prose
            .before(found)
            .take(4)
            .any(|word| matches!(word, "NO" | "NIL"))
}

/// A forecast has its warnings inside it, and a warning its forecast, so the first word decides.
fn weather_kind(prose: &Prose) -> Option<Kind> {
    let is_no_office = |found: &Found| {
        let mut next = prose.after(*found).take(2);
        !next.any(|word| OFFICES.contains(&word))
    };
    let is_warning = |found: &Found| is_no_office(found) && is_raised(prose, *found);
    let warns = [SEVERE_WEATHER, WARNING]
        .iter()
        .filter_map(|phrases| prose.uses(phrases).find(is_warning))
        .map(|found| found.first)
        .min();
    let forecasts = prose
        .uses(FORECAST)
        .find(is_no_office)
        .map(|found| found.first);
    match (warns, forecasts) {
        (Some(warns), Some(forecasts)) if forecasts < warns => Some(Kind::MetForecast),
        (Some(_), _) => Some(Kind::MetWarning),
        (None, Some(_)) => Some(Kind::MetForecast),
        (None, None) => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn weather(text: &str) -> Option<Kind> {
        Reading::of(text, None).likely_kind(&[Kind::MetWarning, Kind::MetForecast])
    }

    #[test]
    fn a_forecast_may_hold_warnings() {
        for text in [
            "HIGH SEAS FORECAST.\n...GALE WARNING...",
            "NATIONAL HURRICANE CENTER\nOFFSHORE FORECAST.",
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
            "NATIONAL FORECAST CENTRE\nSTORM WARNING.",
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
    fn waters_that_are_named_after_the_title_belong_to_it() {
        let title = Reading::of("ICE REPORT NR 4.\nLABRADOR COAST.", None).ice_report_title();
        assert_eq!(title.as_deref(), Some("ICE REPORT LABRADOR COAST"));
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
