//! Why a request was not done, as an RFC 9457 problem document. For a page, `failure_page` replaces
//! that.

use std::sync::Arc;

use axum::Json;
use axum::http::{HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use egc::Problem;
use serde::Serialize;
use store::Error;

use super::refused::Denial;

pub type Reply<T = Response> = Result<T, Failure>;

/// It stays on its response as an extension, for the layers round the handler.
#[derive(Clone, Debug)]
pub struct Failure(Arc<Error>);

/// What the user can be told.
pub struct Explanation {
    pub status: StatusCode,
    pub title: &'static str,
    pub detail: String,
}

#[derive(Serialize, utoipa::ToSchema)]
#[schema(as = Failure)]
pub struct ProblemDocument {
    r#type: &'static str,
    title: &'static str,
    status: u16,
    detail: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    problems: Vec<Problem>,
}

impl<E: Into<Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        let error = error.into();
        if Self::explain_error(&error).status.is_server_error() {
            tracing::error!(error = &error as &dyn std::error::Error, "not done");
        }
        Self(Arc::new(error))
    }
}

impl Failure {
    pub fn error(&self) -> &Error {
        &self.0
    }

    /// What is wrong with the input, if that is why it failed.
    pub fn problems(&self) -> Option<&[Problem]> {
        match self.error() {
            Error::Refused(problems) => Some(problems),
            _ => None,
        }
    }

    pub fn explain(&self) -> Explanation {
        Self::explain_error(self.error())
    }

    fn explain_error(error: &Error) -> Explanation {
        let has = |code: &str| match error {
            Error::Refused(problems) => problems.iter().any(|problem| problem.code == code),
            _ => false,
        };
        let own_words = |status, title| Explanation {
            status,
            title,
            detail: error.to_string(),
        };
        match error {
            _ if has("too-large") => own_words(StatusCode::PAYLOAD_TOO_LARGE, "Too large"),
            _ if has("bad-json") => own_words(StatusCode::BAD_REQUEST, "Not understood"),
            Error::Refused(_) => own_words(StatusCode::UNPROCESSABLE_ENTITY, "Not accepted"),
            Error::Unauthenticated(_) => own_words(StatusCode::UNAUTHORIZED, "Sign in"),
            Error::Forbidden(_) => own_words(StatusCode::FORBIDDEN, "Not allowed"),
            Error::NotFound(_) => own_words(StatusCode::NOT_FOUND, "Not found"),
            Error::Conflict(_) => own_words(StatusCode::CONFLICT, "Not done"),
            Error::TooMany { .. } => own_words(StatusCode::TOO_MANY_REQUESTS, "Too many attempts"),
            _ if error.is_outage() => Explanation {
                status: StatusCode::SERVICE_UNAVAILABLE,
                title: "The database is not available",
                detail: "The database does not answer, or its disk is full. Try again soon. For \
                         distress, use your standby route now."
                    .into(),
            },
            _ => Explanation {
                status: StatusCode::INTERNAL_SERVER_ERROR,
                title: "Something went wrong",
                detail: "The portal had an internal error, and has logged it. Try again, and tell \
                         the administrator."
                    .into(),
            },
        }
    }
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        let mut response = self
            .explain()
            .into_document(self.problems().unwrap_or_default().to_vec());
        match self.error() {
            Error::Unauthenticated(_) => {
                response
                    .headers_mut()
                    .insert("www-authenticate", HeaderValue::from_static("Bearer"));
            }
            Error::TooMany { seconds } => {
                response
                    .headers_mut()
                    .insert("retry-after", (*seconds).into());
            }
            _ => {}
        }
        if let Some(denial) = Denial::of(self.error()) {
            response.extensions_mut().insert(denial);
        }
        response.extensions_mut().insert(self);
        response
    }
}

impl Explanation {
    fn into_document(self, problems: Vec<Problem>) -> Response {
        let document = ProblemDocument {
            r#type: "about:blank",
            title: self.title,
            status: self.status.as_u16(),
            detail: self.detail,
            problems,
        };
        (
            self.status,
            [("content-type", "application/problem+json")],
            Json(document),
        )
            .into_response()
    }
}

pub async fn wrong_method() -> Response {
    let explanation = Explanation {
        status: StatusCode::METHOD_NOT_ALLOWED,
        title: "Wrong method",
        detail: "This address does not accept that method. Start again from the home page.".into(),
    };
    explanation.into_document(vec![])
}
