//! The buttons that change the message before it is shown again.

use desk::Fields;
use serde::Deserialize;
use validator::Validate;

/// Fields that steer the request, and are no part of the message.
const CONTROLS: [&str; 7] = [
    "_token",
    "_for",
    "fix",
    "once",
    "acknowledged",
    "advice",
    "do",
];

#[derive(Default, Deserialize, Validate)]
pub struct Buttons {
    /// A problem's own fix: `text 10-14 VALUE`, or `priority all VALUE`.
    fix: String,
    #[serde(rename = "do")]
    edit: Edit,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Edit {
    #[default]
    #[serde(rename = "")]
    Nothing,
    /// Fit the address to the text.
    Fit,
    /// Abbreviate the text for NAVTEX.
    Shorten,
}

impl Buttons {
    /// The message's own fields, right or wrong, as the pressed button leaves them.
    pub fn apply(&self, typed: &Fields) -> Fields {
        let mut fields = typed.clone();
        fields
            .0
            .retain(|name, _| !CONTROLS.contains(&name.as_str()));
        apply_fix(&mut fields, &self.fix);
        match self.edit {
            Edit::Nothing => {}
            Edit::Fit => fields.fit_area(),
            Edit::Shorten => shorten(&mut fields),
        }
        fields
    }
}

fn apply_fix(fields: &mut Fields, fix: &str) -> Option<()> {
    let mut words = fix.splitn(3, ' ');
    let name = words.next()?;
    let span = words.next()?;
    let value = words.next().unwrap_or_default();
    let old = fields.get(name);
    let new: String = match span.split_once('-') {
        Some((start, end)) => {
            let before = old.chars().take(start.parse().ok()?);
            let after = old.chars().skip(end.parse().ok()?);
            before.chain(value.chars()).chain(after).collect()
        }
        None => value.into(),
    };
    fields.set(name, new);
    if name == "start_at" {
        fields.set("start", "later");
    }
    Some(())
}

fn shorten(fields: &mut Fields) {
    let mut text = fields.get("navtex_text");
    if text.trim().is_empty() {
        text = fields.get("text");
    }
    let shortened = msi::navtex::shorten(text);
    fields.set("navtex_text", shortened);
}
