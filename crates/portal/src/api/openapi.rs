//! The OpenAPI document, made from the same table that routes the requests.

use serde_json::{Map, Value, json};
use store::{Error, Result};
use utoipa::ToSchema;

use super::Failure;
use crate::routes::{Gate, Route, Routes};

#[derive(Default)]
pub struct Operation {
    description: Value,
    schemas: Map<String, Value>,
}

impl Operation {
    /// An empty value is no number, flag or name. It is more often a script's unset variable than a wish for the default.
    pub fn check_query(&self, query: &str) -> Result<()> {
        let parameters = self.description["parameters"]
            .as_array()
            .into_iter()
            .flatten();
        let mut typed =
            parameters.filter(|parameter| parameter["schema"] != json!({"type": "string"}));
        let is_empty = |name: &str| {
            form_urlencoded::parse(query.as_bytes())
                .any(|(key, value)| key == name && value.trim().is_empty())
        };
        match typed.find_map(|parameter| parameter["name"].as_str().filter(|name| is_empty(name))) {
            Some(name) => Err(Error::refuse(
                "bad-value",
                name,
                format!("{name} is empty. Give it a value, or leave it out."),
            )),
            None => Ok(()),
        }
    }
}

fn refer<T: ToSchema>(schemas: &mut Map<String, Value>) -> Value {
    let mut all = vec![(T::name().into_owned(), T::schema())];
    T::schemas(&mut all);
    schemas.extend(all.into_iter().map(|(name, schema)| (name, json!(schema))));
    json!({"$ref": format!("#/components/schemas/{}", T::name())})
}

impl Route {
    fn describe(&mut self, change: impl FnOnce(&mut Value, &mut Map<String, Value>)) -> &mut Self {
        let operation = self.operation.get_or_insert_default();
        change(&mut operation.description, &mut operation.schemas);
        self
    }

    pub fn about(&mut self, summary: &str) -> &mut Self {
        self.describe(|it, _| *it = json!({"summary": summary, "parameters": []}))
    }

    pub fn takes<T: ToSchema>(&mut self) -> &mut Self {
        self.describe(|it, schemas| {
            it["requestBody"]["content"]["application/json"]["schema"] = refer::<T>(schemas)
        })
    }

    /// `T` is what is understood, but no body is refused.
    pub fn takes_leniently<T: ToSchema>(&mut self, otherwise: &str) -> &mut Self {
        self.describe(|it, schemas| {
            it["requestBody"]["content"]["application/json"]["schema"] =
                json!({"anyOf": [refer::<T>(schemas), {"description": otherwise}]})
        })
    }

    pub fn takes_file(&mut self, media: &str) -> &mut Self {
        self.describe(|it, _| {
            it["requestBody"]["content"][media]["schema"] = json!({"type": "string"})
        })
    }

    pub fn gives<T: ToSchema>(&mut self, status: u16) -> &mut Self {
        self.describe(|it, schemas| {
            it["responses"][status.to_string()] =
                json!({"description": "Done", "content": {"application/json": {"schema": refer::<T>(schemas)}}})
        })
    }

    /// `place` is `query` or `header`.
    pub fn parameter<T: utoipa::PartialSchema>(
        &mut self,
        place: &str,
        name: &str,
        about: &str,
    ) -> &mut Self {
        let parameter =
            json!({"in": place, "name": name, "description": about, "schema": T::schema()});
        self.describe(|it, _| {
            it["parameters"]
                .as_array_mut()
                .into_iter()
                .for_each(|all| all.push(parameter.clone()))
        })
    }
}

pub fn document(routes: &Routes) -> Value {
    let (mut paths, mut schemas) = (json!({}), Map::new());
    let failure = json!({"description": "Not done; `detail` says why", "content": {"application/problem+json": {"schema": refer::<Failure>(&mut schemas)}}});
    for (route, operation) in routes
        .0
        .iter()
        .filter_map(|route| Some((route, route.operation.as_ref()?)))
    {
        let (mut it, method, path) = (
            operation.description.clone(),
            route.method.as_str().to_lowercase(),
            route.path.trim_start_matches("/api/v1"),
        );
        let in_path = path
            .split('/')
            .filter_map(|part| part.strip_prefix('{')?.strip_suffix('}'))
            .map(|name| {
                let schema = if name == "id" {
                    json!({"type": "string", "format": "uuid"})
                } else {
                    json!({"type": "string"})
                };
                json!({"in": "path", "name": name, "required": true, "schema": schema})
            });
        it["parameters"] = it["parameters"]
            .as_array()
            .into_iter()
            .flatten()
            .cloned()
            .chain(in_path)
            .collect();
        it["operationId"] = json!(format!(
            "{method}{}",
            path.replace(['/', '-'], "_").replace(['{', '}'], "")
        ));
        it["security"] = if route.gate == Gate::Open {
            json!([])
        } else {
            json!([{"bearer": []}])
        };
        for status in [
            "400", "401", "403", "404", "409", "413", "422", "429", "503",
        ] {
            it["responses"][status] = json!({"$ref": "#/components/responses/Failure"});
        }
        paths[path][method] = it;
        schemas.extend(operation.schemas.clone());
    }
    let about = "Times are RFC 3339, in UTC. Degrees are decimal, with south and west negative. To act for a provider that has \
                 asked yours to stand in, send its name or id in an `Acting-For` header.";
    json!({
        "openapi": "3.1.0",
        "info": {"title": "Allships", "version": env!("CARGO_PKG_VERSION"), "description": about},
        "servers": [{"url": "/api/v1"}],
        "paths": paths,
        "components": {"schemas": schemas, "responses": {"Failure": failure}, "securitySchemes": {"bearer": {"type": "http", "scheme": "bearer"}}},
    })
}
