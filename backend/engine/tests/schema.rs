//! The JSON Schemas in `schema/` are generated. `UPDATE_SCHEMA=1 cargo test` writes them afresh.

use std::path::Path;

use pacta_engine::definition::{contract_schema, scenario_schema};

#[test]
fn the_published_schemas_are_current() {
    for (name, schema) in [("contract", contract_schema()), ("scenario", scenario_schema())] {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../../schema/{name}.schema.json"));
        if std::env::var("UPDATE_SCHEMA").is_ok_and(|value| value == "1") {
            let mut sorted = schema.clone();
            sorted.sort_all_objects();
            std::fs::write(&path, format!("{sorted:#}\n")).unwrap();
        }
        let published: serde_json::Value = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
        assert!(published == schema, "{name}.schema.json is out of date: run the tests with UPDATE_SCHEMA=1");
    }
}
