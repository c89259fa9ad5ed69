//! What is shown beside the form, and again at the confirmation.

use desk::{Fields, Message};
use egc::{Conversion, Converted, Explanation, Problem};

use crate::pages::chart::Drawing;
use crate::prelude::*;

#[derive(Default)]
pub struct Preview {
    pub problems: Vec<Problem>,
    pub message: Option<Message>,
    pub codes: Vec<Explanation>,
    pub text: String,
    pub conversions: Vec<Conversion>,
    pub notes: Vec<String>,
    pub ends: Vec<desk::Ended>,
    pub drawing: Drawing,
    pub needs_approval: bool,
}

/// The problem is only that a field is still empty.
pub fn is_unfilled(problem: &Problem, fields: &Fields) -> bool {
    [
        "text",
        "centre",
        "corner",
        "radius_nm",
        "height",
        "width",
        "start_at",
    ]
    .contains(&problem.field.as_str())
        && problem.is_error()
        && fields.get(&problem.field).trim().is_empty()
}

impl Preview {
    pub async fn of(visit: &Visit, fields: &Fields) -> Result<Self> {
        match fields.to_order() {
            Ok(order) => Self::of_order(visit, &order).await,
            Err(problems) => {
                let converted = Converted::from_typed(fields.get("text"));
                let drawing = Drawing::of(None, &msi::Reading::of(&converted.text, None));
                Ok(Self {
                    problems: [problems, converted.problems].concat(),
                    text: converted.text,
                    conversions: converted.conversions,
                    drawing,
                    ..Self::default()
                })
            }
        }
    }

    pub async fn of_order(visit: &Visit, order: &desk::Order) -> Result<Self> {
        let (store, actor) = visit.signed_in()?;
        let prepared = desk::prepare(store, actor, order).await?;
        let message = prepared.preview(store, actor).await?;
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
            ends: prepared.ends,
            problems: prepared.problems,
            conversions: prepared.converted.conversions,
            notes: prepared.plan.notes,
        })
    }

    /// Bytes on the air, where a line ends in CR LF.
    pub fn size(&self) -> usize {
        self.text.len() + self.text.matches('\n').count()
    }

    /// The typed text in stretches, each with the severity of the problem that marks it, if any.
    pub fn stretches(&self, typed: &str) -> Vec<(&'static str, String)> {
        let mut stretches: Vec<(&str, String)> = Vec::new();
        let marks: Vec<_> = self
            .problems
            .iter()
            .filter(|problem| problem.field == "text")
            .filter_map(|problem| Some((problem.span?, problem.severity.name())))
            .collect();
        for (at, c) in typed.chars().enumerate().take(if marks.is_empty() {
            0
        } else {
            egc::Text::LIMIT
        }) {
            let severity = marks
                .iter()
                .find(|(span, _)| (span.start..span.end).contains(&at))
                .map_or("", |(_, severity)| *severity);
            match stretches.last_mut() {
                Some((last, text)) if *last == severity => text.push(c),
                _ => stretches.push((severity, c.into())),
            }
        }
        stretches
    }
}
