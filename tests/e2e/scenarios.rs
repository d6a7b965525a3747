//! The scenario files, played through GraphQL with each party's own token.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use pacta_engine::definition::Condition;
use pacta_engine::scenario::{Expectation, Observation, ObservedActivity, Scenario, Step, StepKind, Wait};
use pacta_engine::{Action, ActivityId, Command, Contract, Definition, IncidentKind, Name, Side, Transfer};
use pacta_service::Viewer;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::harness::{Database, Handle, Server, code, repository};

#[test]
fn every_scenario_passes() {
    let entries = |folder: &Path| folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let holds_contracts = |folder: &Path| folder.ends_with("contracts") || folder.ends_with("checks");
    let folders = entries(&repository("tests/scenarios")).filter(|path| path.is_dir() && !holds_contracts(path));
    let files: Vec<_> = folders.flat_map(|folder| entries(&folder)).collect();
    assert!(!files.is_empty());
    assert_eq!(files.iter().filter_map(|path| first_mismatch(path)).collect::<Vec<_>>(), Vec::<String>::new());
}

fn first_mismatch(path: &Path) -> Option<String> {
    let read = |path: &Path| std::fs::read_to_string(path).map_err(|error| error.to_string());
    let scenario = Scenario::parse(&read(path).unwrap(), &|file| read(&path.parent().unwrap().join(file))).unwrap();
    let server = Server::on(Database::new().into(), scenario.start);
    let main = &scenario.contract.root().name;
    let mut waiting: Vec<_> = scenario.others.iter().map(|(key, other)| (key, other)).collect();
    waiting.push((main, &scenario.contract));
    let (mut ids, mut stages) = (Ids::new(), HashMap::new());
    // A file can name only a contract that is stored already.
    while let Some(ready) = waiting.iter().position(|(_, file)| sources(file).all(|key| ids.contains_key(key))) {
        let (key, definition) = waiting.remove(ready);
        let stage = Stage::set(&server, definition, &ids);
        ids.insert(key.clone(), stage.operator.id.clone());
        stages.insert(key, stage);
    }
    scenario.steps.iter().find_map(|step| {
        let mismatches = stages[step.contract.as_ref().unwrap_or(main)].play(step, &ids);
        server.deliver_news();
        (!mismatches.is_empty()).then(|| format!("{}:{}: {mismatches:?}", path.display(), step.location))
    })
}

/// The stored id for each name by which a scenario knows a contract.
type Ids = HashMap<Name, String>;

fn sources(definition: &Definition) -> impl Iterator<Item = &Name> {
    let gates = definition.ids().flat_map(|id| definition[id].requires.all());
    gates.chain(definition.rules.iter().map(|rule| &rule.when)).filter_map(|condition| match condition {
        Condition::Foreign { contract, .. } => Some(contract),
        Condition::Local(_) => None,
    })
}

fn with_stored_ids(text: &str, ids: &Ids) -> String {
    let rename = |text: String, (key, id)| text.replace(&format!("contract: {key}"), &format!("contract: {id}"));
    ids.iter().fold(text.to_owned(), rename)
}

/// One contract of a scenario.
struct Stage<'a> {
    server: &'a Server,
    operator: Handle,
    by_org: RefCell<HashMap<Name, Handle>>,
}

impl<'a> Stage<'a> {
    /// One party proposes the contract, and each signs it.
    fn set(server: &'a Server, definition: &Definition, ids: &Ids) -> Self {
        let input = json!({ "definition": with_stored_ids(&definition.source, ids) });
        let created = server.org(&definition.parties[0].org).mutate("createContract", input);
        let operator = server.operator().on(created["contract"]["id"].as_str().unwrap());
        let stage = Self { server, operator, by_org: RefCell::default() };
        for party in &definition.parties {
            assert_eq!(code(&stage.party(&party.role).send("signContract", json!({}))), None);
        }
        stage
    }

    fn state(&self) -> Contract {
        let view = self.server.runtime.block_on(self.server.service.contract(&Viewer::Operator, &self.operator.id));
        view.unwrap().unwrap().state().unwrap().clone()
    }

