//! Typed extractors for the path, the query, the form and its files. Each refuses in the portal's
//! own words.

use std::cell::Cell;

use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::request::Parts;
use axum_typed_multipart::{TryFromMultipartWithState, TypedMultipart};
use desk::Fields;
use serde::de::value::{Error as ValueError, MapDeserializer};
use serde::de::{DeserializeOwned, Deserializer, MapAccess, Visitor};
use store::{Error, Result};
use validator::Validate;

use super::failure::Failure;
use super::posted::{Typed, cut_short, is_multipart};

/// The name under which a fault of the whole form is reported.
const NO_FIELD: &str = ".";

/// axum's own, but a path that cannot be read leads nowhere.
pub struct Path<T>(pub T);

/// A posted form, with the query beside it. A field that was not sent is empty. See `field` for its
/// types.
pub struct ValidForm<T>(pub T);

/// The query, read in the same way.
pub struct ValidQuery<T>(pub T);

/// The files of a form. One that is not multipart has none.
pub struct Upload<T>(pub T);

impl<T: DeserializeOwned + Send, S: Send + Sync> FromRequestParts<S> for Path<T> {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, Failure> {
        let path = axum::extract::Path::from_request_parts(parts, state).await;
        Ok(Self(path.map_err(|_| Error::NotFound("record"))?.0))
    }
}

impl<T: DeserializeOwned + Validate, S: Sync> FromRequestParts<S> for ValidForm<T> {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Failure> {
        Ok(Self(read(&Typed::of(parts))?))
    }
}

impl<T: DeserializeOwned + Validate, S: Sync> FromRequestParts<S> for ValidQuery<T> {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Failure> {
        Ok(Self(read(&Typed::of_query(&parts.uri))?))
    }
}

impl<T: TryFromMultipartWithState<S> + Default, S: Send + Sync> FromRequest<S> for Upload<T> {
    type Rejection = Failure;

    async fn from_request(request: Request, state: &S) -> Result<Self, Failure> {
        if !is_multipart(request.headers()) {
            return Ok(Self(T::default()));
        }
        let files = TypedMultipart::from_request(request, state)
            .await
            .map_err(|_| cut_short())?;
        Ok(Self(files.0))
    }
}

/// Each problem names its field, so that the page can show it there.
pub fn read<T: DeserializeOwned + Validate>(fields: &Fields) -> Result<T> {
    let reading = Cell::new(NO_FIELD);
    let form = T::deserialize(FormFields {
        fields,
        reading: &reading,
    });
    let form = form.map_err(|fault| problem_in(fields, reading.get(), &fault))?;
    store::field::validate(&form)?;
    Ok(form)
}

fn problem_in(fields: &Fields, field: &str, fault: &ValueError) -> Error {
    let typed = fields.get(field);
    if typed.trim().is_empty() {
        Error::refuse("missing", field, store::field::MISSING)
    } else {
        Error::refuse("bad-value", field, in_plain_words(fault, typed))
    }
}

/// serde speaks of an enum's "variants". Every other complaint is in our own words.
fn in_plain_words(fault: &ValueError, typed: &str) -> String {
    let words = fault.to_string();
    if words.starts_with("unknown variant") {
        let typed = sheet::quoted(typed);
        format!("{typed} is not one of this form's choices. Use one of its buttons.")
    } else {
        words
    }
}

/// A browser leaves out a box that is not ticked, and a script leaves out what it has no value for.
/// So a struct is given each of its fields, empty if need be.
#[derive(Clone, Copy)]
struct FormFields<'a, 'de> {
    fields: &'de Fields,
    /// The field that serde was given last, which is the one at fault if it fails.
    reading: &'a Cell<&'de str>,
}

impl<'de> FormFields<'_, 'de> {
    fn named(self, names: &'de [&'de str]) -> impl MapAccess<'de, Error = ValueError> {
        let pairs = names.iter().map(move |name| (*name, self.fields.get(name)));
        self.map_of(pairs)
    }

    fn all(self) -> impl MapAccess<'de, Error = ValueError> {
        let pairs = self.fields.0.iter();
        self.map_of(pairs.map(|(name, value)| (name.as_str(), value.as_str())))
    }

    fn map_of(
        self,
        mut pairs: impl Iterator<Item = (&'de str, &'de str)>,
    ) -> impl MapAccess<'de, Error = ValueError> {
        MapDeserializer::new(std::iter::from_fn(move || {
            let pair = pairs.next();
            self.reading.set(pair.map_or(NO_FIELD, |(name, _)| name));
            pair
        }))
    }
}

impl<'de> Deserializer<'de> for FormFields<'_, 'de> {
    type Error = ValueError;

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        names: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, ValueError> {
        visitor.visit_map(self.named(names))
    }

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ValueError> {
        visitor.visit_map(self.all())
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit
        unit_struct newtype_struct seq tuple tuple_struct map enum identifier ignored_any
    }
}

#[cfg(test)]
mod tests {
    use serde::Deserialize;

    use super::*;
    use crate::web::field;

    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(rename_all = "kebab-case")]
    enum When {
        Now,
        Later,
    }

    #[derive(Debug, Deserialize, Validate)]
    struct Example {
        #[serde(rename = "do")]
        when: When,
        #[serde(deserialize_with = "field::trimmed")]
        #[validate(length(min = 1, max = 5))]
        name: String,
        #[serde(deserialize_with = "field::ticked")]
        quiet: bool,
    }

    fn posted(pairs: &[(&str, &str)]) -> Result<Example> {
        read(&Fields(
            pairs
                .iter()
                .map(|(name, value)| ((*name).into(), (*value).into()))
                .collect(),
        ))
    }

    fn refusal(pairs: &[(&str, &str)]) -> String {
        let Err(Error::Refused(problems)) = posted(pairs) else {
            panic!("it is accepted")
        };
        format!("{} {}", problems[0].field, problems[0].code)
    }

    #[test]
    fn a_box_that_is_left_out_is_not_ticked() {
        let form = posted(&[("do", "later"), ("name", "Ann")]).unwrap();
        assert_eq!(form.when, When::Later);
        assert!(!form.quiet);
    }

    #[test]
    fn an_unknown_action_is_refused_beside_its_field() {
        assert_eq!(
            refusal(&[("do", "latter"), ("name", "Ann")]),
            "do bad-value"
        );
    }

    #[test]
    fn a_needed_field_of_spaces_is_missing() {
        assert_eq!(refusal(&[("do", "now"), ("name", "  ")]), "name missing");
    }

    #[test]
    fn a_field_past_its_limit_is_refused() {
        assert_eq!(
            refusal(&[("do", "now"), ("name", "Annabel")]),
            "name bad-value"
        );
    }
}
