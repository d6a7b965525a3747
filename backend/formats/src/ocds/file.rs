//! Writes a published contract as a contract file, and what a later release changes as an amendment.

use chrono::SecondsFormat;
use pacta_engine::{Currency, Record, Time, Value};
use rust_decimal::Decimal;

use super::{Milestone, Organisation, PublishedContract, Release, fields};

/// The id of every imported contract's root.
pub const ROOT: &str = "contract";
const OTHER_CURRENCY: &str = "payments-in-";

/// The id of the activity that holds the payments in a currency other than the contract's.
pub fn activity_for(currency: Currency) -> String {
    format!("{OTHER_CURRENCY}{currency}")
}

pub(super) fn is_reserved(id: &str) -> bool {
    id == ROOT || id.starts_with(OTHER_CURRENCY)
}

/// Which releases a contract has taken in. Its terms keep this, so that an older release can be told from a newer.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Provenance {
    pub release_date: Option<Time>,
    /// The releases of that date.
    pub release_ids: Vec<String>,
    /// The date of the latest release that stated the value.
    pub value_date: Option<Time>,
}

impl Provenance {
    pub fn from_terms(terms: &Record) -> Self {
        let text = |value: &Value| if let Value::Text(text) = value { Some(text.clone()) } else { None };
        let date = |name| fields::time(&text(terms.get(name)?)?).ok();
        let release_ids = match terms.get("release_ids") {
            Some(Value::List(ids)) => ids.iter().filter_map(text).collect(),
            _ => Vec::new(),
        };
        Provenance { release_date: date("release_date"), release_ids, value_date: date("value_date") }
    }

    /// Whether the release comes after all that were taken in. Of one date, the one imported last does.
    pub fn is_before(&self, release: &Release) -> bool {
        self.release_date < release.date
            || (self.release_date == release.date && !self.release_ids.contains(&release.id))
    }

    pub fn take_in(&mut self, release: &Release) {
        if self.release_date < release.date {
            self.release_date = release.date;
            self.release_ids.clear();
        }
        if self.is_before(release) {
            self.release_ids.push(release.id.clone());
        }
    }

    fn terms(&self) -> String {
        let date = |date: Option<Time>| date.map_or_else(|| quoted("unknown"), instant);
        let (released, valued) = (date(self.release_date), date(self.value_date));
        let ids = list(self.release_ids.iter().map(String::as_str));
        format!("  release_date: {released}\n  release_ids: {ids}\n  value_date: {valued}\n")
    }
}

/// What to write: all of a new contract, or what is new to a stored one.
#[derive(Debug, Default)]
pub struct Outline<'a> {
    pub title: Option<&'a str>,
    pub currency: Option<Currency>,
    pub price: Option<Decimal>,
    pub milestones: Vec<&'a Milestone>,
    /// Each gets an activity of its own.
    pub other_currencies: Vec<Currency>,
    pub provenance: Provenance,
}

impl Outline<'_> {
    /// Whether there is nothing but provenance to write.
    pub fn is_empty(&self) -> bool {
        self.root_keys(&[]).is_empty()
    }

    pub fn contract_file(&self, contract: &PublishedContract) -> String {
        let party = |role: &str, known: &Option<Organisation>| {
            // Each unnamed party is an organisation of its own, so that no token opens unrelated contracts.
            let unnamed = || (format!("Unnamed {role}"), fields::bounded(&format!("{role} of {}", contract.label())));
            let (name, org) = known.clone().map_or_else(unnamed, |known| (known.name, known.id));
            format!("  {role}: {{name: {}, org: {}}}\n", quoted(&name), quoted(&org))
        };
        let mut file = format!("pacta: 1\nid: {ROOT}\n");
        file.extend(self.root_keys(&[]).into_iter().map(|key| key + "\n"));
        file += &format!("parties:\n{}{}", party("buyer", &contract.buyer), party("supplier", &contract.supplier));
        file += "by: supplier\nfor: buyer\n";
        file += &format!("terms:\n  ocid: {}\n  contract_id: {}\n", quoted(&contract.ocid), quoted(&contract.id));
        file + &self.provenance.terms() + &section("activities:", "  - ", self.activities())
    }

    /// `earlier_milestones` are the activities that the root waits for already.
    pub fn amendment(&self, earlier_milestones: &[&str]) -> String {
        let changes = section(&format!("activities:\n  {ROOT}:"), "    ", self.root_keys(earlier_milestones));
        let additions = section(&format!("add:\n  {ROOT}:"), "    - ", self.activities());
        format!("terms:\n{}{changes}{additions}", self.provenance.terms())
    }

    fn root_keys(&self, earlier_milestones: &[&str]) -> Vec<String> {
        let mut keys = Vec::new();
        keys.extend(self.title.map(|title| format!("title: {}", quoted(title))));
        keys.extend(self.currency.map(|currency| format!("currency: {currency}")));
        if let Some(price) = self.price {
            keys.extend([format!("price: {price}"), "payments: [{at: signed}]".to_owned()]);
        }
        if !self.milestones.is_empty() || !self.other_currencies.is_empty() {
            keys.push(format!("start: {{all: [{}]}}", self.operands(earlier_milestones).join(", ")));
        }
        keys
    }

    /// An activity for payments must be named, but is no work that the milestones should wait for.
    fn operands(&self, earlier_milestones: &[&str]) -> Vec<String> {
        let added = self.milestones.iter().map(|milestone| milestone.activity.as_str());
        let work: Vec<String> = earlier_milestones.iter().copied().chain(added).map(quoted).collect();
        let holders = self.other_currencies.iter().map(|&currency| activity_for(currency));
        if work.is_empty() {
            return holders.collect();
        }
        work.into_iter().chain(holders.map(|id| format!("{{if: \"false\", then: {id}}}"))).collect()
    }

    fn activities(&self) -> Vec<String> {
        let milestones = self.milestones.iter().map(|milestone| {
            let title = milestone.title.as_ref().map(|title| format!(", title: {}", quoted(title)));
            let due = milestone.due.map(|due| format!(", due: {}", instant(due)));
            format!("{{id: {}{}{}}}", quoted(&milestone.activity), title.unwrap_or_default(), due.unwrap_or_default())
        });
        let holders = self.other_currencies.iter().map(|&currency| {
            format!("{{id: {}, title: Payments in {currency}, currency: {currency}}}", activity_for(currency))
        });
        milestones.chain(holders).collect()
    }
}

fn section(heading: &str, indent: &str, lines: Vec<String>) -> String {
    if lines.is_empty() {
        return String::new();
    }
    lines.iter().fold(format!("{heading}\n"), |text, line| text + indent + line + "\n")
}

fn list<'a>(items: impl Iterator<Item = &'a str>) -> String {
    format!("[{}]", items.map(quoted).collect::<Vec<_>>().join(", "))
}

fn instant(time: Time) -> String {
    quoted(&time.to_rfc3339_opts(SecondsFormat::AutoSi, true))
}

/// A JSON string is a YAML string too, whatever it holds.
fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}
