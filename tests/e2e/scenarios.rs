//! The scenario files, played through GraphQL with each party's own token.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use pacta_engine::scenario::{Expectation, Observation, ObservedActivity, Scenario, Step, StepKind, Wait};
use pacta_engine::{Action, ActivityId, Command, Definition, IncidentKind, Name, Side, Transfer};
use pacta_service::Viewer;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::harness::{Database, Handle, Server, code, repository};

#[test]
fn lifecycle() {
    play_folder("lifecycle", |_| true);
}

#[test]
fn money_without_amendments() {
    play_folder("money", has_no_amendment);
}

#[test]
fn recovery_without_amendments() {
    play_folder("recovery", has_no_amendment);
}

/// The API has no mutation for an amendment.
fn has_no_amendment(scenario: &Scenario) -> bool {
    !scenario.steps.iter().any(|step| matches!(step.kind, StepKind::Amend(_)))
}

fn play_folder(folder: &str, wanted: fn(&Scenario) -> bool) {
    let folder = repository("tests/scenarios").join(folder);
    let read = |path: &Path| std::fs::read_to_string(path).map_err(|error| error.to_string());
    let mut played = 0;
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let scenario = Scenario::parse(&read(&path).unwrap(), &|contract| read(&folder.join(contract))).unwrap();
        if wanted(&scenario) {
            let stage = Stage::set(&scenario);
            for step in &scenario.steps {
                assert_eq!(
                    stage.play(step),
                    Vec::<String>::new(),
                    "{}:{}: {}",
                    path.display(),
                    step.location,
                    step.text
                );
            }
            played += 1;
        }
    }
    assert!(played > 0);
}

struct Stage<'a> {
    server: Server,
    definition: &'a Definition,
    operator: Handle,
    by_role: HashMap<Name, Handle>,
}

impl<'a> Stage<'a> {
    /// One party proposes the contract, and each signs it.
    fn set(scenario: &'a Scenario) -> Self {
        let (server, definition) = (Server::on(Database::new().into(), scenario.start), &*scenario.contract);
        let created =
            server.org(&definition.parties[0].org).mutate("createContract", json!({ "definition": definition.source }));
        let id = created["contract"]["id"].as_str().unwrap();
        let by_role: HashMap<_, _> =
            definition.parties.iter().map(|party| (party.role.clone(), server.org(&party.org).on(id))).collect();
        for party in by_role.values() {
            assert_eq!(code(&party.client.mutate("signContract", json!({ "contract": id }))), None);
        }
        Self { operator: server.operator().on(id), server, definition, by_role }
    }

    /// Gives what did not go as the step says.
    fn play(&self, step: &Step) -> Vec<String> {
        match &step.kind {
            StepKind::Command(Command::On { activity, action }) => {
                return self.command(step, activity, action);
            }
            StepKind::Expect(expectation) => {
                return expectation.mismatches(&self.observe(expectation));
            }
            StepKind::Wait(Wait::Until(time)) => self.server.wait_until(*time),
            StepKind::Wait(Wait::For(period)) => {
                self.server.wait_until(period.after(self.server.service.now(), self.definition.timezone));
            }
            other => panic!("no mutation for {other:?}"),
        }
        Vec::new()
    }

    fn command(&self, step: &Step, activity: &str, action: &Action) -> Vec<String> {
        let give = |role: Name| {
            let (mutation, mut input) = mutation_for(action);
            input["as"] = json!(role);
            let party = &self.by_role[&role];
            let hidden = party.activity(activity, "id").is_null();
            let expected = if hidden { Some("NOT_FOUND") } else { step.refused.map(|code| code.as_str()) };
            let payload = party.attempt(mutation, activity, input);
            (code(&payload) != expected).then(|| format!("{role} expected {expected:?}, and got {payload}"))
        };
        let roles = step.actor.clone().map_or_else(|| self.entitled(activity, action), |role| vec![role]);
        roles.into_iter().filter_map(give).collect()
    }