    /// The contract with the token of a party, or of one that is asked to join.
    fn party(&self, role: &Name) -> Handle {
        let state = self.state();
        let joining = state.proposals().flat_map(|proposal| &proposal.joining).find(|(joins, _)| joins == role);
        let org = joining.map_or_else(|| &state.definition().party(role).unwrap().org, |(_, org)| org);
        let sign_in = || self.server.org(org).on(&self.operator.id);
        self.by_org.borrow_mut().entry(org.clone()).or_insert_with(sign_in).clone()
    }

    /// Gives what did not go as the step says.
    fn play(&self, step: &Step, ids: &Ids) -> Vec<String> {
        match &step.kind {
            StepKind::Command(Command::On { activity, action }) => return self.command(step, activity, action, ids),
            StepKind::Amend(text) => {
                let payload = self.amend(step, &with_stored_ids(text, ids));
                return Vec::from_iter(mismatch(step.refused.map(|code| code.as_str()), &payload));
            }
            StepKind::Expect(expectation) => return expectation.mismatches(&self.observe(expectation)),
            StepKind::Wait(Wait::Until(time)) => self.server.wait_until(*time),
            StepKind::Wait(Wait::For(period)) => {
                self.server.wait_until(period.after(self.server.service.now(), self.state().definition().timezone));
            }
            StepKind::Command(other) => panic!("no mutation for {other:?}"),
            StepKind::Assume(_) => panic!("a server takes no assumptions"),
        }
        Vec::new()
    }

    fn command(&self, step: &Step, activity: &str, action: &Action, ids: &Ids) -> Vec<String> {
        let give = |role: Name| {
            let (mutation, mut input) = mutation_for(action, ids);
            input["as"] = json!(role);
            let party = self.party(&role);
            let hidden = party.activity(activity, "id").is_null();
            let expected = if hidden { Some("NOT_FOUND") } else { step.refused.map(|code| code.as_str()) };
            mismatch(expected, &party.attempt(mutation, activity, input))
        };
        let roles = step.actor.clone().map_or_else(|| self.entitled(activity, action), |role| vec![role]);
        roles.into_iter().filter_map(give).collect()
    }

    /// Who a step without `as` speaks for.
    fn entitled(&self, activity: &str, action: &Action) -> Vec<Name> {
        let state = self.state();
        let mut roles = state.entitled_roles(state.definition().find(activity).unwrap_or(ActivityId::ROOT), action);
        roles.truncate(if *action == Action::Forget { 2 } else { 1 });
        roles
    }

    /// One party proposes, and each of the others agrees. Gives the last payload.
    fn amend(&self, step: &Step, text: &str) -> Value {
        let proposer = step.actor.clone().or_else(|| self.proposer(text));
        let sender = proposer.as_ref().map_or_else(|| self.operator.clone(), |role| self.party(role));
        let mut payload = sender.send("proposeAmendment", json!({ "amendment": text, "as": proposer }));
        while let Some(role) = payload["amendment"]["waitingFor"].get(0) {
            let input = json!({ "number": payload["amendment"]["number"], "as": role });
            payload = self.party(&parsed(role)).send("agreeToAmendment", input);
        }
        payload
    }

    /// The first party that may propose an amendment. If none may, the operator is left to hear the refusal.
    fn proposer(&self, text: &str) -> Option<Name> {
        let state = self.state();
        let may = |role: &Name| {
            let input = json!({ "amendment": text, "as": role, "dryRun": true });
            code(&self.party(role).send("proposeAmendment", input)).is_none()
        };
        state.definition().parties.iter().map(|party| party.role.clone()).find(may)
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

fn mismatch(expected: Option<&str>, payload: &Value) -> Option<String> {
    (code(payload) != expected).then(|| format!("expected {expected:?}, and got {payload}"))
}

fn mutation_for(action: &Action, ids: &Ids) -> (&'static str, Value) {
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
        Action::ReleaseResult { to } => ("releaseResult", json!({ "to": ids.get(to).map_or(&**to, String::as_str) })),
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
