use serde_json::{Value, json};

const PAYLOAD: &str = "contract { id version status } receipt { version hash } amendment { number status waitingFor } userErrors { code message field line column help }";

#[derive(Clone)]
pub struct Client {
    pub url: String,
    pub token: String,
    pub agent: ureq::Agent,
}

impl Client {
    pub fn new(url: &str, token: &str) -> Self {
        let agent = ureq::Agent::config_builder().http_status_as_error(false).proxy(None).build().into();
        Self { url: url.to_owned(), token: token.to_owned(), agent }
    }

    /// Posts any body, and gives the status and the answer.
    pub fn post(&self, body: &str) -> (u16, Value) {
        let request = self.agent.post(format!("{}/graphql", self.url)).content_type("application/json");
        let mut response = request.header("Authorization", format!("Bearer {}", self.token)).send(body).unwrap();
        (response.status().as_u16(), response.body_mut().read_json().unwrap())
    }

    /// The whole answer to a document, errors included.
    pub fn attempt(&self, document: &str, variables: &Value) -> Value {
        self.post(&json!({ "query": document, "variables": variables }).to_string()).1
    }

    /// The data of a document that must run without a top-level error.
    pub fn query(&self, document: &str, variables: &Value) -> Value {
        let mut answer = self.attempt(document, variables);
        assert!(answer.get("errors").is_none(), "{document}\n{answer:#}");
        answer["data"].take()
    }

    /// The payload of a mutation, refused or not.
    pub fn mutate(&self, name: &str, input: Value) -> Value {
        self.mutate_for(name, input, PAYLOAD)
    }

    /// These fields of a mutation's payload.
    pub fn mutate_for(&self, name: &str, input: Value, fields: &str) -> Value {
        let input_type = format!("{}{}Input", name[..1].to_uppercase(), &name[1..]);
        let document = format!("mutation($input: {input_type}!) {{ {name}(input: $input) {{ {fields} }} }}");
        self.query(&document, &json!({ "input": input }))[name].take()
    }

    /// Creates a contract that all have signed, which takes the operator's token.
    pub fn create(&self, definition: &str) -> Handle {
        let payload = self.mutate("createContract", json!({ "definition": definition, "signed": true }));
        self.on(payload["contract"]["id"].as_str().unwrap_or_else(|| panic!("{payload:#}")))
    }

    pub fn on(&self, contract: &str) -> Handle {
        Handle { client: self.clone(), id: contract.to_owned() }
    }
}

/// One contract, as one client reaches it.
#[derive(Clone)]
pub struct Handle {
    pub client: Client,
    pub id: String,
}

impl Handle {
    /// These fields of the contract, or null.
    pub fn read(&self, fields: &str) -> Value {
        let document = format!("query($id: ID!) {{ contract(id: $id) {{ {fields} }} }}");
        self.client.query(&document, &json!({ "id": self.id }))["contract"].take()
    }

    pub fn activity(&self, activity: &str, fields: &str) -> Value {
        self.read(&format!("activity(id: {}) {{ {fields} }}", json!(activity)))["activity"].take()
    }

    /// The payload of a command on an activity, refused or not. `input` has its other fields.
    pub fn attempt(&self, mutation: &str, activity: &str, mut input: Value) -> Value {
        input["activity"] = json!(activity);
        self.send(mutation, input)
    }

    /// The payload of a command on the contract, refused or not.
    pub fn send(&self, mutation: &str, mut input: Value) -> Value {
        input["contract"] = json!(self.id);
        self.client.mutate(mutation, input)
    }

    /// The payload of a command that must be accepted.
    pub fn command(&self, mutation: &str, activity: &str, input: Value) -> Value {
        let payload = self.attempt(mutation, activity, input);
        assert_eq!(code(&payload), None, "{mutation} {activity}: {payload:#}");
        payload
    }

    /// Takes [`super::HOUSE`] as far as a running sub-contract, with evidence, costs and payments at each level.
    pub fn build_house(&self) {
        self.command("reportActivity", "walls", json!({ "cost": "31313.13" }));
        self.command("reportActivity", "paint", json!({ "evidence": { "coats": 1 }, "cost": "600" }));
        self.command("reexecuteActivity", "paint", json!({}));
        self.command(
            "reportActivity",
            "paint",
            json!({ "evidence": { "coats": 2, "shade": "ochre" }, "cost": "55.5" }),
        );
        self.command("weakCommit", "walls", json!({}));
        self.command("recordPayment", "walls", json!({ "amount": "15000", "reference": "walls-1" }));
        self.command("reportActivity", "secret-design", json!({}));
        self.command(
            "reportActivity",
            "secret-fitting",
            json!({ "evidence": { "part": "valve-x" }, "cost": "424.24" }),
        );
        self.command("weakCommit", "secret-design", json!({}));
        self.command("weakCommit", "secret-fitting", json!({}));
        self.command("recordPayment", "secret-fitting", json!({ "amount": "777.77", "reference": "fit-1" }));
    }

    /// All that the schema tells of the contract.
    pub fn everything(&self) -> Value {
        self.read(include_str!("everything.txt"))
    }
}

/// The code of a payload's first refusal.
pub fn code(payload: &Value) -> Option<&str> {
    payload["userErrors"][0]["code"].as_str()
}
