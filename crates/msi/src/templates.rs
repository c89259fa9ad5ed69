//! Texts with `{FIELDS}` to fill in.

use std::sync::LazyLock;

use egc::{Kind, Priority};
use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::Subject;

#[derive(Clone, Debug, Deserialize)]
pub struct Template {
    pub name: String,
    pub kind: Kind,
    pub text: String,
}

/// What a template sets beside its text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[non_exhaustive]
pub struct Presets {
    pub subject: Option<Subject>,
    pub priority: Option<Priority>,
}

#[derive(Deserialize)]
struct File<T> {
    template: Vec<T>,
}

pub static BUILT_IN: LazyLock<Vec<Template>> = LazyLock::new(read_file);
static PRESETS: LazyLock<Vec<Presets>> = LazyLock::new(read_file);

fn read_file<T: DeserializeOwned>() -> Vec<T> {
    toml::from_str::<File<T>>(include_str!("../data/templates.toml"))
        .expect("a test reads this file")
        .template
}

/// Those of the template at this place in [`BUILT_IN`]. Past its end, nothing is set.
pub fn presets(place: usize) -> Presets {
    PRESETS.get(place).copied().unwrap_or_default()
}

/// Each field's name once, in order.
pub fn fields(text: &str) -> Vec<&str> {
    let mut names = Vec::new();
    for (name, _) in text
        .split('{')
        .skip(1)
        .filter_map(|rest| rest.split_once('}'))
    {
        if (1..=40).contains(&name.len())
            && !name.starts_with('_')
            && name
                .chars()
                .all(|c| c.is_alphanumeric() || " -,_/.'".contains(c))
            && !names.contains(&name)
            && names.len() < 50
        {
            names.push(name);
        }
    }
    names
}

/// How many lines a form should give the field with this name.
pub fn lines_for(name: &str) -> usize {
    let name = name.to_uppercase();
    let has = |wanted: &[&str]| name.split([' ', '_']).any(|word| wanted.contains(&word));
    if has(&["TIME", "DATE", "PERIOD"]) {
        1
    } else if has(&["FORECAST", "FORECASTS", "TEXT"]) {
        14
    } else if has(&["SYNOPSIS", "OUTLOOK", "INCIDENTS", "EACH", "LIST"]) {
        6
    } else if has(&["WARNINGS", "POSITIONS", "NOTICE", "ADVICE", "DETAILS"]) {
        3
    } else {
        1
    }
}

impl Template {
    /// The most characters that [`fill`](Self::fill) can give. It costs less than filling.
    pub fn length_when_filled<'a>(&self, value_of: impl Fn(&str) -> &'a str) -> usize {
        let added = fields(&self.text).into_iter().map(|name| {
            let field = format!("{{{name}}}");
            let growth = value_of(name).chars().count();
            let growth = growth.saturating_sub(field.chars().count());
            growth * self.text.matches(&field).count()
        });
        self.text.chars().count() + added.sum::<usize>()
    }

    /// A field that is left empty stays in braces, where the drafting checks find it.
    pub fn fill<'a>(&self, value_of: impl Fn(&str) -> &'a str) -> String {
        let filled = fields(&self.text)
            .into_iter()
            .map(|name| (name, value_of(name).trim()))
            .filter(|(_, value)| !value.is_empty());
        filled.fold(self.text.trim().into(), |text: String, (name, value)| {
            let field = format!("{{{name}}}");
            let value = value.replace('{', "(").replace('}', ")");
            // A value that ends its own sentence does not need the template's full stop.
            let sentence = format!("{}.", value.strip_suffix('.').unwrap_or(&value));
            text.replace(&format!("{field}."), &sentence)
                .replace(&field, &value)
        })
    }
}
