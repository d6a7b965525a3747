//! Scenario files: a contract, and the steps that rehearse it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use chrono::{NaiveDate, TimeDelta};
use chrono_tz::Tz;
use rust_decimal::Decimal;

use crate::definition::commands::{self, CommandContext};
use crate::definition::scenario_keys as keys;
use crate::diagnostic::quote;
use crate::document::{Entry, Fields, Node, Reader, is_moment};
use crate::{
    Closure, Command, Commitment, ContractStatus, Definition, Diagnostic, Diagnostics, IncidentKind, Location, Name,
    Period, RefusalCode, Side, Status, Time,
};

/// 2027-01-04T09:00:00Z, a Monday morning.
const DEFAULT_START: TimeDelta = TimeDelta::seconds(1_799_053_200);

#[derive(Clone, Debug)]
pub struct Scenario {
    pub contract: Arc<Definition>,
    /// Further contracts, by the ids under which they release results and are released to.
    pub others: Vec<(Name, Arc<Definition>)>,
    pub start: Time,
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug)]
pub struct Step {
    pub location: Location,
    /// The step on one line.
    pub text: String,
    pub kind: StepKind,
    /// The role given with `as`.
    pub actor: Option<Name>,
    pub refused: Option<RefusalCode>,
    /// The contract given with `in`, if it is not the main one.
    pub contract: Option<Name>,
}

#[derive(Clone, Debug)]
pub enum StepKind {
    /// Its names and amounts are as written, for the engine to accept or refuse.
    Command(Command),
    Wait(Wait),
    /// The amendment as YAML text.
    Amend(String),
    Expect(Box<Expectation>),
    /// Outcomes for predicates, from here on. See [`crate::assumption`].
    Assume(BTreeMap<String, bool>),
}

#[derive(Clone, Copy, Debug)]
pub enum Wait {
    For(Period),
    Until(Time),
}

/// A list speaks only of the activities in it. A set or map that is given must match exactly.
#[derive(Clone, Debug, Default)]
pub struct Expectation {
    pub status: Vec<(Name, Status)>,
    pub commitment: Vec<(Name, Commitment)>,
    pub closure: Vec<(Name, Closure)>,
    pub attempts: Vec<(Name, u32)>,
    pub ready: Option<BTreeSet<Name>>,
    pub compensating: Option<BTreeSet<Name>>,
    pub incidents: Option<BTreeMap<Name, (IncidentKind, Side)>>,
    /// The activity, the ancestor, and the answer.
    pub compensatable: Vec<(Name, Name, bool)>,
    pub enabled: Vec<(Name, Decimal)>,
    pub retained: Vec<(Name, Decimal)>,
    pub paid: Vec<(Name, Decimal)>,
    pub balance: Vec<(Name, Decimal)>,
    pub cost: Vec<(Name, Decimal)>,
    pub schedule: Vec<(Name, Vec<(NaiveDate, Decimal)>)>,
    pub execution_tree: Option<BTreeSet<Name>>,
    pub enabled_tree: Option<BTreeSet<Name>>,
    pub made_tree: Option<BTreeSet<Name>>,
    pub contract: Option<ContractStatus>,
}

/// Gives the text of a contract file from its path as the scenario writes it, or says why not.
type Load<'a> = &'a dyn Fn(&str) -> Result<String, String>;

impl Scenario {
    /// The clock of a scenario that sets none.
    pub fn default_start() -> Time {
        Time::UNIX_EPOCH + DEFAULT_START
    }

    /// A scenario file that holds its own contract. Each step is one line of YAML.
    pub fn write(contract: &Definition, steps: &[String]) -> String {
        let yaml =
            Node::parse(&contract.source).map_or_else(|_| contract.source.clone(), |document| document.to_yaml());
        let contract: String = yaml.lines().map(|line| format!("  {line}\n")).collect();
        let steps: String = steps.iter().map(|step| format!("  - {step}\n")).collect();
        format!("contract:\n{contract}steps:\n{steps}")
    }

