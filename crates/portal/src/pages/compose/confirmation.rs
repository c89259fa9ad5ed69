//! The last look at a message before it is sent.

use accounts::Actor;
use askama::Template;
use desk::drafts::Editing;
use desk::{Fields, Message};
use egc::{Priority, Problem};
use store::{Error, Result, Store};

use super::preview::Preview;
use crate::web::{Frame, Reply, filters};

pub struct Confirmation {
    fields: Fields,
    preview: Preview,
    message: Message,
    /// The idempotency key, so that two clicks send one message.
    once: String,
}

#[derive(Template)]
#[template(path = "compose/confirm.html")]
struct ConfirmPage<'a> {
    frame: &'a Frame,
    fields: &'a Fields,
    preview: &'a Preview,
    message: &'a Message,
    once: &'a str,
    advice: String,
    needs_acknowledgement: bool,
}

impl Confirmation {
    /// Refuses a message that cannot be sent as it is.
    pub async fn of(store: &Store, actor: &Actor, mut fields: Fields) -> Result<Self> {
        let mut preview = Preview::of(store, actor, &mut fields).await?;
        preview
            .problems
            .extend(advice_on_draft(store, actor, &fields).await?);
        match preview.message.clone() {
            Some(message) if !egc::has_error(&preview.problems) => Ok(Self {
                fields,
                preview,
                message,
                once: store::new_secret(),
            }),
            _ => Err(Error::Refused(preview.problems)),
        }
    }

    /// Keeps the key of an earlier confirmation, if there was one.
    pub(super) fn under_key(mut self, once: String) -> Self {
        if !once.is_empty() {
            self.once = once;
        }
        self
    }

    pub fn show(&self, frame: &Frame) -> Reply {
        let advice = &self.preview.problems;
        let is_distress = self.message.priority == Priority::Distress;
        frame.show(&ConfirmPage {
            frame,
            fields: &self.fields,
            preview: &self.preview,
            message: &self.message,
            once: &self.once,
            advice: advice_mark(advice),
            needs_acknowledgement: !advice.is_empty() && !is_distress,
        })
    }
}

pub async fn advice_on_draft(
    store: &Store,
    actor: &Actor,
    fields: &Fields,
) -> Result<Option<Problem>> {
    match Editing::of(fields) {
        Some(editing) => editing.advice(store, actor).await,
        None => Ok(None),
    }
}

/// Stands for the advice that was shown, so that advice which turns up later is shown too.
pub fn advice_mark(problems: &[Problem]) -> String {
    let codes: Vec<_> = problems
        .iter()
        .map(|problem| problem.code.as_str())
        .collect();
    codes.join(",")
}
