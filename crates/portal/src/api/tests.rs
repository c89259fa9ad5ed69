//! The OpenAPI document is a promise to programs. To accept a change, run with INSTA_UPDATE=always.

use accounts::sessions::Credentials;
use desk::Order;
use rescue::fixes::Fix;
use rescue::priority::ShipMessage;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::messages::Cancellation;
use super::ships::{Delivery, Saying};
use super::training::{Advance, StationFault};
use super::{examples, openapi, operations};

fn document() -> Value {
    json!(openapi::complete(operations(true).into_openapi()))
}

fn members(object: &Value) -> impl Iterator<Item = &Value> {
    object.as_object().into_iter().flat_map(|map| map.values())
}

fn operations_in(document: &Value) -> impl Iterator<Item = &Value> {
    members(&document["paths"]).flat_map(members)
}

fn assert_readable<T: DeserializeOwned>(example: &Value) {
    if let Err(fault) = super::json::read::<T>(example.to_string().as_bytes()) {
        panic!("{example} is refused: {fault}");
    }
}

#[test]
fn the_document_is_as_published() {
    let mut document = document();
    document["info"]["version"] = json!("[version]");
    insta::assert_json_snapshot!("openapi", document);
}

#[test]
fn every_operation_has_an_example_of_each_request_and_answer() {
    for operation in operations_in(&document()) {
        let id = &operation["operationId"];
        let requests = members(&operation["requestBody"]["content"]);
        let answers: Vec<_> = members(&operation["responses"])
            .flat_map(|response| members(&response["content"]))
            .collect();
        assert!(!answers.is_empty(), "{id} has no answer");
        for content in requests.chain(answers) {
            assert!(!content["example"].is_null(), "{id} lacks an example");
        }
    }
}

#[test]
fn every_json_request_example_is_read_as_its_type() {
    for operation in operations_in(&document()) {
        let content = &operation["requestBody"]["content"]["application/json"];
        let Some(schema) = content["schema"]["$ref"].as_str() else {
            continue;
        };
        let example = &content["example"];
        match schema.trim_start_matches("#/components/schemas/") {
            "Advance" => assert_readable::<Advance>(example),
            "Cancellation" => assert_readable::<Cancellation>(example),
            "Credentials" => assert_readable::<Credentials>(example),
            "Delivery" => assert_readable::<Delivery>(example),
            "Order" => assert_readable::<Order>(example),
            "Saying" => assert_readable::<Saying>(example),
            "ShipMessage" => assert_readable::<ShipMessage>(example),
            "ShipPosition" => assert_readable::<Fix>(example),
            "StationFault" => assert_readable::<StationFault>(example),
            other => panic!("name the type of {other} here"),
        }
    }
}

#[test]
fn the_example_bulletin_holds_one_warning() {
    let warnings = msi::import::read(examples::BULLETIN.as_bytes()).unwrap();
    assert_eq!(warnings.len(), 1);
}
