//! An axum router for pages, which puts the same layers round each route and knows their names.

use std::convert::Infallible;
use std::sync::Arc;

use axum::body::Body;
use axum::extract::Request;
use axum::handler::Handler;
use axum::middleware::{Next, from_fn};
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodRouter, any, get, post};
use axum::{Extension, Router};
use store::Error;

use super::backdrop::{allow_backdrop, has_chart};
use super::body::BodyLimit;
use super::caller::identify;
use super::detach::detach;
use super::failure::Failure;
use super::failure_page::show_failures;
use super::posted::read_form;
use super::refused::Denial;
use super::viewer::Refusal;
use crate::state::Portal;

type Route = MethodRouter<Arc<Portal>>;

pub struct Routes {
    router: Router<Arc<Portal>>,
    names: Vec<String>,
    reads_session: bool,
}

impl Routes {
    /// Each handler takes a `User`, which declares its right.
    pub fn signed_in() -> Self {
        Self {
            router: Router::new(),
            names: Vec::new(),
            reads_session: true,
        }
    }

    /// Nobody is asked who they are.
    pub fn open() -> Self {
        Self {
            reads_session: false,
            ..Self::signed_in()
        }
    }

    pub fn get<T: 'static>(self, path: &str, page: impl Handler<T, Arc<Portal>>) -> Self {
        self.add("GET", path, get(page))
    }

    /// For a program: no cookie is read, and a failure stays a problem document.
    pub fn get_plain<T: 'static>(
        mut self,
        path: &str,
        handler: impl Handler<T, Arc<Portal>>,
    ) -> Self {
        self.router = self.router.route(path, get(handler));
        self.names.push(format!("GET {path}"));
        self
    }

    /// An action whose refusal is a page of its own.
    pub fn post<T: 'static>(self, path: &str, action: impl Handler<T, Arc<Portal>>) -> Self {
        self.add_action(path, post(action), BodyLimit::FORM)
    }

    /// A refusal shows the form's page again, with what was typed and what is wrong.
    pub fn post_form<T: 'static, P: 'static>(
        self,
        path: &str,
        action: impl Handler<T, Arc<Portal>>,
        page: impl Handler<P, Arc<Portal>>,
    ) -> Self {
        self.add_action(path, or_show(post(action), page), BodyLimit::FORM)
    }

    /// The same, for a form with files.
    pub fn post_upload<T: 'static, P: 'static>(
        self,
        path: &str,
        action: impl Handler<T, Arc<Portal>>,
        page: impl Handler<P, Arc<Portal>>,
    ) -> Self {
        self.add_action(path, or_show(post(action), page), BodyLimit::UPLOAD)
    }

    /// Gives each route so far this `Extension`.
    pub fn sharing(mut self, shared: impl Clone + Send + Sync + 'static) -> Self {
        self.router = self.router.route_layer(Extension(shared));
        self
    }

    pub fn merge(mut self, other: Self) -> Self {
        self.router = self.router.merge(other.router);
        self.names.extend(other.names);
        self
    }

    /// Each as `GET /path`.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    pub fn into_router(self) -> Router<Arc<Portal>> {
        let no_such_page = any(async || Failure::from(Error::NotFound("page")));
        self.router.fallback(as_page(no_such_page, true))
    }

    fn add_action(self, path: &str, action: Route, limit: BodyLimit) -> Self {
        let action = action
            .layer::<_, Infallible>(from_fn(detach))
            .layer(from_fn(read_form));
        self.add("POST", path, limit.apply(action))
    }

    fn add(mut self, method: &str, path: &str, mut route: Route) -> Self {
        if has_chart(path) {
            route = route.layer(from_fn(allow_backdrop));
        }
        self.router = self.router.route(path, as_page(route, self.reads_session));
        self.names.push(format!("{method} {path}"));
        self
    }
}

fn as_page(route: Route, reads_session: bool) -> Route {
    let route = route.layer(from_fn(show_failures));
    if reads_session {
        route.layer(from_fn(identify))
    } else {
        route
    }
}

fn or_show<P: 'static>(action: Route, page: impl Handler<P, Arc<Portal>>) -> Route {
    action.layer(from_fn(
        move |Extension(portal): Extension<Arc<Portal>>, request: Request, next: Next| {
            let page = page.clone();
            async move {
                let (mut parts, body) = request.into_parts();
                let response = next.run(Request::from_parts(parts.clone(), body)).await;
                let Some(refusal) = refusal_in(&response) else {
                    return response;
                };
                parts.extensions.insert(refusal);
                let denial = response.extensions().get::<Denial>().cloned();
                let request = Request::from_parts(parts, Body::empty());
                (denial.map(Extension), page.call(request, portal).await).into_response()
            }
        },
    ))
}

fn refusal_in(response: &Response) -> Option<Refusal> {
    let problems = response.extensions().get::<Failure>()?.problems()?;
    Some(Refusal(problems.to_vec()))
}
