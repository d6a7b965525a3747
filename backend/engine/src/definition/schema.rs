//! The JSON Schemas of contract and scenario files, made of the tables that the reader uses.
//!
//! They are for editors, and check keys and kinds of value. The reader checks much more.

use serde_json::{Map, Value, json};

use super::{keys, scenario_keys};
use crate::document::table::{Key, Shape, Table};

pub fn contract_schema() -> Value {
    schema("Pacta contract", "A contract and the activities that it is made of.", &keys::CONTRACT)
}

pub fn scenario_schema() -> Value {
    schema("Pacta scenario", "A contract and the steps that `pacta simulate` plays on it.", &scenario_keys::SCENARIO)
}

fn schema(title: &str, description: &str, table: &'static Table) -> Value {
    let mut definitions = Definitions::default();
    let mut schema = definitions.object(table);
    schema["$schema"] = json!("http://json-schema.org/draft-07/schema#");
    schema["title"] = json!(title);
    schema["description"] = json!(description);
    schema["definitions"] = Value::Object(definitions.0);
    schema
}

#[derive(Default)]
struct Definitions(Map<String, Value>);

impl Definitions {
    fn object(&mut self, table: &'static Table) -> Value {
        let properties: Map<_, _> = table.keys().map(|key| (key.name.to_owned(), self.property(key))).collect();
        let mut object = json!({"type": "object", "properties": properties, "additionalProperties": false});
        let required: Vec<_> = table.keys().filter(|key| key.required).map(|key| key.name).collect();
        if !required.is_empty() {
            object["required"] = json!(required);
        }
        object
    }

    fn property(&mut self, key: &Key) -> Value {
        let mut options = self.options(&key.shape);
        if !key.required {
            options.push(json!({"type": "null"}));
        }
        let mut property = any_of(options);
        // Draft 7 ignores whatever stands beside a reference.
        if property.get("$ref").is_some() {
            property = json!({"allOf": [property]});
        }
        property["description"] = json!(sentence(key.about));
        property
    }

    fn options(&mut self, shape: &Shape) -> Vec<Value> {
        vec![match shape {
            Shape::Anything => json!({}),
            // The reader takes `1.10` or `no` as text, where other YAML tools see a number or a boolean.
            Shape::Text | Shape::Id | Shape::Expression => {
                json!({"type": ["string", "number", "boolean"]})
            }
            Shape::Flag => json!({"type": "boolean"}),
            Shape::Count => json!({"type": "integer", "minimum": 0}),
            Shape::Amount => json!({"type": ["number", "string"]}),
            Shape::Percentage => json!({"type": "string", "pattern": "^[0-9.,]+\\s?%$"}),
            Shape::Period => json!({"type": "string", "pattern": "^[Pp][0-9Tt]"}),
            Shape::Word(words) => return word_options(&words()),
            Shape::Keys(table) => self.reference(table),
            Shape::Named(value) => {
                json!({"type": "object", "additionalProperties": any_of(self.options(value))})
            }
            Shape::Many(item) => {
                let mut options = self.options(item);
                options.insert(0, json!({"type": "array", "items": any_of(options.clone())}));
                return options;
            }
            Shape::Either(shapes) => {
                return shapes.iter().flat_map(|shape| self.options(shape)).collect();
            }
            Shape::Same(shape) => return self.options(shape),
            Shape::Null => json!({"type": "null"}),
        }]
    }

    fn reference(&mut self, table: &'static Table) -> Value {
        let name = table.id.to_ascii_lowercase();
        if !self.0.contains_key(&name) {
            // The placeholder ends the recursion of a table that holds itself.
            self.0.insert(name.clone(), Value::Null);
            let object = self.object(table);
            self.0.insert(name.clone(), object);
        }
        json!({"$ref": format!("#/definitions/{name}")})
    }
}

fn any_of(mut options: Vec<Value>) -> Value {
    if options.len() == 1 { options.remove(0) } else { json!({"anyOf": options}) }
}

/// The list lets editors complete a word, and the pattern allows it in any letter case.
fn word_options(words: &[&str]) -> Vec<Value> {
    let either_case = |c: char| match c {
        '_' => c.to_string(),
        '.' => "\\.".to_owned(),
        _ => format!("[{}{}]", c.to_ascii_uppercase(), c.to_ascii_lowercase()),
    };
    let patterns: Vec<String> = words.iter().map(|word| word.chars().map(either_case).collect()).collect();
    vec![json!({"enum": words}), json!({"type": "string", "pattern": format!("^({})$", patterns.join("|"))})]
}

fn sentence(about: &str) -> String {
    let mut chars = about.chars();
    chars.next().map(|first| first.to_ascii_uppercase()).into_iter().chain(chars).chain(['.']).collect()
}
