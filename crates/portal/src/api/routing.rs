//! The layers round an operation that takes a body.

use std::sync::Arc;

use axum::middleware::from_fn;
use utoipa_axum::router::{OpenApiRouter, UtoipaMethodRouter, UtoipaMethodRouterExt};

use crate::state::Portal;
use crate::web::body::BodyLimit;
use crate::web::detach::detach;

pub const BASE: &str = "/api/v1";

pub type ApiRouter = OpenApiRouter<Arc<Portal>>;
type Operation = UtoipaMethodRouter<Arc<Portal>>;

pub fn action(operation: Operation) -> Operation {
    limited(operation, BodyLimit::FORM)
}

/// Its handler takes the `Client` first, so a stranger's file is never read.
pub fn upload(operation: Operation) -> Operation {
    limited(operation, BodyLimit::UPLOAD)
}

fn limited(operation: Operation, limit: BodyLimit) -> Operation {
    operation.map(|route| limit.apply(route.layer(from_fn(detach))))
}
