//! Runs an action in a task of its own, so that a caller who hangs up cannot stop it halfway.

use axum::extract::Request;
use axum::http::Method;
use axum::middleware::Next;
use store::Error;
use tracing::Instrument;

use super::failure::Reply;

pub async fn detach(request: Request, next: Next) -> Reply {
    if request.method() != Method::POST {
        return Ok(next.run(request).await);
    }
    Ok(tokio::spawn(next.run(request).in_current_span())
        .await
        .map_err(Error::caused_by)?)
}
