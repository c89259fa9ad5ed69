//! A template's fields that are still in braces. The API only advises on them, since a program may
//! mean its braces. The form refuses them.

use egc::{Kind, Priority, Problem};

use super::Fields;

/// The code of the drafting check's advice, which these errors replace.
const CODE: &str = "unfilled-field";
const TEXTS: [&str; 3] = ["text", "navtex_text", "translation"];

impl Fields {
    /// An error for each. There are none for distress, which nothing may delay.
    pub fn unfilled(&self) -> Vec<Problem> {
        if self.priority() == Some(Priority::Distress) {
            return Vec::new();
        }
        TEXTS
            .into_iter()
            .flat_map(|name| unfilled_in(name, self.get(name)))
            .collect()
    }

    /// Puts those errors first, in place of the advice that says the same.
    pub fn refuse_unfilled(&self, problems: &mut Vec<Problem>) {
        let errors = self.unfilled();
        if !errors.is_empty() {
            problems.retain(|problem| problem.code != CODE);
            problems.splice(..0, errors);
        }
    }

    /// The one that is chosen, or else the usual one for the kind.
    pub fn priority(&self) -> Option<Priority> {
        let kind: Kind = self.get("kind").parse().ok()?;
        match self.filled("priority") {
            Some(chosen) => chosen.parse().ok(),
            None => kind.allocation().priorities.first().copied(),
        }
    }
}

fn unfilled_in(name: &str, text: &str) -> Vec<Problem> {
    let error = |blank| {
        let blank = format!("{{{blank}}}");
        let start = text[..text.find(&blank).unwrap_or(0)].chars().count();
        let message = format!("{blank} is not filled in. Replace it, or remove it.");
        Problem::error(CODE, name, message).at(start..start + blank.chars().count())
    };
    let blanks = msi::templates::fields(text);
    blanks.into_iter().map(error).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn form(kind: Kind, name: &str, text: &str) -> Fields {
        let mut fields = Fields::default();
        fields.set("kind", kind);
        fields.set(name, text);
        fields
    }

    #[test]
    fn the_mark_is_counted_in_characters() {
        let problems = form(Kind::NavigationalWarning, "text", "ÅÄÖ {lat/long}").unfilled();
        let span = problems[0].span.unwrap();
        assert_eq!(span.start..span.end, 4..14);
    }

    #[test]
    fn the_text_for_navtex_is_checked_too() {
        let problems = form(Kind::NavigationalWarning, "navtex_text", "{BUOY}").unfilled();
        assert_eq!(problems[0].field, "navtex_text");
    }

    #[test]
    fn distress_is_never_held_up() {
        assert_eq!(form(Kind::DistressRelay, "text", "{VESSEL}").unfilled(), []);
    }
}
