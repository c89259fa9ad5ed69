//! The scenario's things to try. Each is ticked by the trace that doing it leaves.

use simulator::Ship;
use store::{Result, Signal};
use uuid::Uuid;

use crate::Exercise;
use crate::cast::id_of;

/// The first letters of a text are enough to know it, even where it was sent in parts.
const LETTERS_COMPARED: usize = 60;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Task {
    pub title: &'static str,
    pub how: &'static str,
    /// The sign-in name to do it with. None if any will do.
    pub account: Option<&'static str>,
    /// The page on which to begin.
    pub path: String,
    pub is_done: bool,
}

struct Progress {
    sent_warning: bool,
    read_printer: bool,
    answered_alarm: bool,
    cancelled_warning: bool,
    sent_forecast: bool,
    relayed: bool,
    acknowledged_alert: bool,
    moved_clock: bool,
    /// The oldest that is open.
    incident: Option<Uuid>,
}

impl Exercise {
    pub fn has_scenario(&self) -> bool {
        self.has_scenario.get().is_some()
    }

    /// In the order in which to try them. Empty without the scenario.
    pub async fn tasks(&self) -> Result<Vec<Task>> {
        if !self.has_scenario() {
            return Ok(vec![]);
        }
        let progress = sqlx::query_file_as!(
            Progress,
            "src/tour/progress.sql",
            id_of("navarea"),
            id_of("rcc")
        );
        Ok(progress.fetch_one(&self.store.pool).await?.tasks())
    }

    /// A learner is looking at these ships' printers. It counts if a warning of theirs is on one.
    pub async fn note_printers_read(&self, ships: &[Ship]) -> Result<()> {
        if !self.has_scenario() {
            return Ok(());
        }
        let texts = sqlx::query_scalar!(
            "select text
             from messages, scenario
             where not was_printer_read
                 and kind = 'navigational-warning'
                 and coalesce(idempotency_key, '') !~ '^(scenario|standing):'
             order by id desc
             limit 20"
        );
        let texts = texts.fetch_all(&self.store.pool).await?;
        if texts.iter().any(|text| is_printed(text, ships)) {
            sqlx::query!("update scenario set was_printer_read = true")
                .execute(&self.store.pool)
                .await?;
            self.store.signal(Signal::Watch(Uuid::nil()));
        }
        Ok(())
    }
}

fn is_printed(text: &str, ships: &[Ship]) -> bool {
    let mut opening = letters(text);
    opening.truncate(LETTERS_COMPARED);
    let mut prints = ships.iter().flat_map(|ship| &ship.printed);
    prints.any(|print| letters(&print.text).contains(&opening))
}

/// Without what a network may change: line breaks, signs and case.
fn letters(text: &str) -> String {
    text.to_uppercase()
        .replace(|letter: char| !letter.is_ascii_alphanumeric(), "")
}

impl Progress {
    fn tasks(&self) -> Vec<Task> {
        let incident = self
            .incident
            .map_or("/rescue".into(), |id| format!("/rescue/incidents/{id}"));
        vec![
            Task {
                title: "Send a navigational warning",
                how: "Choose NAVAREA IV, and write for example: GULF OF MAINE. LIGHT BUOY IN \
                      43-10.00N 069-20.00W UNLIT. The chart shows what the portal reads in it.",
                account: Some("navarea"),
                path: "/compose".into(),
                is_done: self.sent_warning,
            },
            Task {
                title: "Read your warning on a ship’s printer",
                how: "EXERCISE ALPHA is in NAVAREA IV, and prints it within seconds. Ships in \
                      other areas do not.",
                account: None,
                path: "/training".into(),
                is_done: self.read_printer,
            },
            Task {
                title: "Answer the alarm",
                how: "A monitoring receiver heard one warning with errors in it. Send that \
                      warning through another station, or acknowledge the alarm.",
                account: Some("navarea"),
                path: "/alarms".into(),
                is_done: self.answered_alarm,
            },
            Task {
                title: "Cancel a warning",
                how: "Open a warning that is in force, and cancel it. Each station then stops \
                      repeating it.",
                account: Some("navarea"),
                path: "/messages?show=in-force".into(),
                is_done: self.cancelled_warning,
            },
            Task {
                title: "Relay a distress alert",
                how: "EXERCISE KILO is flooding, with five persons on board. No ship has been \
                      told yet. The relay is already written for you.",
                account: Some("rcc"),
                path: incident,
                is_done: self.relayed,
            },
            Task {
                title: "Acknowledge a ship’s distress alert",
                how: "Send a distress alert from the ship’s terminal. It rings at the top of \
                      every page of the rescue centre until you acknowledge it.",
                account: Some("rcc"),
                path: "/training/ships/999000001".into(),
                is_done: self.acknowledged_alert,
            },
            Task {
                title: "Send a forecast",
                how: "Write a forecast for METAREA XII. The plan shows when it will be broadcast.",
                account: Some("metarea"),
                path: "/compose?kind=met-forecast".into(),
                is_done: self.sent_forecast,
            },
            Task {
                title: "Advance the exercise clock",
                how: "Advance it by 12 hours. The stations repeat each warning at its scheduled \
                      time.",
                account: None,
                path: "/training".into(),
                is_done: self.moved_clock,
            },
        ]
    }
}
