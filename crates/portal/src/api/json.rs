//! Bodies in JSON, whatever content type they claim. A refusal names the field.

use axum::extract::{FromRequest, Request};
use serde::de::DeserializeOwned;
use store::{Error, Result};
use validator::Validate;

use crate::web::Failure;
use crate::web::body::RawBody;

const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";
const LONGEST_CAUSE: usize = 400;

/// A body of the API's own, whose shape is checked here.
pub struct ValidJson<T>(pub T);

/// A body that is a library's type. The function that takes it checks it.
pub struct JsonBody<T>(pub T);

impl<T: DeserializeOwned, S: Send + Sync> FromRequest<S> for JsonBody<T> {
    type Rejection = Failure;

    async fn from_request(request: Request, state: &S) -> Result<Self, Failure> {
        let RawBody(body) = RawBody::from_request(request, state).await?;
        Ok(Self(read(&body)?))
    }
}

impl<T: DeserializeOwned + Validate, S: Send + Sync> FromRequest<S> for ValidJson<T> {
    type Rejection = Failure;

    async fn from_request(request: Request, state: &S) -> Result<Self, Failure> {
        let JsonBody(body) = JsonBody::<T>::from_request(request, state).await?;
        store::field::validate(&body)?;
        Ok(Self(body))
    }
}

/// An empty body counts as `{}`.
pub fn read<T: DeserializeOwned>(body: &[u8]) -> Result<T> {
    let body = body.strip_prefix(BYTE_ORDER_MARK).unwrap_or(body);
    let body = match body.trim_ascii_start() {
        [] => b"{}",
        // serde would fill a struct from a list, by position.
        [b'[', ..] => {
            let words = "The body is a JSON object, not a list.";
            return Err(Error::refuse("bad-value", "request", words));
        }
        _ => body,
    };
    let mut reader = serde_json::Deserializer::from_slice(body);
    let value = serde_path_to_error::deserialize(&mut reader)
        .map_err(|fault| refusal(&fault.path().to_string(), fault.inner()))?;
    reader.end().map_err(|fault| refusal(".", &fault))?;
    Ok(value)
}

fn refusal(path: &str, fault: &serde_json::Error) -> Error {
    let cause: String = fault.to_string().chars().take(LONGEST_CAUSE).collect();
    let field = match path {
        // A missing field has no path, but serde's words name it between backticks.
        "." | "?" if fault.is_data() => cause.split('`').nth(1).unwrap_or("request"),
        "." | "?" => "request",
        _ => path,
    };
    let code = if fault.is_data() {
        "bad-value"
    } else {
        "bad-json"
    };
    let words = format!("The request cannot be used: {cause}. See /api/v1/openapi.json.");
    Error::refuse(code, field, words)
}

#[cfg(test)]
mod tests {
    use serde::Deserialize;

    use super::*;

    #[derive(Deserialize)]
    struct Example {
        text: String,
    }

    fn refused(body: &str) -> String {
        let Err(Error::Refused(problems)) = read::<Example>(body.as_bytes()) else {
            panic!("{body} is accepted")
        };
        format!("{} {}", problems[0].field, problems[0].code)
    }

    #[test]
    fn a_byte_order_mark_is_passed_over() {
        let example: Example = read("\u{feff}{\"text\": \"WRECK\"}".as_bytes()).unwrap();
        assert_eq!(example.text, "WRECK");
    }

    #[test]
    fn an_empty_body_lacks_its_needed_field() {
        assert_eq!(refused(" \n"), "text bad-value");
    }

    #[test]
    fn a_list_is_not_read_by_position() {
        assert_eq!(refused(r#"["WRECK"]"#), "request bad-value");
    }

    #[test]
    fn words_after_the_object_are_not_json() {
        assert_eq!(refused(r#"{"text": "WRECK"} more"#), "request bad-json");
    }
}
