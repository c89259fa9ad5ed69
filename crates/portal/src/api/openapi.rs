//! Adds what all operations share to the OpenAPI document that utoipa derives from the handlers.

use utoipa::openapi::path::{Operation, PathItem};
use utoipa::openapi::security::{Http, HttpAuthScheme, SecurityScheme};
use utoipa::openapi::{Components, Content, Info, OpenApi, Ref, RefOr, ResponseBuilder, Server};
use utoipa::{PartialSchema, ToSchema};

use super::routing::BASE;
use crate::web::failure::ProblemDocument;

const ABOUT: &str = "Times are RFC 3339, in UTC. Degrees are decimal, with south and west \
                     negative. To act for a provider that has asked yours to do so, send its name \
                     or id in an `Acting-For` header.";
const FAILURE: &str = "Failure";
const FAILURE_STATUSES: [u16; 9] = [400, 401, 403, 404, 409, 413, 422, 429, 503];

pub fn complete(mut document: OpenApi) -> OpenApi {
    document.info = Info::new("Allships", env!("CARGO_PKG_VERSION"));
    document.info.description = Some(ABOUT.into());
    document.servers = Some(vec![Server::new(BASE)]);
    let components = document.components.get_or_insert_default();
    let bearer = SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer));
    components.add_security_scheme("bearer", bearer);
    add_failure(components);
    for (path, item) in &mut document.paths.paths {
        for (method, operation) in operations_of(item) {
            operation.operation_id = Some(operation_id(method, path));
            complete_operation(operation);
        }
    }
    document
}

/// Each with its method.
pub fn operations_of(item: &mut PathItem) -> impl Iterator<Item = (&'static str, &mut Operation)> {
    let methods = [
        ("get", &mut item.get),
        ("post", &mut item.post),
        ("put", &mut item.put),
        ("patch", &mut item.patch),
        ("delete", &mut item.delete),
    ];
    methods
        .into_iter()
        .filter_map(|(method, operation)| Some((method, operation.as_mut()?)))
}

/// Generated clients name their functions after it, so it does not follow the handler's name.
fn operation_id(method: &str, path: &str) -> String {
    let words = path.replace(['/', '-'], "_").replace(['{', '}'], "");
    format!("{method}{words}")
}

fn add_failure(components: &mut Components) {
    let mut schemas = vec![(ProblemDocument::name().into(), ProblemDocument::schema())];
    ProblemDocument::schemas(&mut schemas);
    components.schemas.extend(schemas);
    let content = Content::new(Some(Ref::from_schema_name(ProblemDocument::name())));
    let response = ResponseBuilder::new()
        .description("Not done; `detail` says why")
        .content("application/problem+json", content);
    components.responses.insert(FAILURE.into(), response.into());
}

fn complete_operation(operation: &mut Operation) {
    // An empty list says that it is open to anyone.
    operation.security.get_or_insert_default();
    // An empty body counts as `{}`, or as an empty file.
    if let Some(RefOr::T(body)) = &mut operation.request_body {
        body.required = None;
    }
    let responses = &mut operation.responses.responses;
    for response in responses.values_mut() {
        if let RefOr::T(response) = response {
            response.description = "Done".into();
        }
    }
    for status in FAILURE_STATUSES {
        responses.insert(
            status.to_string(),
            RefOr::Ref(Ref::from_response_name(FAILURE)),
        );
    }
}
