//! Starting a message from a template.

use accounts::Right;
use desk::{Fields, templates};
use egc::{Kind, Shape, Text};
use msi::templates::Template;
use serde::Deserialize;
use store::{Error, Result};
use time::OffsetDateTime;
use uuid::Uuid;
use validator::Validate;

use super::compose;
use crate::web::filters;
use crate::web::right::Send;
use crate::web::{Choices, Done, Frame, Path, Reply, Routes, User, ValidForm, Viewer, field};

pub fn routes() -> Routes {
    Routes::signed_in()
        .get("/templates", list)
        .post_form("/templates", save, list)
        .get("/templates/{key}", form)
        .post_form("/templates/{key}", fill, form)
        .post("/templates/{key}/remove", remove)
}

#[derive(askama::Template)]
#[template(path = "templates/list.html")]
struct TemplatesPage<'a> {
    frame: &'a Frame,
    templates: Choices,
    kinds: Choices,
}

async fn list(user: User<Send>, frame: Frame) -> Reply {
    let provider = user.actor.provider_for(Right::Send)?;
    let kinds = provider
        .kinds(frame.now().date())
        .iter()
        .map(|kind| (kind.to_string(), kind.label().into()))
        .collect();
    let templates = templates::list(&user.store, &user.actor)
        .await?
        .into_iter()
        .map(|(key, template)| (key, template.name))
        .collect();
    frame.show(&TemplatesPage {
        frame: &frame,
        templates,
        kinds,
    })
}

async fn find(user: &User<Send>, wanted: &str) -> Result<Template> {
    templates::list(&user.store, &user.actor)
        .await?
        .into_iter()
        .find(|(key, _)| key == wanted)
        .map(|(_, template)| template)
        .ok_or(Error::NotFound("template"))
}

#[derive(askama::Template)]
#[template(path = "templates/fill.html")]
struct FillPage<'a> {
    frame: &'a Frame,
    template: &'a Template,
    blanks: Vec<Blank>,
    is_own: bool,
}

/// A name in braces, as a field of the form.
struct Blank {
    name: String,
    label: String,
    hint: String,
    lines: usize,
}

impl Blank {
    fn new(name: &str, now: OffsetDateTime) -> Self {
        let capitals = name.to_uppercase();
        let hint = if capitals.contains("TIME") {
            format!("Such as {}", msi::time_group(now))
        } else if ["POSITION", "POSITIONS"].contains(&capitals.as_str()) {
            "Such as 43-10.00N 069-20.00W. Or leave it empty, and draw it on the next page.".into()
        } else if capitals.starts_with("POSITION") {
            "Such as 43-10.00N 069-20.00W".into()
        } else {
            String::new()
        };
        let mut label: String = name.chars().take(1).collect();
        label.extend(name.to_lowercase().chars().skip(1));
        Self {
            name: field_name(name),
            label,
            hint,
            lines: msi::templates::lines_for(name),
        }
    }
}

fn field_name(name: &str) -> String {
    name.replace(' ', "_")
}

async fn form(user: User<Send>, Path(key): Path<String>, frame: Frame) -> Reply {
    let template = find(&user, &key).await?;
    let blanks = msi::templates::fields(&template.text)
        .into_iter()
        .map(|name| Blank::new(name, frame.now()))
        .collect();
    frame.show(&FillPage {
        frame: &frame,
        template: &template,
        blanks,
        // Only a provider's own templates have an id for their key.
        is_own: key.parse::<Uuid>().is_ok(),
    })
}

/// The template names the fields of this form, so no struct can.
async fn fill(user: User<Send>, Path(key): Path<String>, viewer: Viewer) -> Reply {
    let template = find(&user, &key).await?;
    let value_of = |name: &str| viewer.typed.get(&field_name(name));
    let length = template.length_when_filled(value_of);
    if length > Text::LIMIT {
        let message = format!(
            "The text would have {length} characters, and the limit is {}. Shorten it.",
            Text::LIMIT
        );
        return Err(Error::refuse("too-long", "text", message).into());
    }
    let mut fields = Fields::default();
    fields.set("kind", template.kind);
    fields.set("text", template.fill(value_of));
    if let Ok(place) = key.parse() {
        let presets = msi::templates::presets(place);
        if let Some(subject) = presets.subject {
            fields.set("warning_subject", subject);
        }
        if let Some(priority) = presets.priority {
            fields.set("priority", priority);
        }
    }
    if template.kind.service(Shape::Area).is_none() {
        fields.fit_area();
    }
    compose::show_form(&user, viewer, fields).await
}

#[derive(Deserialize, Validate)]
struct TemplateForm {
    name: String,
    #[serde(deserialize_with = "field::parsed")]
    kind: Kind,
    text: String,
}

async fn save(user: User<Send>, ValidForm(form): ValidForm<TemplateForm>) -> Reply<Done> {
    let template = Template {
        name: form.name,
        kind: form.kind,
        text: form.text,
    };
    templates::save(&user.store, &user.actor, &template).await?;
    Ok(Done::to("/templates", "The template is saved."))
}

async fn remove(user: User<Send>, Path(id): Path<Uuid>) -> Reply<Done> {
    templates::remove(&user.store, &user.actor, id).await?;
    Ok(Done::to("/templates", "The template is removed."))
}
