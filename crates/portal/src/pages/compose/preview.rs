//! What is shown beside the form, and again at the confirmation.

use accounts::Actor;
use desk::nearby::Vicinity;
use desk::{Ended, Fields, Message, Trial};
use egc::{Conversion, Converted, Explanation, Priority, Problem, Severity};
use scheduler::Broadcast;
use store::{Result, Store};

use super::plan::{self, NetworkLine};
use crate::pages::chart::Drawing;
use crate::web::Choices;
use crate::web::airings::airings;

#[derive(Default)]
pub struct Preview {
    pub problems: Vec<Problem>,
    pub message: Option<Message>,
    pub codes: Vec<Explanation>,
    pub text: String,
    pub conversions: Vec<Conversion>,
    pub notes: Vec<String>,
    pub ends: Vec<Ended>,
    proposals: Vec<desk::Proposal>,
    pub drawing: Drawing,
    pub needs_approval: bool,
    /// Where to look for other warnings.
    pub vicinity: Option<Vicinity>,
}

/// A run of the typed text that one severity marks, or none.
pub struct Stretch {
    pub severity: Option<Severity>,
    pub text: String,
}

/// A broadcast, with its first times on the air in words.
pub struct Planned<'a> {
    pub broadcast: &'a Broadcast,
    pub times: String,
}

impl Preview {
    /// Also brings the form's ticks up to date with its text.
    pub async fn of(store: &Store, actor: &Actor, fields: &mut Fields) -> Result<Self> {
        let mut preview = Self::of_fields(store, actor, fields).await?;
        fields.refuse_unfilled(&mut preview.problems);
        Ok(preview)
    }

    async fn of_fields(store: &Store, actor: &Actor, fields: &mut Fields) -> Result<Self> {
        match fields.to_order() {
            Ok(order) => {
                let preview = Self::of_order(store, actor, &order).await?;
                if fields.follow_cancellations(&preview.proposals) {
                    return Self::of_order(store, actor, &fields.to_order()?).await;
                }
                Ok(preview)
            }
            Err(problems) => {
                let converted = Converted::from_typed(fields.get("text"));
                let reading = msi::Reading::of(&converted.text, None);
                Ok(Self {
                    problems: [problems, converted.problems].concat(),
                    text: converted.text,
                    conversions: converted.conversions,
                    drawing: Drawing::of(None, &reading),
                    vicinity: Vicinity::round(&reading.outline()),
                    ..Self::default()
                })
            }
        }
    }

    pub async fn of_order(store: &Store, actor: &Actor, order: &desk::Order) -> Result<Self> {
        let Trial {
            prepared, message, ..
        } = desk::try_out(store, actor, order).await?;
        let header = prepared
            .plan
            .broadcasts
            .first()
            .map(|planned| planned.header)
            .or(prepared.header);
        Ok(Self {
            codes: header.map(|header| header.explain()).unwrap_or_default(),
            text: message.text.clone(),
            message: Some(message),
            drawing: Drawing::of(prepared.place.as_ref(), &prepared.reading),
            needs_approval: prepared.needs_approval(actor),
            vicinity: vicinity_of(&prepared),
            ends: prepared.ends,
            proposals: prepared.proposals,
            problems: prepared.problems,
            conversions: prepared.converted.conversions,
            notes: prepared.plan.notes,
        })
    }

    /// What the text cancels or may cancel, and whatever else the sender has ticked.
    pub fn cancellable(&self, fields: &Fields) -> Choices {
        let proposed = self.proposals.iter().map(|proposal| &proposal.message);
        let is_ticked = |ended: &&Ended| fields.get("cancels").contains(&ended.id.to_string());
        let mut choices = Choices::new();
        for message in proposed.chain(self.ends.iter().filter(is_ticked)) {
            let choice = (message.id.to_string(), message.describe());
            if choices.iter().all(|(id, _)| *id != choice.0) {
                choices.push(choice);
            }
        }
        choices
    }

    pub fn translation(&self) -> Option<&msi::Translation> {
        self.message.as_ref()?.translation.as_ref()
    }

    /// Those that suit the subject, and any other that is chosen.
    pub fn details(&self, fields: &Fields) -> Choices {
        let subject = self
            .message
            .as_ref()
            .and_then(|message| message.elements.subject);
        let mut details: Vec<_> = subject
            .into_iter()
            .flat_map(msi::Subject::details)
            .collect();
        let chosen = fields.get("detail").parse().ok();
        details.extend(chosen.filter(|chosen| !details.contains(chosen)));
        details.sort_by_key(|detail| detail.label());
        let choice = |detail: msi::Detail| (detail.to_string(), detail.label().into());
        details.into_iter().map(choice).collect()
    }

    /// Bytes on the air, where a line ends in CR LF.
    pub fn size(&self) -> usize {
        self.text.len() + self.text.matches('\n').count()
    }

    pub fn rings_alarm(&self) -> bool {
        self.message
            .as_ref()
            .is_some_and(|message| message.priority != Priority::Safety)
    }

    pub fn networks(&self) -> Vec<NetworkLine> {
        self.message.as_ref().map(plan::lines).unwrap_or_default()
    }

    pub fn timetable(&self) -> Vec<Planned<'_>> {
        let Some(message) = &self.message else {
            return Vec::new();
        };
        message
            .broadcasts
            .iter()
            .map(|broadcast| Planned {
                broadcast,
                times: airings(broadcast, &message.issued_at),
            })
            .collect()
    }

    /// The typed text in stretches. There are none if no problem marks any of it.
    pub fn stretches(&self, typed: &str) -> Vec<Stretch> {
        let marking: Vec<&Problem> = self
            .problems
            .iter()
            .filter(|problem| problem.field == "text" && problem.span.is_some())
            .collect();
        if marking.is_empty() {
            return Vec::new();
        }
        let mut stretches: Vec<Stretch> = Vec::new();
        for (at, character) in typed.chars().enumerate().take(egc::Text::LIMIT) {
            let severity = marking
                .iter()
                .find(|problem| marks(problem, at))
                .map(|problem| problem.severity);
            match stretches.last_mut() {
                Some(last) if last.severity == severity => last.text.push(character),
                _ => stretches.push(Stretch {
                    severity,
                    text: character.into(),
                }),
            }
        }
        stretches
    }
}

/// That of the text's positions, or else of an address that was drawn.
fn vicinity_of(prepared: &desk::Prepared) -> Option<Vicinity> {
    Vicinity::round(&prepared.reading.outline()).or_else(|| {
        let figure = prepared.place.as_ref()?.figure?;
        Vicinity::round(&Vec::from_iter(figure.zone().boundary()))
    })
}

fn marks(problem: &Problem, at: usize) -> bool {
    problem
        .span
        .is_some_and(|span| (span.start..span.end).contains(&at))
}
