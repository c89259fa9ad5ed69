//! A warning's number, as people type it into a search.

use chart::Navarea;
use msi::Reference;

/// They say nothing about which series is meant.
const FILLERS: [&str; 9] = [
    "NAV", "MET", "AREA", "NO", "NR", "NUMBER", "WARNING", "MSG", "MESSAGE",
];

#[derive(Debug, PartialEq)]
pub(super) struct Wanted {
    /// Each word that the name of the series must hold, in all its spellings.
    pub series: Vec<Vec<String>>,
    pub number: i32,
    pub year: Option<i32>,
}

impl Wanted {
    /// `418`, `418/26`, `IV 418` or `NAVAREA IV 418/26`, with any signs between the parts.
    pub fn read(typed: &str) -> Option<Self> {
        let Some(reference) = Reference::read(typed) else {
            return Self::read_loosely(typed);
        };
        let series: Vec<_> = reference.series.split([' ', '-']).collect();
        Some(Self::new(&series, reference.number, Some(reference.year)))
    }

    fn read_loosely(typed: &str) -> Option<Self> {
        let spaced = spaced(typed);
        let words: Vec<_> = spaced.split_whitespace().collect();
        if let [series @ .., number, year] = words.as_slice()
            && !series.last().is_some_and(|word| word.ends_with("AREA"))
            && let Some(bare) = Reference::read(&format!("{number}/{year}"))
        {
            return Some(Self::new(series, bare.number, Some(bare.year)));
        }
        let (number, series) = words.split_last()?;
        Some(Self::new(series, number.parse().ok()?, None))
    }

    fn new(series: &[&str], number: i32, year: Option<i32>) -> Self {
        let telling = series
            .iter()
            .filter(|word| !word.is_empty() && !FILLERS.contains(word));
        Self {
            series: telling.map(|word| spellings(word)).collect(),
            number,
            year,
        }
    }
}

/// In capitals, with a space in place of each sign and between a letter and a digit.
fn spaced(typed: &str) -> String {
    let mut spaced = String::new();
    for c in typed.to_uppercase().chars() {
        let follows_digit = spaced.ends_with(|last: char| last.is_ascii_digit());
        if c.is_ascii_digit() != follows_digit {
            spaced.push(' ');
        }
        spaced.push(if c.is_alphanumeric() { c } else { ' ' });
    }
    spaced
}

fn spellings(word: &str) -> Vec<String> {
    match Navarea::read(word) {
        Some(area) => {
            let number = area.number();
            vec![area.to_string(), number.to_string(), format!("{number:02}")]
        }
        None => vec![word.into()],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_area_alone_names_the_series_however_it_is_spelt() {
        for typed in [
            "IV 2/26",
            "iv 002/2026",
            "4 2/26",
            "IV/2/26",
            "IV-2-26",
            "IV2/26",
            "Nav IV no. 2 / 26",
        ] {
            let wanted = Wanted::new(&["IV"], 2, Some(2026));
            assert_eq!(Wanted::read(typed), Some(wanted), "{typed}");
        }
    }

    #[test]
    fn the_year_may_be_left_out() {
        assert_eq!(Wanted::read("#26"), Some(Wanted::new(&[], 26, None)));
        let in_area_four = Wanted::new(&["NAVAREA", "IV"], 26, None);
        assert_eq!(Wanted::read("NAVAREA 4 26"), Some(in_area_four));
    }

    #[test]
    fn a_text_with_no_number_is_not_read() {
        for typed in ["NAVAREA IV", "/", "99999999999"] {
            assert_eq!(Wanted::read(typed), None, "{typed}");
        }
    }
}
