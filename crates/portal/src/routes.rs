//! The table of routes. Each says who may come in, and every request passes through `Route::answer`.

use std::sync::Arc;

use accounts::Right;
use axum::Router;
use axum::body::Bytes;
use axum::extract::Request;
use axum::http::{Method, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodFilter, on};
use futures_util::future::BoxFuture;
use store::{Error, Result};
use tracing::Instrument;

use crate::visit::Visit;
use crate::web::Failure;
use crate::{Portal, page};

pub type Reply = Result<Response>;

const FORM_LIMIT: usize = 1 << 20;
const UPLOAD_LIMIT: usize = 40 << 20;

#[derive(Clone, Copy, PartialEq)]
pub enum Gate {
    /// Nobody is asked who they are.
    Open,
    Needs(Right),
}

impl From<Right> for Gate {
    fn from(right: Right) -> Self {
        Self::Needs(right)
    }
}

pub trait Handler: Send + Sync + 'static {
    fn handle(&self, visit: Visit) -> BoxFuture<'static, Reply>;
}

impl<F: Fn(Visit) -> R + Send + Sync + 'static, R: Future<Output = Reply> + Send + 'static> Handler
    for F
{
    fn handle(&self, visit: Visit) -> BoxFuture<'static, Reply> {
        Box::pin(self(visit))
    }
}

pub struct Route {
    pub method: Method,
    pub path: &'static str,
    pub gate: Gate,
    limit: usize,
    handler: Box<dyn Handler>,
    form_page: Option<Box<dyn Handler>>,
}

#[derive(Default)]
pub struct Routes(pub Vec<Route>);

impl Routes {
    pub fn get(
        &mut self,
        path: &'static str,
        gate: impl Into<Gate>,
        handler: impl Handler,
    ) -> &mut Route {
        self.add(Method::GET, path, gate.into(), Box::new(handler))
    }

    pub fn post(
        &mut self,
        path: &'static str,
        gate: impl Into<Gate>,
        handler: impl Handler,
    ) -> &mut Route {
        self.add(Method::POST, path, gate.into(), Box::new(handler))
    }

    fn add(
        &mut self,
        method: Method,
        path: &'static str,
        gate: Gate,
        handler: Box<dyn Handler>,
    ) -> &mut Route {
        self.0.push_mut(Route {
            method,
            path,
            gate,
            limit: FORM_LIMIT,
            handler,
            form_page: None,
        })
    }

    pub fn names(&self) -> Vec<String> {
        self.0
            .iter()
            .map(|route| format!("{} {}", route.method, route.path))
            .collect()
    }

    pub fn into_router(self, portal: &Arc<Portal>) -> Router<Arc<Portal>> {
        let mut router = Router::new();
        for route in self.0 {
            let (path, filter) = (
                route.path,
                if route.method == Method::GET {
                    MethodFilter::GET
                } else {
                    MethodFilter::POST
                },
            );
            let (route, portal) = (Arc::new(route), portal.clone());
            // In a task of its own, so that a caller who hangs up cannot stop an action halfway.
            let answer = async move |request| match route.method {
                Method::GET => route.answer(portal, request).await,
                _ => tokio::spawn(
                    async move { route.answer(portal, request).await }.in_current_span(),
                )
                .await
                .unwrap_or_else(|fault| Failure::from(Error::internal(fault)).into_response()),
            };
            router = router.route(path, on(filter, answer));
        }
        router
    }
}

impl Route {
    /// The page that holds this action's form. A refusal shows it again, with what was typed and what is wrong.
    pub fn from(&mut self, form_page: impl Handler) -> &mut Self {
        self.form_page = Some(Box::new(form_page));
        self
    }

    pub fn takes_files(&mut self) -> &mut Self {
        self.limit = UPLOAD_LIMIT;
        self
    }

    async fn answer(&self, portal: Arc<Portal>, request: Request) -> Response {
        let (mut visit, (admitted, body)) = Visit::arrive(portal, request, self.gate).await;
        // A stranger's form is read too, so that signing in again loses nothing; but never a stranger's upload.
        let read = visit
            .read_body(
                body,
                if admitted.is_ok() {
                    self.limit
                } else {
                    FORM_LIMIT
                },
            )
            .await;
        let outcome = match visit
            .check_origin()
            .and(admitted)
            .and(read)
            .and_then(|()| visit.check_token())
        {
            Ok(()) => self.handler.handle(visit.clone()).await,
            Err(fault) => return fail(visit, fault).await,
        };
        let outcome = match (outcome, &self.form_page) {
            (Err(Error::Refused(problems)), Some(form_page)) => {
                form_page.handle(visit.refused(problems)).await
            }
            (outcome, _) => outcome,
        };
        match outcome {
            Ok(response) => response,
            Err(fault) => fail(visit, fault).await,
        }
    }
}

async fn fail(visit: Visit, fault: Error) -> Response {
    if fault.is_internal() {
        tracing::error!("{fault}");
    }
    page::failure(&visit, &fault).await
}

/// Answers 304 to a client that has this version.
pub fn cacheable(
    visit: &Visit,
    media: &str,
    version: &str,
    caching: &str,
    content: Bytes,
) -> Response {
    let tag = format!("\"{version}\"");
    let fresh = visit
        .header("if-none-match")
        .is_some_and(|tags| tags.contains(&tag));
    let headers = [
        ("content-type", media),
        ("etag", &tag),
        ("cache-control", caching),
    ];
    if fresh {
        (StatusCode::NOT_MODIFIED, headers).into_response()
    } else {
        (headers, content).into_response()
    }
}
