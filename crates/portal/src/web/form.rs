//! Forms that keep what was typed, and show each problem beside its field.

use std::borrow::Borrow;
use std::fmt::Display;

use askama::Template;
use askama::filters::HtmlSafe;
use desk::Fields;
use egc::Problem;

use super::viewer::Viewer;

/// Values with their labels.
pub type Choices = Vec<(String, String)>;

pub struct Form<'a> {
    viewer: &'a Viewer,
    action: String,
    /// None while the form is fresh, and shows its fields' own values.
    typed: Option<&'a Fields>,
    problems: &'a [Problem],
    mends: bool,
}

#[derive(Template)]
#[template(path = "form/open.html")]
pub struct Opening<'a> {
    viewer: &'a Viewer,
    action: String,
    uploads: bool,
    class: &'static str,
    /// The label of its one button, for a form that has no fields.
    button: Option<String>,
}

#[derive(Template)]
#[template(path = "form/field.html")]
pub struct Field<'a> {
    control: Control,
    id: String,
    name: String,
    label: String,
    hint: String,
    example: String,
    typed: Option<&'a str>,
    given: String,
    choices: Choices,
    problems: Vec<&'a Problem>,
    mends: bool,
    class: &'static str,
    autocomplete: &'static str,
    rows: usize,
    focused: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Control {
    Text,
    Password,
    File,
    Lines,
    Select,
    Radios,
    /// One box.
    Tick,
    /// A box for each choice.
    Ticks,
    /// No control, only problems.
    Absent,
}

impl Control {
    /// The `type` of its `<input>`, for those that have one.
    fn input_type(self) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Password => "password",
            Self::File => "file",
            Self::Radios => "radio",
            Self::Tick | Self::Ticks => "checkbox",
            Self::Lines | Self::Select | Self::Absent => "",
        }
    }
}

impl HtmlSafe for Opening<'_> {}
impl HtmlSafe for Field<'_> {}

impl Viewer {
    pub fn form(&self, action: impl Display) -> Form<'_> {
        let action = action.to_string();
        let posted = self.is_post() && self.path() == action;
        Form {
            viewer: self,
            action,
            typed: posted.then_some(&*self.typed),
            problems: if posted { &self.problems } else { &[] },
            mends: false,
        }
    }

    /// A form that is sent with GET.
    pub fn filter(&self) -> Form<'_> {
        Form {
            typed: Some(&self.typed),
            problems: &self.problems,
            ..self.form("")
        }
    }

    /// A form whose values and problems are worked out elsewhere. Its problems offer their fixes.
    pub fn form_of<'a>(
        &'a self,
        action: &str,
        fields: &'a Fields,
        problems: &'a [Problem],
    ) -> Form<'a> {
        Form {
            typed: Some(fields),
            problems,
            mends: true,
            ..self.form(action)
        }
    }

    pub fn button(&self, action: impl Display, label: impl Display) -> Opening<'_> {
        Opening {
            button: Some(label.to_string()),
            class: "inline",
            ..self.form(action).open()
        }
    }
}

