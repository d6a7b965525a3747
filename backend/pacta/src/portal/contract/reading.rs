//! From a filled-in form to an action of the model.

use pacta_engine::definition::FieldKind;
use pacta_engine::{Action, Currency, Record, Transfer, Value, calendar};
use pacta_service::ActivityView;
use rust_decimal::Decimal;

use super::fields::{EVIDENCE, Field};
use super::numbers;
use super::verbs::Verb;

/// `None` if a field cannot be read. Each such field then has its error.
pub fn action(verb: Verb, activity: &ActivityView, fields: &mut [Field]) -> Option<Action> {
    let mut form = Reader { currency: activity.details()?.currency, activity, fields };
    let action = form.action(verb);
    form.fields.iter().all(|field| field.error.is_none()).then_some(action)
}

/// The action with nothing filled in, by which to ask whether it is allowed at all.
pub fn blank_action(verb: Verb, activity: &ActivityView) -> Option<Action> {
    action(verb, activity, &mut [])
}

struct Reader<'a> {
    activity: &'a ActivityView,
    currency: Currency,
    fields: &'a mut [Field],
}

impl Reader<'_> {
    fn action(&mut self, verb: Verb) -> Action {
        match verb {
            Verb::Choose => Action::Choose,
            Verb::Start => Action::Start,
            Verb::Report => {
                Action::Report { evidence: self.evidence(), complete: self.flag("complete"), cost: self.money("cost") }
            }
            Verb::ReportCompensation => Action::ReportCompensation { ok: self.flag("ok"), cost: self.money("cost") },
            Verb::WeakCommit => Action::WeakCommit,
            Verb::StrongCommit => Action::StrongCommit,
            Verb::Close => Action::Close { inside: self.flag("inside") },
            Verb::Pay => Action::Pay(self.transfer()),
            Verb::ReleaseRetention => Action::ReleaseRetention { amount: self.money("amount").unwrap_or_default() },
            Verb::Refund => Action::Refund(self.transfer()),
            Verb::ReversePayment => {
                Action::ReversePayment { reference: self.exact("reference").unwrap_or_default(), amount: None }
            }
            Verb::Reject => Action::Reject { reason: self.text("reason") },
            Verb::Reexecute => Action::Reexecute { through: self.exact("through").map(Into::into) },
            Verb::Compensate => Action::Compensate,
            Verb::Forget => Action::Forget,
            Verb::Escalate => Action::Escalate,
            Verb::Abort => Action::Abort { reason: self.text("reason") },
            Verb::Fault => Action::Fault { reason: self.text("reason") },
            Verb::ReleaseResult => {
                let to = self.text("to").unwrap_or_else(|| self.activity.contract().id().to_owned());
                Action::ReleaseResult { to: to.into() }
            }
        }
    }

    fn read<T>(&mut self, name: &str, parse: impl FnOnce(&str) -> Result<T, String>) -> Option<T> {
        let field = self.fields.iter_mut().find(|field| field.name == name)?;
        let read = match field.value.trim() {
            "" if field.required => Err(format!("Fill in “{}”.", field.label)),
            "" => return None,
            text => parse(text),
        };
        read.map_err(|error| field.error = Some(error)).ok()
    }

    fn text(&mut self, name: &str) -> Option<String> {
        self.read(name, |text| Ok(text.replace("\r\n", "\n")))
    }

    /// A value that was picked from a list, with any spaces around it.
    fn exact(&mut self, name: &str) -> Option<String> {
        self.text(name)?;
        self.fields.iter().find(|field| field.name == name).map(|field| field.value.clone())
    }

    fn flag(&mut self, name: &str) -> bool {
        self.read(name, flag).unwrap_or_default()
    }

    fn money(&mut self, name: &str) -> Option<Decimal> {
        let currency = self.currency;
        self.read(name, |text| numbers::amount(text, currency))
    }

    fn transfer(&mut self) -> Transfer {
        let zone = self.activity.contract().timezone();
        Transfer {
            amount: self.money("amount").unwrap_or_default(),
            reference: self.text("reference"),
            moved_at: self.read("moved_on", calendar::parse_date).map(|day| calendar::start_of_day(day, zone)),
        }
    }

    fn evidence(&mut self) -> Record {
        let note = self.text("note").map(|note| ("note".to_owned(), Value::Text(note)));
        let asked = self.activity.evidence_form().into_iter().filter_map(|(name, kind, _)| {
            let value = self.read(&format!("{EVIDENCE}{name}"), |text| value(text, kind))?;
            Some((name, value))
        });
        asked.chain(note).collect()
    }
}

fn flag(text: &str) -> Result<bool, String> {
    match text.to_lowercase().as_str() {
        "yes" | "true" => Ok(true),
        "no" | "false" => Ok(false),
        _ => Err(format!("“{text}” is neither yes nor no.")),
    }
}

fn value(text: &str, kind: Option<FieldKind>) -> Result<Value, String> {
    let lines = || text.lines().map(str::trim).filter(|line| !line.is_empty());
    match kind {
        Some(FieldKind::Boolean) => flag(text).map(Value::Bool),
        Some(FieldKind::Integer) => numbers::coarse(text).map(Value::Number),
        Some(FieldKind::Decimal) => numbers::number(text).map(Value::Number),
        Some(FieldKind::Text) => Ok(Value::Text(text.to_owned())),
        Some(FieldKind::Date) => calendar::parse_date(text).map(|day| Value::Text(day.to_string())),
        Some(FieldKind::List | FieldKind::Map) if text.starts_with(['[', '{']) => json(text),
        Some(FieldKind::List) => lines().map(guess).collect::<Result<_, _>>().map(Value::List),
        Some(FieldKind::Map) => lines().map(entry).collect::<Result<_, _>>().map(Value::Map),
        None => guess(text),
    }
}

fn entry(line: &str) -> Result<(String, Value), String> {
    let (name, text) = line.split_once(':').ok_or_else(|| format!("Write “{line}” as “name: value”."))?;
    Ok((name.trim().to_owned(), guess(text.trim())?))
}

/// For a value whose type the contract does not declare. `007` is a label, not a number.
fn guess(text: &str) -> Result<Value, String> {
    let is_padded = text.strip_prefix('0').is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
    if numbers::is_number(text) && !is_padded {
        return numbers::number(text).map(Value::Number);
    }
    let structured = || json(text).ok().filter(|_| text.starts_with(['[', '{', '"']));
    Ok(flag(text).ok().map(Value::Bool).or_else(structured).unwrap_or_else(|| Value::Text(text.to_owned())))
}

fn json(text: &str) -> Result<Value, String> {
    let record = Record::from_json(&format!("{{\"value\":\n{text}}}"))?;
    record.get("value").filter(|_| record.len() == 1).cloned().ok_or_else(|| "Give one value.".to_owned())
}
