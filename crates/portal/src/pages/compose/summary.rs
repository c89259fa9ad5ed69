//! The one line that stands for the form's other choices while they are closed.

use desk::Fields;
use egc::{Priority, Problem};

use super::offer::Offer;
use super::preview::Preview;
use crate::web::Choices;

/// The fields that are always in view. A problem with any other is among the closed choices.
const IN_VIEW: [&str; 17] = [
    "kind",
    "shape",
    "area",
    "number",
    "coastal",
    "subject",
    "named",
    "region",
    "centre",
    "radius_nm",
    "corner",
    "height",
    "width",
    "text",
    "cancels",
    "draft",
    "do",
];

/// What is mentioned only when it is used.
const UNUSUAL: [(&str, &str); 8] = [
    ("regions", "Chosen satellites"),
    ("received_at", "Time of receipt"),
    ("navtex_text", "Shorter NAVTEX text"),
    ("navtex_priority", "Chosen NAVTEX priority"),
    ("navtex_subject", "Chosen NAVTEX subject"),
    ("translation", "Second language"),
    ("eight_bit", "Small letters kept"),
    ("unlisted", "Not on the public pages"),
];

pub struct Summary {
    pub priority: Option<Priority>,
    pub facts: Vec<String>,
    pub errors: usize,
    pub advice: usize,
}

impl Summary {
    pub fn of(fields: &Fields, offer: &Offer, preview: &Preview) -> Self {
        let is_closed = |problem: &&Problem| !IN_VIEW.contains(&problem.field.as_str());
        let (errors, advice): (Vec<_>, Vec<_>) = preview
            .problems
            .iter()
            .filter(is_closed)
            .partition(|problem| problem.is_error());
        let mut facts = Vec::new();
        facts.extend(numbering(fields, offer));
        facts.extend(timing(fields));
        facts.push(networks(fields, offer, preview));
        let is_used = |(name, _): &&(&str, &str)| !fields.get(name).trim().is_empty();
        let unusual = UNUSUAL.iter().filter(is_used);
        facts.extend(unusual.map(|(_, words)| words.to_string()));
        if fields.has_corrections() {
            facts.push("Chosen subject or places".into());
        }
        Self {
            priority: fields.priority(),
            facts,
            errors: errors.len(),
            advice: advice.len(),
        }
    }

    /// Only such a message can be sent from the form with one press.
    pub fn is_safety(&self) -> bool {
        self.priority == Some(Priority::Safety)
    }
}

fn numbering(fields: &Fields, offer: &Offer) -> Option<String> {
    match fields.get("series") {
        "" => (offer.series.len() > 1).then(|| "No number".into()),
        series => Some(format!("Series {series}")),
    }
}

fn timing(fields: &Fields) -> Vec<String> {
    let mut facts = vec![match (fields.get("start"), fields.get("start_at").trim()) {
        ("slot", _) => "At the next scheduled time".into(),
        ("later", "") => "Later".into(),
        ("later", time) => format!("Starts {time}"),
        _ => "At once".into(),
    }];
    match fields.get("repetition") {
        "" => {}
        code => facts.push(format!("Repeats by C4 {code}")),
    }
    match fields.get("cancel_at").trim() {
        "" => {}
        time => facts.push(format!("Ends {time}")),
    }
    facts
}

/// Those that will carry it. Until there is a plan, those that are ticked.
fn networks(fields: &Fields, offer: &Offer, preview: &Preview) -> String {
    let planned: Vec<_> = preview
        .message
        .iter()
        .flat_map(|message| &message.broadcasts)
        .map(|broadcast| broadcast.network.name())
        .collect();
    if planned.is_empty() {
        let ticked: Vec<_> = fields.get("networks").split_whitespace().collect();
        labels(&offer.networks, &ticked)
    } else {
        labels(&offer.networks, &planned)
    }
}

fn labels(networks: &Choices, chosen: &[&str]) -> String {
    let labels: Vec<_> = networks
        .iter()
        .filter(|(name, _)| chosen.contains(&name.as_str()))
        .map(|(_, label)| label.as_str())
        .collect();
    if labels.is_empty() {
        "No network".into()
    } else {
        labels.join(", ")
    }
}