    /// Reads a scenario file. `load` gives the text of the contract file, if the scenario names one.
    pub fn parse(text: &str, load: Load<'_>) -> Result<Self, Diagnostics> {
        let root = Node::parse(text)?;
        if root.get("pacta").is_some() && root.get("contract").is_none() {
            let help = "write a file with `contract:` and the path of this one, and a list of `steps:`";
            return Err(Diagnostic::new(root.location, "this is a contract, not a scenario", help).into());
        }
        let reader = Reader::default();
        let scenario = reader.fields(&root, &keys::SCENARIO).and_then(|fields| {
            let listed = fields.get("others").map_or(&[][..], |others| reader.entries(others, "{survey: survey.yaml}"));
            let other = |entry: &Entry| {
                Some((Name::from(entry.key.as_str()), Arc::new(contract(&reader, &entry.value, load)?)))
            };
            let others: Vec<_> = listed.iter().filter_map(other).collect();
            let contract = fields.read("contract", |node| contract(&reader, node, load));
            let steps = StepReader { reader: &reader, contract: contract.as_ref(), others: &others };
            let start = fields.read("start", |node| reader.time(node, steps.timezone()));
            Some(Self {
                start: start.unwrap_or_else(Self::default_start),
                steps: fields.each("steps", |node| steps.step(node)),
                contract: Arc::new(contract?),
                others,
            })
        });
        reader.finish(scenario)
    }
}

fn contract(reader: &Reader, node: &Node, load: Load<'_>) -> Option<Definition> {
    let (compiled, file) = if node.is_map() {
        (Definition::from_node(node, node.to_yaml()), None)
    } else {
        let path = reader.scalar(node, "a contract or its path", "contracts/house.yaml")?;
        let unreadable = |error| {
            let help = "give its path from the folder of the scenario file";
            reader.report(node.location, format!("cannot read the contract `{path}`: {error}"), help);
        };
        (Definition::parse(&load(path).map_err(unreadable).ok()?), Some(path.to_owned()))
    };
    let report = |fault| reader.add(Diagnostic { file: file.clone(), ..fault });
    compiled.map_err(|faults| faults.0.into_iter().for_each(report)).ok()
}

struct StepReader<'a> {
    reader: &'a Reader,
    /// `None` if it has faults. The steps are read all the same, for theirs.
    contract: Option<&'a Definition>,
    others: &'a [(Name, Arc<Definition>)],
}

