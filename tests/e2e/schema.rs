//! The published schema.

use serde_json::{Value, json};

use crate::harness::{Server, repository};

#[test]
fn the_schema_file_is_current() {
    let (path, schema) = (repository("schema/schema.graphql"), pacta::graphql::schema().sdl());
    if std::env::var_os("UPDATE_SCHEMA").is_some() {
        std::fs::write(&path, &schema).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).unwrap() == schema,
        "run the tests with UPDATE_SCHEMA=1, and review the change"
    );
}

#[test]
fn every_type_field_argument_and_value_has_a_description() {
    let document = "{ __schema { types { name description
        fields { name description args { name description } } inputFields { name description } enumValues { name description }
    } } }";
    let data = Server::start().operator().query(document, &json!({}));
    let own = data["__schema"]["types"].as_array().unwrap().iter();
    let mut waiting: Vec<(String, &Value)> = own.map(|item| (String::new(), item)).collect();
    let mut missing = Vec::new();
    while let Some((owner, item)) = waiting.pop() {
        let path = format!("{owner}/{}", item["name"].as_str().unwrap());
        // GraphQL's own types are not ours to describe, and a mutation's one argument is described by its type.
        if item["description"].is_null() && !path.contains("/__") && path != "/ID" && !path.ends_with("/input") {
            missing.push(path.clone());
        }
        let parts = ["fields", "args", "inputFields", "enumValues"].map(|key| item[key].as_array());
        waiting.extend(parts.into_iter().flatten().flatten().map(|part| (path.clone(), part)));
    }
    assert_eq!(missing, Vec::<String>::new());
}
