//! The numbers that an in-force bulletin lists.

use crate::prose::Prose;
use crate::{Reading, Reference};

impl Reading {
    /// From `2026 SERIES: 1, 2` or from `1/26, 2/26`. Empty unless it is such a bulletin.
    pub fn listed_in_force(&self) -> Vec<Reference> {
        if !self.lists_warnings_in_force() {
            return Vec::new();
        }
        let mut listed = self.listed_by_year();
        let is_cancelled = |one: &Reference| {
            let is_it = |other: &Reference| (other.number, other.year) == (one.number, one.year);
            self.cancels.iter().any(|mark| is_it(&mark.value))
        };
        listed.extend(self.references_in(0..self.plain.len()));
        listed.retain(|one| one.number > 0 && !is_cancelled(one));
        listed.sort_by_key(|one| (one.year, one.number));
        listed.dedup_by_key(|one| (one.year, one.number));
        listed
    }

    fn listed_by_year(&self) -> Vec<Reference> {
        let prose = Prose::of(&self.plain);
        let mut listed = Vec::new();
        let mut year = None;
        let mut end = 0;
        for (at, word) in prose.words.iter().enumerate() {
            let after = &self.plain[word.span.end..];
            if self.plain[end..word.span.start].contains('.') {
                year = None;
            }
            end = word.span.end;
            let Ok(number) = word.text.parse::<i32>() else {
                year = year.filter(|_| matches!(word.text, "SERIES" | "AND"));
                continue;
            };
            let heads_list = prose.word(at + 1) == "SERIES" || after.starts_with(':');
            // The number of the next paragraph, after a list with no full stop.
            let opens_line = self.plain[..word.span.start].ends_with('\n');
            if heads_list && (1980..2200).contains(&number) {
                year = Some(number);
            } else if after.starts_with('/') || (opens_line && after.starts_with(". ")) {
                year = None;
            } else if let Some(year) = year {
                listed.push(Reference::new("", number, year));
            }
        }
        listed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn listed(list: &str) -> Vec<String> {
        let reading = Reading::of(&format!("WARNINGS IN FORCE:\n{list}"), None);
        let listed = reading.listed_in_force();
        listed.iter().map(ToString::to_string).collect()
    }

    #[test]
    fn numbers_stand_under_their_year() {
        assert_eq!(
            listed("2025 SERIES: 9.\n2026 SERIES: 1, 2,\n7\n2. OLDER THAN 42 DAYS."),
            ["9/25", "1/26", "2/26", "7/26"]
        );
    }

    #[test]
    fn what_the_bulletin_cancels_is_not_listed() {
        assert_eq!(listed("4/26, 5/26.\nCANCEL 3/26."), ["4/26", "5/26"]);
    }
}
