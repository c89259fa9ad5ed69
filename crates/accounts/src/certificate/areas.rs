//! A certificate's areas, as people write them.

use std::collections::BTreeSet;

use chart::Navarea;

/// Words that may stand before an area's number. A longer one comes before its own beginning.
const TITLES: [&str; 10] = [
    "NAVAREAS", "NAVAREA", "METAREAS", "METAREA", "AREAS", "AREA", "NAV", "MET", "COASTAL", "NO",
];

/// In capitals, and without titles. A text of titles alone stays whole, so that it is refused.
fn words(typed: &str) -> Vec<String> {
    let plain = typed.to_uppercase().replace(['‐', '‑', '–', '—'], "-");
    let words: Vec<String> = plain
        .split(|c: char| c.is_whitespace() || ",;/+&:.()".contains(c))
        .map(without_title)
        .filter(|word| !["", "AND"].contains(word))
        .map(String::from)
        .collect();
    if words.is_empty() && typed.contains(char::is_alphanumeric) {
        return vec![typed.trim().into()];
    }
    words
}

fn without_title(word: &str) -> &str {
    let is_number = |rest: &&str| {
        let mut letters = rest.trim_start_matches('-').chars();
        letters
            .next()
            .is_none_or(|c| c.is_ascii_digit() || "IVX".contains(c))
    };
    let rest = TITLES
        .iter()
        .find_map(|title| word.strip_prefix(title).filter(is_number));
    rest.unwrap_or(word).trim_matches('-')
}

/// `IV, XII`, `4 12` or `NAVAREA IV and XII`.
pub fn read_areas(typed: &str) -> Result<Vec<Navarea>, String> {
    let mut areas = BTreeSet::new();
    for word in words(typed) {
        let Some(area) = Navarea::read(&word) else {
            return Err(format!(
                "{} is not an area. Use I to XXI, or 1 to 21, with commas between them.",
                sheet::quoted(&word)
            ));
        };
        areas.insert(area);
    }
    Ok(areas.into_iter().collect())
}

/// `IV-A, IV-B`, `04A 04B` or `NAVAREA IV A, B`.
pub fn read_coastal_areas(typed: &str) -> Result<Vec<(Navarea, char)>, String> {
    let words = words(typed);
    let mut words = words.iter().peekable();
    let mut areas = BTreeSet::new();
    let mut last_area = None;
    while let Some(word) = words.next() {
        // `IV` is a whole area, and never area I with the letter V.
        let found = if let Some(area) = Navarea::read(word) {
            let next = words.next_if(|next| letter(next).is_some());
            Some(area).zip(next.and_then(|next| letter(next)))
        } else if let Some(letter) = letter(word) {
            last_area.map(|area| (area, letter))
        } else {
            area_with_letter(word)
        };
        let Some((area, letter)) = found else {
            return Err(format!(
                "{} is not a coastal area. Write the area and its letter: IV-A.",
                sheet::quoted(word)
            ));
        };
        last_area = Some(area);
        areas.insert((area, letter));
    }
    Ok(areas.into_iter().collect())
}

fn letter(word: &str) -> Option<char> {
    word.parse().ok().filter(char::is_ascii_uppercase)
}

fn area_with_letter(word: &str) -> Option<(Navarea, char)> {
    let letter = word.chars().last().filter(char::is_ascii_uppercase)?;
    let area = Navarea::read(word.strip_suffix(letter)?.trim_end_matches('-'))?;
    Some((area, letter))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn area(number: u8) -> Navarea {
        Navarea::new(number).unwrap()
    }

    #[test]
    fn areas_read_the_same_however_they_are_spelt() {
        for typed in [
            "XII, I",
            "1 12 1",
            "NAVAREA I, NAVAREA XII",
            "Navareas I and XII.",
            "METAREA 1 & METAREA 12",
            "NAVAREA/METAREA I; XII",
            "NAVAREA-I navarea12",
            "Nav area No. 1 (area XII)",
        ] {
            assert_eq!(read_areas(typed), Ok(vec![area(1), area(12)]), "{typed}");
        }
    }

    #[test]
    fn what_may_be_a_range_or_names_no_area_is_refused() {
        for typed in ["IV-XII", "IV to XII", "NAVAREA", "NAVAREA XXII", "NORTH"] {
            assert!(read_areas(typed).is_err(), "{typed}");
        }
    }

    #[test]
    fn coastal_areas_read_the_same_however_they_are_spelt() {
        for typed in [
            "IV-A, IV-B",
            "04A 04B",
            "NAVAREA IV-A and NAVAREA IV-B",
            "iv a, iv b",
            "IV – A; 4/B",
            "NAVAREA IV: A, B",
        ] {
            let wanted = vec![(area(4), 'A'), (area(4), 'B')];
            assert_eq!(read_coastal_areas(typed), Ok(wanted), "{typed}");
        }
    }

    #[test]
    fn a_coastal_area_needs_its_area_and_its_letter() {
        for typed in ["04", "IV", "NAVAREA XII", "A"] {
            assert!(read_coastal_areas(typed).is_err(), "{typed}");
        }
    }

    #[test]
    fn every_coastal_area_reads_back_as_it_is_shown_and_stored() {
        for area in Navarea::all() {
            for letter in 'A'..='Z' {
                let typed = format!("{area}-{letter} {:02}{letter}", area.number());
                assert_eq!(read_coastal_areas(&typed), Ok(vec![(area, letter)]));
            }
        }
    }
}
