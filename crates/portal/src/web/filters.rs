//! How values are shown. A page's module brings these in with `use crate::web::filters;`.

#![allow(clippy::unused_self, reason = "`filter_fn` makes each filter a method")]

use askama::Values;
use time::OffsetDateTime;

/// A time or a text, either of which may be missing.
pub trait Shown {
    fn shown(&self) -> String;
}

impl Shown for OffsetDateTime {
    fn shown(&self) -> String {
        sheet::show_time(*self)
    }
}

impl Shown for String {
    fn shown(&self) -> String {
        self.clone()
    }
}

impl<T: Shown> Shown for Option<T> {
    fn shown(&self) -> String {
        self.as_ref().map(T::shown).unwrap_or_default()
    }
}

impl<T: Shown> Shown for &T {
    fn shown(&self) -> String {
        T::shown(self)
    }
}

/// `2026-03-10 03:00` for a time, and nothing for what is missing.
#[askama::filter_fn]
pub fn shown(value: impl Shown, _: &dyn Values) -> askama::Result<String> {
    Ok(value.shown())
}

/// Minutes as `45 min`, `3 h 05` or `4 days`.
#[askama::filter_fn]
pub fn span(minutes: impl std::borrow::Borrow<i64>, _: &dyn Values) -> askama::Result<String> {
    Ok(span_of(*minutes.borrow()))
}

pub fn span_of(minutes: i64) -> String {
    match minutes {
        ..60 => format!("{minutes} min"),
        60..2880 => format!("{} h {:02}", minutes / 60, minutes % 60),
        _ => format!("{} days", minutes / 1440),
    }
}

/// The start of a text on one line. It ends between words, so that no position is shown in part.
#[askama::filter_fn]
pub fn beginning(text: impl AsRef<str>, _: &dyn Values, longest: usize) -> askama::Result<String> {
    Ok(beginning_of(text.as_ref(), longest))
}

fn beginning_of(text: &str, longest: usize) -> String {
    let line = text.split_whitespace().collect::<Vec<_>>().join(" ");
    let Some((limit, _)) = line.char_indices().nth(longest) else {
        return line;
    };
    let end = line[..limit].rfind(' ').unwrap_or(limit);
    format!("{} …", &line[..end])
}

/// A telephone number as a `tel:` link takes it.
#[askama::filter_fn]
pub fn dialled(number: impl AsRef<str>, _: &dyn Values) -> askama::Result<String> {
    Ok(digits_of(number.as_ref()))
}

fn digits_of(number: &str) -> String {
    let number = if number.starts_with('+') {
        number.replace("(0)", "")
    } else {
        number.into()
    };
    number
        .chars()
        .filter(|c| c.is_ascii_digit() || *c == '+')
        .collect()
}

#[cfg(test)]
mod tests {
    use super::beginning_of;

    #[test]
    fn a_beginning_does_not_end_inside_a_position() {
        let text = "WRECK IN\n42-20.00N 070-20.00W.";
        assert_eq!(beginning_of(text, 25), "WRECK IN 42-20.00N …");
        assert_eq!(beginning_of(text, 30), "WRECK IN 42-20.00N 070-20.00W.");
        assert_eq!(beginning_of("ÅÅÅÅ", 2), "ÅÅ …");
    }
}
