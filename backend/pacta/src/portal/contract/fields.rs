//! The inputs that each command asks for.

use pacta_engine::MovementKind;
use pacta_engine::definition::FieldKind;
use pacta_service::{ActivityView, Details, Error, EventFilter};
use rust_decimal::Decimal;

use super::offers::capitalised;
use super::verbs::Verb;

/// What the name of an evidence input begins with.
pub const EVIDENCE: &str = "evidence.";

pub enum Input {
    Text,
    Number,
    Amount,
    Date,
    Lines,
    /// Values with their labels, all in view.
    Radios(Vec<(String, String)>),
    Select(Vec<(String, String)>),
}

pub struct Field {
    pub name: String,
    pub label: String,
    pub hint: String,
    pub input: Input,
    pub required: bool,
    pub value: String,
    pub error: Option<String>,
}

impl Field {
    fn new(name: &str, label: &str, input: Input) -> Self {
        let (name, label) = (name.to_owned(), label.to_owned());
        Self { name, label, hint: String::new(), input, required: false, value: String::new(), error: None }
    }

    fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: hint.into(), ..self }
    }

    fn required(self) -> Self {
        Self { required: true, ..self }
    }

    fn value(self, value: impl Into<String>) -> Self {
        Self { value: value.into(), ..self }
    }

    /// The value as the person saw it.
    pub fn shown(&self) -> &str {
        match &self.input {
            Input::Radios(options) | Input::Select(options) => {
                options.iter().find(|(value, _)| *value == self.value).map_or(&self.value, |(_, label)| label)
            }
            _ => &self.value,
        }
    }
}

pub async fn of(verb: Verb, activity: &ActivityView) -> Result<Vec<Field>, Error> {
    let Some(details) = activity.details() else { return Ok(Vec::new()) };
    let cost = || {
        let hint = format!("In {}. Your client does not see it.", details.currency);
        Field::new("cost", "Your cost", Input::Amount).hint(hint)
    };
    Ok(match verb {
        Verb::Report => {
            let complete = yes_or_no("complete", "Is the work finished?", "Finished", "More to come");
            let evidence = activity.evidence_form().into_iter().map(evidence);
            let note = Field::new("note", "Note", Input::Lines).hint("It is kept with the evidence.");
            let has_note = activity.evidence_form().iter().any(|(name, ..)| name == "note");
            evidence.chain([complete.value("yes"), cost()]).chain((!has_note).then_some(note)).collect()
        }
        Verb::ReportCompensation => {
            vec![
                yes_or_no("ok", "Was the work undone?", "It was undone", "It could not be undone").value("yes"),
                cost(),
            ]
        }
        Verb::Abort | Verb::Fault | Verb::Reject => vec![Field::new("reason", "Reason", Input::Lines)],
        Verb::Reexecute => through(activity).into_iter().collect(),
        Verb::Close if details.is_composite => {
            vec![yes_or_no("inside", "What is to be closed?", "Also my work inside it", "Only this").value("no")]
        }
        Verb::Pay => transfer(&details, details.balance),
        Verb::Refund => transfer(&details, -details.balance),
        Verb::ReleaseRetention => vec![amount(&details, details.retained)],
        Verb::ReversePayment => {
            let references = standing_references(activity).await?.into_iter().map(|one| (one.clone(), one));
            vec![Field::new("reference", "Payment", Input::Select(references.collect())).required()]
        }
        Verb::ReleaseResult => {
            vec![Field::new("to", "Contract id", Input::Text).hint("Ask the parties of the other contract.").required()]
        }
        _ => Vec::new(),
    })
}

/// The references of the payments that have not bounced, latest first.
pub async fn standing_references(activity: &ActivityView) -> Result<Vec<String>, Error> {
    let own = EventFilter { activity: Some(activity.name().to_string()), ..EventFilter::default() };
    let mut standing = Vec::new();
    for entry in activity.contract().ledger(&own, usize::MAX).await?.items {
        let Some(reference) = entry.movement.transfer.reference else { continue };
        match (entry.movement.kind, standing.iter().position(|one| *one == reference)) {
            (MovementKind::Payment, _) => standing.insert(0, reference),
            (MovementKind::Reversal, Some(place)) => drop(standing.remove(place)),
            _ => {}
        }
    }
    Ok(standing)
}

/// `bench_faults` as "Bench faults".
pub fn label_of(name: &str) -> String {
    capitalised(&name.replace('_', " "))
}

fn evidence((name, kind, required): (String, Option<FieldKind>, bool)) -> Field {
    let (input, hint) = match kind {
        Some(FieldKind::Boolean) => (Input::Radios(options("Yes", "No")), ""),
        Some(FieldKind::Integer) => (Input::Number, "A whole number."),
        Some(FieldKind::Decimal) => (Input::Number, "A number."),
        Some(FieldKind::Text) => (Input::Text, ""),
        Some(FieldKind::Date) => (Input::Date, ""),
        Some(FieldKind::List) => (Input::Lines, "One item on each line."),
        Some(FieldKind::Map) => (Input::Lines, "One “name: value” on each line."),
        None => (Input::Text, "A number, yes or no, or text. Put digits in \"quotes\" to keep them as text."),
    };
    Field { required, ..Field::new(&format!("{EVIDENCE}{name}"), &label_of(&name), input).hint(hint) }
}

fn options(yes: &str, no: &str) -> Vec<(String, String)> {
    vec![("yes".to_owned(), yes.to_owned()), ("no".to_owned(), no.to_owned())]
}

fn yes_or_no(name: &str, label: &str, yes: &str, no: &str) -> Field {
    Field::new(name, label, Input::Radios(options(yes, no))).required()
}

fn amount(details: &Details, likely: Decimal) -> Field {
    let likely = (likely > Decimal::ZERO).then(|| details.currency.round(likely).to_string());
    let field = Field::new("amount", "Amount", Input::Amount).hint(format!("In {}.", details.currency));
    field.required().value(likely.unwrap_or_default())
}

fn transfer(details: &Details, likely: Decimal) -> Vec<Field> {
    vec![
        amount(details, likely),
        Field::new("reference", "Reference", Input::Text).hint("As on the bank statement."),
        Field::new("moved_on", "Day of the transfer", Input::Date).hint("Leave it empty for today."),
    ]
}

/// Other work of the same composition that has run, and so could be redone with it.
fn through(activity: &ActivityView) -> Option<Field> {
    let parent = activity.contract().activity(activity.parent()?)?;
    let has_run = |other: &ActivityView| other.details().is_some_and(|details| details.attempts > 0);
    let others = parent.children(None).filter(|other| other.name() != activity.name() && has_run(other));
    let others = others.map(|other| (other.name().to_string(), super::title_of(&other)));
    let options: Vec<_> = [(String::new(), "Nothing else".to_owned())].into_iter().chain(others).collect();
    (options.len() > 1).then(|| Field::new("through", "Also redo later work, up to", Input::Select(options)))
}
