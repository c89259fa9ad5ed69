//! Extractors for the query and the headers that only the API has.

use std::convert::Infallible;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use serde::de::DeserializeOwned;
use serde_json::json;
use store::{Error, Result};
use utoipa::IntoParams;
use validator::Validate;

use crate::web::caller::header;
use crate::web::{Failure, ValidQuery};

/// A `ValidQuery` that refuses an empty value for a number, a flag or a name from a list. That is
/// more often a script's unset variable than a wish for the default.
pub struct StrictQuery<T>(pub T);

/// The `Idempotency-Key` header, which lets a caller repeat a request that got no answer.
pub struct IdempotencyKey(pub Option<String>);

impl<T, S> FromRequestParts<S> for StrictQuery<T>
where
    T: DeserializeOwned + Validate + IntoParams,
    S: Sync,
{
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, Failure> {
        refuse_empty::<T>(parts.uri.query().unwrap_or_default())?;
        let ValidQuery(query) = ValidQuery::from_request_parts(parts, state).await?;
        Ok(Self(query))
    }
}

impl<S: Sync> FromRequestParts<S> for IdempotencyKey {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Infallible> {
        let key = header(&parts.headers, "idempotency-key");
        Ok(Self(key.map(String::from)))
    }
}

fn refuse_empty<T: IntoParams>(query: &str) -> Result<()> {
    let empty: Vec<_> = form_urlencoded::parse(query.as_bytes())
        .filter(|(_, value)| value.trim().is_empty())
        .map(|(name, _)| name)
        .collect();
    if empty.is_empty() {
        return Ok(());
    }
    for parameter in T::into_params(|| None) {
        let name = parameter.name;
        let is_free_text = json!(parameter.schema) == json!({"type": "string"});
        if !is_free_text && empty.iter().any(|given| *given == name) {
            let words = format!("{name} is empty. Give it a value, or leave it out.");
            return Err(Error::refuse("bad-value", &name, words));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::refuse_empty;
    use crate::web::search::SearchQuery;

    #[test]
    fn an_empty_number_or_name_is_refused() {
        for query in ["miles=", "kind=+", "show", "priority=safety&priority="] {
            assert!(refuse_empty::<SearchQuery>(query).is_err(), "{query}");
        }
    }

    #[test]
    fn free_text_may_be_empty() {
        let query = "words=&number=&near=&after=&from=&to=&unknown=";
        assert!(refuse_empty::<SearchQuery>(query).is_ok());
    }
}
