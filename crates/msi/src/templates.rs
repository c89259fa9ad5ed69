//! Texts with `{FIELDS}` to fill in.

use std::sync::LazyLock;

use egc::Kind;
use serde::Deserialize;

#[derive(Clone, Debug, Deserialize)]
pub struct Template {
    pub name: String,
    pub kind: Kind,
    pub text: String,
}

#[derive(Deserialize)]
struct File {
    template: Vec<Template>,
}

pub static BUILT_IN: LazyLock<Vec<Template>> = LazyLock::new(|| {
    toml::from_str::<File>(include_str!("../data/templates.toml"))
        .expect("a test reads this file")
        .template
});

/// Each field's name once, in order.
pub fn fields(text: &str) -> Vec<&str> {
    let mut names = Vec::new();
    for (name, _) in text
        .split('{')
        .skip(1)
        .filter_map(|rest| rest.split_once('}'))
    {
        if (1..=40).contains(&name.len())
            && name
                .chars()
                .all(|c| c.is_alphanumeric() || " -,".contains(c))
            && !names.contains(&name)
            && names.len() < 50
        {
            names.push(name);
        }
    }
    names
}

impl Template {
    /// A field that is left empty stays in braces, where the drafting checks find it.
    pub fn fill<'a>(&self, value_of: impl Fn(&str) -> &'a str) -> String {
        let filled = fields(&self.text)
            .into_iter()
            .map(|name| (name, value_of(name).trim()))
            .filter(|(_, value)| !value.is_empty());
        filled.fold(self.text.trim().into(), |text: String, (name, value)| {
            text.replace(&format!("{{{name}}}"), &value.replace('{', "("))
        })
    }
}