    /// Who a step without `as` speaks for.
    fn entitled(&self, activity: &str, action: &Action) -> Vec<Name> {
        let view = self.server.runtime.block_on(self.server.service.contract(&Viewer::Operator, &self.operator.id));
        let id = self.definition.find(activity).unwrap_or(ActivityId::ROOT);
        let mut roles = view.unwrap().unwrap().state().unwrap().entitled_roles(id, action);
        roles.truncate(if *action == Action::Forget { 2 } else { 1 });
        roles
    }

    fn observe(&self, expectation: &Expectation) -> Observation {
        let all = self.operator.everything();
        let members = |tree: &str| -> BTreeSet<Name> {
            let below_root = nodes(&all[tree]).filter(|node| node["member"] == true && !node["parentId"].is_null());
            below_root.map(|node| parsed(&node["id"])).collect()
        };
        let compensatable = expectation.compensatable.iter().map(|(activity, ancestor, _)| {
            let answer = self.operator.activity(activity, &format!("compensatable(relativeTo: {})", json!(ancestor)));
            ((activity.clone(), ancestor.clone()), parsed(&answer["compensatable"]))
        });
        Observation {
            contract: parsed(&all["status"]),
            activities: nodes(&all["activities"]).map(|node| (parsed(&node["id"]), observed(node))).collect(),
            compensatable: compensatable.collect(),
            execution_tree: members("execution"),
            enabled_tree: members("enabled"),
            made_tree: members("made"),
        }
    }
}

fn mutation_for(action: &Action) -> (&'static str, Value) {
    let moved = |transfer: &Transfer| json!({ "amount": transfer.amount, "reference": transfer.reference, "movedAt": transfer.moved_at });
    match action {
        Action::Start => ("startActivity", json!({})),
        Action::Report { evidence, complete, cost } => {
            ("reportActivity", json!({ "evidence": evidence.to_serde(), "complete": complete, "cost": cost }))
        }
        Action::Abort { reason } => ("abortActivity", json!({ "reason": reason })),
        Action::Fault { reason } => ("faultActivity", json!({ "reason": reason })),
        Action::Reject { reason } => ("rejectActivity", json!({ "reason": reason })),
        Action::Choose => ("chooseActivity", json!({})),
        Action::Reexecute { through } => ("reexecuteActivity", json!({ "through": through })),
        Action::Compensate => ("compensateActivity", json!({})),
        Action::ReportCompensation { ok, cost } => ("reportCompensation", json!({ "ok": ok, "cost": cost })),
        Action::Forget => ("forgetActivity", json!({})),
        Action::Escalate => ("escalateIncident", json!({})),
        Action::WeakCommit => ("weakCommit", json!({})),
        Action::StrongCommit => ("strongCommit", json!({})),
        Action::Close { inside } => ("closeActivity", json!({ "inside": inside })),
        Action::Pay(transfer) => ("recordPayment", moved(transfer)),
        Action::Refund(transfer) => ("recordRefund", moved(transfer)),
        Action::ReversePayment { reference, .. } => ("reversePayment", json!({ "reference": reference })),
        Action::ReleaseRetention { amount } => ("releaseRetention", json!({ "amount": amount })),
        Action::ReleaseResult { .. } => panic!("no mutation for {action:?}"),
    }
}

fn observed(node: &Value) -> ObservedActivity {
    let amount = |field: &str| parsed(&node[field]["amount"]);
    let word = |field: &str| node["incident"][field].as_str();
    let schedule = node["schedule"].as_array().unwrap().iter();
    ObservedActivity {
        composite: parsed(&node["composite"]),
        status: parsed(&node["status"]),
        commitment: parsed(&node["commitment"]),
        closure: parsed(&node["closure"]),
        attempts: parsed(&node["attemptCount"]),
        incident: word("kind").and_then(IncidentKind::parse).zip(word("side").and_then(Side::parse)),
        enabled: amount("enabled"),
        retained: amount("retained"),
        paid: amount("paid"),
        balance: amount("balance"),
        cost: amount("cost"),
        schedule: schedule.map(|part| (parsed(&part["due"]), parsed(&part["amount"]["amount"]))).collect(),
    }
}

fn nodes(list: &Value) -> impl Iterator<Item = &Value> {
    list["nodes"].as_array().unwrap().iter()
}

fn parsed<T: DeserializeOwned>(value: &Value) -> T {
    serde_json::from_value(value.clone()).unwrap()
}
