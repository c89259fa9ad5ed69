//! Starting a message from a template.

use desk::{Fields, templates};
use msi::templates::{Template, fields};

use crate::prelude::*;

pub fn routes(routes: &mut Routes) {
    routes.get("/templates", Right::Send, list);
    routes.post("/templates", Right::Send, save).from(list);
    routes.get("/templates/{key}", Right::Send, form);
    routes.post("/templates/{key}", Right::Send, fill);
    routes.post("/templates/{key}/remove", Right::Send, remove);
}

async fn list(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let kinds = actor
        .provider_for(Right::Send)?
        .kinds(visit.now().date())
        .iter()
        .map(|kind| (kind.to_string(), kind.label().into()))
        .collect();
    page!(visit, "Templates", "templates.html", templates: Vec<(String, Template)> = templates::list(store, actor).await?, kinds: Choices = kinds)
}

async fn chosen(visit: &Visit) -> Result<Template> {
    let (store, actor) = visit.signed_in()?;
    templates::list(store, actor)
        .await?
        .into_iter()
        .find(|(key, _)| key == visit.param("key"))
        .map(|(_, template)| template)
        .ok_or(Error::NotFound("template"))
}

fn field_name(name: &str) -> String {
    name.replace(' ', "_")
}

async fn form(visit: Visit) -> Reply {
    let template = chosen(&visit).await?;
    let hint = |name: &str| match name {
        _ if name.contains("TIME") => format!("Such as {}", msi::time_group(visit.now())),
        _ if name.starts_with("POSITION") => "Such as 43-10.00N 069-20.00W".into(),
        _ => String::new(),
    };
    let label = |name: &str| {
        name.chars()
            .take(1)
            .chain(name.to_lowercase().chars().skip(1))
            .collect()
    };
    let blanks = fields(&template.text)
        .into_iter()
        .map(|name| (field_name(name), label(name), hint(&name.to_uppercase())))
        .collect();
    page!(visit, template.name, "template.html", blanks: Vec<(String, String, String)> = blanks, template: Template = template, is_own: bool = visit.id_of("key").is_ok())
}

async fn fill(visit: Visit) -> Reply {
    let (template, mut form) = (chosen(&visit).await?, Fields::default());
    form.set("kind", template.kind);
    form.set("text", template.fill(|name| visit.get(&field_name(name))));
    if template.kind.service(egc::Shape::Area).is_none() {
        form.fit_area();
    }
    super::compose::show(&visit, form).await
}

async fn save(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    templates::save(
        store,
        actor,
        &Template {
            name: visit.get("name").into(),
            kind: visit.parse("kind")?,
            text: visit.get("text").into(),
        },
    )
    .await?;
    visit.done("/templates", "The template is saved.")
}

async fn remove(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    templates::remove(store, actor, visit.id_of("key")?).await?;
    visit.done("/templates", "The template is removed.")
}
