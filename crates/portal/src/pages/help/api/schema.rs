//! JSON schemas in words.

use askama::Template;
use askama::filters::{HtmlSafe, Safe};
use serde_json::Value;

use super::words;

const LIMITS: [(&str, &str); 4] = [
    ("minimum", "at least"),
    ("maximum", "at most"),
    ("maxLength", "characters: at most"),
    ("maxItems", "items: at most"),
];

/// A named type of the document.
pub struct Model {
    pub name: String,
    pub description: Safe<String>,
    pub kind: Kind,
    /// One list for an object, and one for each form of a type that has several.
    pub forms: Vec<Vec<Field>>,
}

pub struct Field {
    pub name: String,
    /// Where a parameter goes. Empty for a field of a body.
    pub place: String,
    pub kind: Kind,
    pub is_required: bool,
    pub description: Safe<String>,
}

/// What a value may be, such as "list of Broadcast or null".
#[derive(Template)]
#[template(path = "help/api-kind.html")]
pub struct Kind {
    pieces: Vec<Piece>,
}

#[derive(Debug, PartialEq)]
enum Piece {
    Words(String),
    Literal(String),
    Model(String),
}

impl HtmlSafe for Kind {}

pub fn members(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn alternatives(schema: &Value) -> impl Iterator<Item = &Value> {
    items(&schema["oneOf"]).chain(items(&schema["anyOf"]))
}

/// The schema that a reference leads to, or else the schema itself.
pub fn resolved<'a>(schema: &'a Value, document: &'a Value) -> &'a Value {
    let pointer = schema["$ref"].as_str().and_then(|to| to.strip_prefix('#'));
    pointer
        .and_then(|pointer| document.pointer(pointer))
        .unwrap_or(schema)
}

impl Model {
    pub fn of(name: &str, schema: &Value) -> Self {
        let forms = [schema].into_iter().chain(alternatives(schema));
        let mut forms: Vec<_> = forms.map(Field::all_of).collect();
        forms.retain(|fields| !fields.is_empty());
        Self {
            name: name.into(),
            description: words(&schema["description"]),
            kind: Kind::of(schema),
            forms,
        }
    }
}

impl Field {
    /// The required ones first, and before them the one that tells an object's form.
    pub fn all_of(schema: &Value) -> Vec<Self> {
        let field = |(name, property): (&String, &Value)| {
            let mut describing = [property].into_iter().chain(alternatives(property));
            let described = describing.find(|one| one["description"].is_string());
            Self {
                name: name.clone(),
                place: String::new(),
                kind: Kind::of(property),
                is_required: items(&schema["required"]).any(|one| one == name.as_str()),
                description: words(&described.unwrap_or(property)["description"]),
            }
        };
        let mut fields: Vec<_> = members(&schema["properties"]).map(field).collect();
        fields.extend(items(&schema["allOf"]).flat_map(Self::all_of));
        fields.sort_by_key(|field| (!field.is_required, field.name != "type"));
        fields
    }

    pub fn of_parameter(parameter: &Value) -> Self {
        Self {
            name: parameter["name"].as_str().unwrap_or_default().into(),
            place: parameter["in"].as_str().unwrap_or_default().into(),
            kind: Kind::of(&parameter["schema"]),
            is_required: parameter["required"] == true,
            description: words(&parameter["description"]),
        }
    }
}

impl Kind {
    pub fn of(schema: &Value) -> Self {
        Self {
            pieces: pieces_of(schema),
        }
    }

    pub fn names_a_model(&self) -> bool {
        let mut pieces = self.pieces.iter();
        pieces.any(|piece| matches!(piece, Piece::Model(_)))
    }
}

fn pieces_of(schema: &Value) -> Vec<Piece> {
    if let Some(name) = schema["$ref"].as_str().and_then(|to| to.rsplit('/').next()) {
        return vec![Piece::Model(name.into())];
    }
    if schema["enum"].is_array() {
        let literal = |value: &Value| vec![Piece::Literal(value.to_string())];
        return joined(items(&schema["enum"]).map(literal).collect(), ", ");
    }
    if schema["allOf"].is_array() {
        return joined(items(&schema["allOf"]).map(pieces_of).collect(), " and ");
    }
    let mut choices: Vec<_> = alternatives(schema).map(pieces_of).collect();
    let types = [&schema["type"]].into_iter().chain(items(&schema["type"]));
    choices.extend(
        types
            .filter_map(Value::as_str)
            .map(|name| of_type(name, schema)),
    );
    choices.dedup();
    if choices.is_empty() {
        return vec![Piece::Words("any JSON".into())];
    }
    let mut pieces = joined(choices, " or ");
    for (key, limit) in LIMITS {
        if let Some(value) = schema.get(key) {
            pieces.push(Piece::Words(format!("; {limit} {value}")));
        }
    }
    pieces
}

fn of_type(name: &str, schema: &Value) -> Vec<Piece> {
    let words = match (name, schema["format"].as_str()) {
        ("array", _) => {
            let mut pieces = vec![Piece::Words("list of ".into())];
            pieces.extend(pieces_of(&schema["items"]));
            return pieces;
        }
        ("string", Some("date-time")) => "time",
        ("string", Some("uuid")) => "UUID",
        _ => name,
    };
    vec![Piece::Words(words.into())]
}

fn joined(choices: Vec<Vec<Piece>>, between: &str) -> Vec<Piece> {
    let mut pieces = Vec::new();
    for choice in choices {
        if !pieces.is_empty() {
            pieces.push(Piece::Words(between.into()));
        }
        pieces.extend(choice);
    }
    pieces
}
