//! Texts that every network and station takes, whatever a ship has put into them: a relay cannot
//! wait for a name to be respelt.

use accounts::{Actor, Right};
use egc::{Converted, Text};
use msi::Reading;
use scheduler::Setup;
use store::{Result, Store};

use crate::Casualty;
use crate::casualty::shortened;

// With these, the longest relay fits one NAVTEX message.
const LONGEST_NATURE: usize = 200;
const LONGEST_NAME: usize = 80;
const LONGEST_NUMBER: usize = 30;

/// What starts or ends a transmission, and the same with a gap in it.
const SIGNALS: [(&str, &str); 3] = [("ZCZC", "ZC ZC"), ("NNNN", "NN NN"), ("++", "+ +")];

/// Words that stop a message or end a distress, and words that do not.
const ORDERS: [(&str, &str); 3] = [
    ("CANCEL", "WITHDRAW"),
    ("SEELONCE", "QUIET"),
    ("SILENCE", "QUIET"),
];

impl Casualty {
    /// With each detail short, and in signs that NAVTEX has too.
    pub(super) fn for_ships(&self) -> Self {
        let plain = |text: &Option<String>, longest| Some(plain(text.as_ref()?, longest));
        Self {
            name: plain(&self.name, LONGEST_NAME),
            nature: plain(&self.nature, LONGEST_NATURE),
            mmsi: plain(&self.mmsi, LONGEST_NUMBER),
            imo: plain(&self.imo, LONGEST_NUMBER),
            call_sign: plain(&self.call_sign, LONGEST_NUMBER),
            mobile: plain(&self.mobile, LONGEST_NUMBER),
            beacon: plain(&self.beacon, LONGEST_NUMBER),
            persons: plain(&self.persons, LONGEST_NUMBER),
            ..self.clone()
        }
    }
}

fn plain(written: &str, longest: usize) -> String {
    let mut text = Converted::from_typed(written).text;
    for unprinted in ["\n", "^", "$$", "&&"] {
        text = text.replace(unprinted, " ");
    }
    let text = msi::navtex::to_ita2(&without_signals(text))
        .unwrap_or_else(|_| "WORDS THAT CANNOT BE PRINTED".into());
    shortened(&text, longest)
}

fn without_signals(mut text: String) -> String {
    for (signal, broken) in SIGNALS {
        while text.contains(signal) {
            text = text.replace(signal, broken);
        }
    }
    text
}

/// It passes the checks that hold on every route, cancels nothing and ends no distress.
pub(super) fn sendable(text: &str) -> String {
    let mut text = without_signals(Converted::from_typed(text).text);
    if ends_anything(&text) {
        for (order, mere_word) in ORDERS {
            text = text.replace(order, mere_word);
        }
    }
    reworded(&text, |line| {
        Text::new(line).is_err() || line.starts_with(['.', '/'])
    })
}

fn ends_anything(text: &str) -> bool {
    let reading = Reading::of(text, Some(time::OffsetDateTime::UNIX_EPOCH));
    reading.ends_distress()
        || reading.cancels_itself
        || reading.cancel_at.is_some()
        || !reading.cancels.is_empty()
        || !reading.cancels_later.is_empty()
}

/// An offered text, with no line that a station on the actor's route would take for a command.
pub async fn for_route(store: &Store, actor: &Actor, text: &str) -> Result<String> {
    let centre = actor.provider_for(Right::RescueRead)?;
    let setup = Setup::of(store, centre.id, actor.revision).await?;
    Ok(reworded(text, |line| {
        let mut route = setup.route.iter();
        route.any(|entry| entry.profile.command_in(line).is_some())
    }))
}

/// Each forbidden line is changed as little as will do.
fn reworded(text: &str, is_forbidden: impl Fn(&str) -> bool) -> String {
    let reword = |line: &str| {
        let without_signs = line.replace(|c: char| !c.is_ascii_alphanumeric(), " ");
        let spelt: Vec<_> = without_signs.chars().map(String::from).collect();
        let choices = [
            line.to_owned(),
            format!("REPORTED: {line}"),
            format!("REPORTED {}", without_signs.trim()),
            format!("REPORTED {}", spelt.join(" ").trim()),
        ];
        let allowed = choices.into_iter().find(|choice| !is_forbidden(choice));
        allowed.unwrap_or_else(|| "SOME WORDS CANNOT BE SENT".into())
    };
    text.lines().map(reword).collect::<Vec<_>>().join("\n")
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use serde_json::json;
    use time::OffsetDateTime;

    use super::*;

    const AWKWARD: &str = "(N|NN|ZC|\\+|&|\\$|\\*|#|\\^|<{60}|\\.S|\\.|/END|CANCEL 12|\
        CANCEL THIS MSG |010000 UTC JAN 20|SEELONCE FEENEE|1:31:04:11:00|\\PC|\n| ){0,12}";

    #[test]
    fn a_line_that_a_station_forbids_is_reworded_and_the_others_stay() {
        let text = reworded("MAYDAY\nDELETE ALL.", |line| line.starts_with("DELETE"));
        assert_eq!(text, "MAYDAY\nREPORTED: DELETE ALL.");
    }

    #[test]
    fn a_word_that_a_station_forbids_anywhere_is_spelt_out() {
        let text = reworded("QUIT", |line| line.contains("QUIT"));
        assert_eq!(text, "REPORTED Q U I T");
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 200,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..Default::default()
        })]

        #[test]
        fn any_alert_makes_a_text_that_every_network_takes(
            name in AWKWARD,
            nature in AWKWARD,
            other in AWKWARD,
        ) {
            let alert = json!({
                "name": name, "nature": nature, "persons": other, "call_sign": other, "imo": other,
            });
            let casualty = Casualty::read(&alert, OffsetDateTime::UNIX_EPOCH);
            let text = sendable(&casualty.for_ships().summary());
            prop_assert!(Text::new(&text).is_ok(), "{}", text);
            let on_navtex = msi::navtex::to_ita2(&text).unwrap();
            prop_assert!(Text::new(&on_navtex).is_ok(), "{}", on_navtex);
            prop_assert!(on_navtex.len() < 1000, "{}", on_navtex);
            prop_assert!(!text.lines().any(|line| line.starts_with('.')), "{}", text);
            prop_assert!(!ends_anything(&text), "{}", text);
        }
    }
}