impl StepReader<'_> {
    fn step(&self, node: &Node) -> Option<Step> {
        let reader = self.reader;
        let fields = reader.fields(node, &keys::STEP)?;
        let other = fields.read("in", |node| {
            let name = reader.name(node)?;
            let known = self.others.iter().map(|(name, _)| &**name);
            self.others
                .iter()
                .find(|other| other.0 == name)
                .or_else(|| reader.unknown(node.location, "contract", &name, known))
        });
        let this = Self { contract: other.map(|other| &*other.1).or(self.contract), ..*self };
        let actor = fields.read("as", |node| reader.name(node));
        let refused =
            fields.read("refused", |node| reader.word(node, "refusal code", RefusalCode::ALL, RefusalCode::as_str));
        let (key, value) = reader.one_of(&fields, node, &["as", "refused", "in"])?;
        for extra in ["as", "refused"]
            .into_iter()
            .filter(|extra| matches!(key, "wait" | "expect" | "assume") && fields.has(extra))
        {
            let help = "remove it, or move it to the command that it is meant for";
            reader.report(fields.location_of(extra), format!("`{extra}` does not go with `{key}`"), help);
        }
        let kind = match key {
            "wait" => StepKind::Wait(self.wait(value)?),
            "amend" if value.is_map() => StepKind::Amend(value.to_yaml()),
            "amend" => {
                return reader.expected(value, "an amendment", "write it like `{terms: {coats: 3}}`");
            }
            "assume" => StepKind::Assume(this.assumptions(value)),
            "expect" => StepKind::Expect(Box::new(this.expectation(value)?)),
            name => StepKind::Command(commands::read(&this, name, value)?),
        };
        Some(Step {
            location: node.location,
            text: node.to_line(),
            kind,
            actor,
            refused,
            contract: other.map(|other| other.0.clone()),
        })
    }

    fn assumptions(&self, node: &Node) -> BTreeMap<String, bool> {
        let known = self.contract.map(Definition::assumable);
        let assumption = |entry: &Entry| match &known {
            Some(known) if !known.contains(&entry.key) => {
                self.reader.unknown(entry.location, "predicate", &entry.key, known.iter().map(String::as_str))
            }
            _ => Some((entry.key.clone(), self.reader.flag(&entry.value)?)),
        };
        self.reader.entries(node, "{paint.accept: false}").iter().filter_map(assumption).collect()
    }

    fn wait(&self, node: &Node) -> Option<Wait> {
        if node.text().is_some_and(is_moment) {
            self.reader.time(node, self.timezone()).map(Wait::Until)
        } else {
            self.reader.period(node).map(Wait::For)
        }
    }

    fn expectation(&self, node: &Node) -> Option<Expectation> {
        let reader = self.reader;
        let fields = &reader.fields(node, &keys::EXPECTATION)?;
        let names = |key| fields.has(key).then(|| fields.each(key, |node| reader.name(node)));
        let amounts = |key| self.per_activity(fields, key, |entry| self.amount_for(&entry.value, &entry.key));
        let incident = |entry: &Entry| Some(reader.word(&entry.value, "incident", &keys::INCIDENTS, |pair| pair.0)?.1);
        let contract_status = |node| reader.word(node, "contract status", ContractStatus::ALL, ContractStatus::as_str);
        Some(Expectation {
            status: self.words(fields, "status", Status::ALL, Status::as_str),
            commitment: self.words(fields, "commitment", Commitment::ALL, Commitment::as_str),
            closure: self.words(fields, "closure", Closure::ALL, Closure::as_str),
            attempts: self.per_activity(fields, "attempts", |entry| reader.count(&entry.value, 0..=u32::MAX)),
            ready: names("ready"),
            compensating: names("compensating"),
            incidents: fields.has("incidents").then(|| self.per_activity(fields, "incidents", incident)),
            compensatable: self
                .entries(fields, "compensatable")
                .filter_map(|entry| self.compensatable(entry))
                .collect(),
            enabled: amounts("enabled"),
            retained: amounts("retained"),
            paid: amounts("paid"),
            balance: amounts("balance"),
            cost: amounts("cost"),
            schedule: self.per_activity(fields, "schedule", |entry| Some(self.schedule(entry))),
            execution_tree: names("execution_tree"),
            enabled_tree: names("enabled_tree"),
            made_tree: names("made_tree"),
            contract: fields.read("contract", contract_status),
        })
    }

    fn entries<'n>(&self, fields: &Fields<'n>, key: &str) -> std::slice::Iter<'n, Entry> {
        fields.get(key).map_or(&[][..], |node| self.reader.entries(node, "{walls: …}")).iter()
    }

    fn per_activity<T, C>(&self, fields: &Fields<'_>, key: &str, read: impl Fn(&Entry) -> Option<T>) -> C
    where
        C: FromIterator<(Name, T)>,
    {
        self.entries(fields, key).filter_map(|entry| Some((entry.key.as_str().into(), read(entry)?))).collect()
    }

    fn words<T: Copy>(
        &self,
        fields: &Fields<'_>,
        key: &str,
        all: &[T],
        spell: fn(T) -> &'static str,
    ) -> Vec<(Name, T)> {
        self.per_activity(fields, key, |entry| self.reader.word(&entry.value, key, all, spell))
    }

    fn compensatable(&self, entry: &Entry) -> Option<(Name, Name, bool)> {
        let Some((activity, ancestor)) = entry.key.split_once('@') else {
            let message = format!("{} names no ancestor", quote(&entry.key));
            return self.reader.refuse(entry.location, message, "write it like `walls@house`");
        };
        Some((activity.into(), ancestor.into(), self.reader.flag(&entry.value)?))
    }

    fn schedule(&self, entry: &Entry) -> Vec<(NaiveDate, Decimal)> {
        let instalment = |node: &Node| match node.items() {
            [date, amount] => self.reader.date(date).zip(self.amount_for(amount, &entry.key)),
            _ => {
                let help = "write it like `[2027-01-31, 1800.00]`, with no comma in the amount";
                self.reader.refuse(node.location, "an instalment is a date and an amount", help)
            }
        };
        let is_one_alone = entry.value.items().first().is_some_and(|first| first.text().is_some());
        let instalments = if is_one_alone { std::slice::from_ref(&entry.value) } else { entry.value.items() };
        instalments.iter().filter_map(instalment).collect()
    }
}

impl CommandContext for StepReader<'_> {
    fn reader(&self) -> &Reader {
        self.reader
    }

    fn timezone(&self) -> Tz {
        self.contract.map_or(Tz::UTC, |contract| contract.timezone)
    }

    fn activity_name(&self, node: &Node) -> Option<Name> {
        self.reader.name(node)
    }

    fn amount_for(&self, node: &Node, activity: &str) -> Option<Decimal> {
        let currency = self.contract.and_then(|contract| Some(contract[contract.find(activity)?].currency));
        self.reader.unchecked_amount(node, currency)
    }
}