impl<'a> Form<'a> {
    pub fn open(&self) -> Opening<'a> {
        Opening {
            viewer: self.viewer,
            action: self.action.clone(),
            uploads: false,
            class: "",
            button: None,
        }
    }

    pub fn was_refused(&self) -> bool {
        !self.problems.is_empty()
    }

    fn field(&self, control: Control, name: impl Display, label: impl Display) -> Field<'a> {
        let name = name.to_string();
        let id = format!("{}-{name}", self.action.replace('/', "-"));
        Field {
            control,
            id: id.trim_start_matches('-').into(),
            typed: self
                .typed
                .map(|typed| typed.get(&name))
                .filter(|_| control != Control::Password),
            problems: self
                .problems
                .iter()
                .filter(|problem| problem.field == name)
                .collect(),
            name,
            label: label.to_string(),
            hint: String::new(),
            example: String::new(),
            given: String::new(),
            choices: vec![],
            mends: self.mends,
            class: "",
            autocomplete: "off",
            rows: 4,
            focused: false,
        }
    }

    pub fn text(&self, name: impl Display, label: impl Display) -> Field<'a> {
        self.field(Control::Text, name, label)
    }

    pub fn time(&self, name: &str, label: &str) -> Field<'a> {
        self.text(name, format!("{label} (UTC)"))
            .class("mono short")
            .hint(format!("Such as {}", sheet::show_time(self.viewer.now())))
    }

    pub fn password(&self, name: &str, label: &str) -> Field<'a> {
        self.field(Control::Password, name, label)
            .autocomplete("new-password")
    }

    pub fn file(&self, name: &str, label: &str) -> Field<'a> {
        self.field(Control::File, name, label)
    }

    pub fn lines(&self, name: &str, label: &str, rows: usize) -> Field<'a> {
        Field {
            rows,
            ..self.field(Control::Lines, name, label)
        }
    }

    pub fn tick(&self, name: &str, label: impl Display) -> Field<'a> {
        self.field(Control::Tick, name, label)
    }

    pub fn select(
        &self,
        name: impl Display,
        label: impl Display,
        choices: impl Borrow<Choices>,
    ) -> Field<'a> {
        Field {
            choices: choices.borrow().clone(),
            ..self.field(Control::Select, name, label)
        }
    }

    pub fn radios(&self, name: &str, label: &str, choices: impl Borrow<Choices>) -> Field<'a> {
        Field {
            control: Control::Radios,
            ..self.select(name, label, choices)
        }
    }

    pub fn ticks(&self, name: &str, label: &str, choices: impl Borrow<Choices>) -> Field<'a> {
        Field {
            control: Control::Ticks,
            ..self.select(name, label, choices)
        }
    }

    /// Only the problems under a name that no one control has.
    pub fn problems(&self, name: &str) -> Field<'a> {
        self.field(Control::Absent, name, "")
    }
}

impl Opening<'_> {
    pub fn uploads(self) -> Self {
        Self {
            uploads: true,
            ..self
        }
    }

    pub fn class(self, class: &'static str) -> Self {
        Self { class, ..self }
    }
}

impl Field<'_> {
    pub fn hint(self, hint: impl Display) -> Self {
        Self {
            hint: hint.to_string(),
            ..self
        }
    }

    pub fn example(self, example: impl Display) -> Self {
        Self {
            example: example.to_string(),
            ..self
        }
    }

    /// What it shows until something has been typed.
    pub fn value(self, value: impl Display) -> Self {
        Self {
            given: value.to_string(),
            ..self
        }
    }

    pub fn on(self, on: impl Borrow<bool>) -> Self {
        self.value(if *on.borrow() { "yes" } else { "" })
    }

    pub fn class(self, class: &'static str) -> Self {
        Self { class, ..self }
    }

    pub fn autocomplete(self, autocomplete: &'static str) -> Self {
        Self {
            autocomplete,
            ..self
        }
    }

    pub fn focused(self, focused: impl Borrow<bool>) -> Self {
        Self {
            focused: *focused.borrow(),
            ..self
        }
    }

    /// Its problems are shown elsewhere, by `Form::problems`.
    pub fn quiet(self) -> Self {
        Self {
            problems: vec![],
            id: format!("{}-quiet", self.id),
            ..self
        }
    }

    /// Adds a first choice with no value.
    pub fn or(mut self, label: &str) -> Self {
        self.choices.insert(0, (String::new(), label.into()));
        self
    }

    fn current(&self) -> &str {
        self.typed.unwrap_or(&self.given)
    }

    fn has(&self, value: &str) -> bool {
        self.current() == value
            || (self.control == Control::Ticks && self.current().split(' ').any(|one| one == value))
    }

    fn is_wrong(&self) -> bool {
        self.problems.iter().any(|problem| problem.is_error())
    }

    /// The part of the field that a problem's fix replaces.
    fn place_of(problem: &Problem) -> String {
        match &problem.span {
            Some(span) => format!("{}-{}", span.start, span.end),
            None => "all".into(),
        }
    }
}
