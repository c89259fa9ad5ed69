//! The API's reference for people, made from the OpenAPI document. Like that, it is open to anyone.

mod groups;
mod schema;

use askama::Template;
use askama::filters::Safe;
use serde_json::Value;

use super::markdown::Document;
use crate::web::{Frame, Reply, Routes, filters};
use groups::{GROUPS, access_to, group_of};
use schema::{Field, Kind, Model, members};

pub fn routes() -> Routes {
    Routes::signed_in().get("/help/api", show)
}

#[derive(Template)]
#[template(path = "help/api.html")]
struct ReferencePage<'a> {
    frame: &'a Frame,
    about: Safe<String>,
    base: &'a str,
    groups: Vec<Group>,
    models: Vec<Model>,
}

struct Group {
    title: &'static str,
    operations: Vec<Operation>,
}

struct Operation {
    id: String,
    method: String,
    path: String,
    summary: Safe<String>,
    description: Safe<String>,
    access: &'static str,
    parameters: Vec<Field>,
    requests: Vec<Body>,
    answers: Vec<Body>,
}

/// A request or an answer, in one media type.
struct Body {
    /// Empty for a request.
    status: String,
    media: String,
    kind: Kind,
    /// Of a request's object, so that it can be written without leaving the operation.
    fields: Vec<Field>,
    example: String,
}

async fn show(frame: Frame) -> Reply {
    let document = crate::api::document(frame.is_training());
    let models = members(&document["components"]["schemas"]);
    frame.show(&ReferencePage {
        frame: &frame,
        about: words(&document["info"]["description"]),
        base: document["servers"][0]["url"].as_str().unwrap_or_default(),
        groups: groups_in(&document),
        models: models
            .map(|(name, schema)| Model::of(name, schema))
            .collect(),
    })
}

fn groups_in(document: &Value) -> Vec<Group> {
    let empty = |title| Group {
        title,
        operations: vec![],
    };
    let mut groups = Vec::from(GROUPS.map(empty));
    for (path, item) in members(&document["paths"]) {
        for (method, operation) in members(item) {
            let operation = Operation::of(method, path, operation, document);
            groups[group_of(path)].operations.push(operation);
        }
    }
    groups.retain(|group| !group.operations.is_empty());
    groups
}

impl Operation {
    fn of(method: &str, path: &str, operation: &Value, document: &Value) -> Self {
        let id = operation["operationId"].as_str().unwrap_or_default();
        let parameters = operation["parameters"].as_array().into_iter().flatten();
        let requests = members(&operation["requestBody"]["content"]);
        let mut answers = Vec::new();
        // Failures are the same for all, are given by reference, and are described once.
        for (status, answer) in members(&operation["responses"]) {
            for (media, content) in members(&answer["content"]) {
                answers.push(Body {
                    status: status.clone(),
                    ..Body::of(media, content)
                });
            }
        }
        let request = |(media, content): (&String, &Value)| Body {
            fields: Field::all_of(schema::resolved(&content["schema"], document)),
            ..Body::of(media, content)
        };
        Self {
            id: id.into(),
            method: method.to_uppercase(),
            path: path.into(),
            summary: words(&operation["summary"]),
            description: words(&operation["description"]),
            access: access_to(id),
            parameters: parameters.map(Field::of_parameter).collect(),
            requests: requests.map(request).collect(),
            answers,
        }
    }
}

impl Body {
    fn of(media: &str, content: &Value) -> Self {
        Self {
            status: String::new(),
            media: media.into(),
            kind: Kind::of(&content["schema"]),
            fields: vec![],
            example: match &content["example"] {
                Value::String(text) => text.trim_end().into(),
                json => format!("{json:#}"),
            },
        }
    }
}

/// OpenAPI's descriptions are Markdown.
fn words(description: &Value) -> Safe<String> {
    Safe(Document::read(description.as_str().unwrap_or_default()).html)
}
