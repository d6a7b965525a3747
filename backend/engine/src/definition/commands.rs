//! Commands as rules and scenario steps write them.

use chrono_tz::Tz;
use rust_decimal::Decimal;

use super::keys;
use crate::document::table::Table;
use crate::document::{Fields, Node, Reader};
use crate::{Action, Command, Name, Transfer};

/// What differs between a rule, whose names and amounts are checked now, and a step, where the engine does it.
pub(crate) trait CommandContext {
    fn reader(&self) -> &Reader;
    fn timezone(&self) -> Tz;
    fn activity_name(&self, node: &Node) -> Option<Name>;
    fn amount_for(&self, node: &Node, activity: &str) -> Option<Decimal>;
}

/// Reads the command called `name`, from its activity alone or from a map of arguments.
pub(crate) fn read(context: &impl CommandContext, name: &str, node: &Node) -> Option<Command> {
    let spelt_out;
    let arguments = if node.is_map() {
        node
    } else {
        spelt_out = Node { location: node.location, ..Node::map([("activity", node.clone())]) };
        &spelt_out
    };
    let fields = context.reader().fields(arguments, arguments_of(name))?;
    let activity = fields.read("activity", |node| context.activity_name(node));
    let action = action(context, name, &fields, activity.as_deref().unwrap_or_default());
    Some(Command::On { activity: activity?, action: action? })
}

fn arguments_of(name: &str) -> &'static Table {
    match name {
        "report" => &keys::REPORT,
        "abort" | "fault" | "reject" => &keys::WITH_REASON,
        "reexecute" => &keys::REEXECUTE,
        "report_compensation" => &keys::REPORT_COMPENSATION,
        "close" => &keys::CLOSE,
        "pay" | "refund" => &keys::TRANSFER,
        "reverse_payment" => &keys::REVERSAL,
        "release_retention" => &keys::RELEASE_RETENTION,
        "release_result" => &keys::RELEASE_RESULT,
        _ => &keys::TARGET,
    }
}

fn action(context: &impl CommandContext, name: &str, fields: &Fields<'_>, activity: &str) -> Option<Action> {
    let reader = context.reader();
    let text = |key| fields.read(key, |node| reader.string(node));
    let reference = || fields.read("reference", |node| reader.code(node));
    let flag = |key, default| fields.read(key, |node| reader.flag(node)).unwrap_or(default);
    let amount = |key| fields.read(key, |node| context.amount_for(node, activity));
    let transfer = || {
        let moved_at = fields.read("moved_at", |node| reader.time(node, context.timezone()));
        Some(Transfer { reference: reference(), moved_at, amount: amount("amount")? })
    };
    Some(match name {
        "start" => Action::Start,
        "report" => Action::Report {
            evidence: fields.get("evidence").map(|node| reader.record(node)).unwrap_or_default(),
            complete: flag("complete", true),
            cost: amount("cost"),
        },
        "abort" => Action::Abort { reason: text("reason") },
        "fault" => Action::Fault { reason: text("reason") },
        "reject" => Action::Reject { reason: text("reason") },
        "choose" => Action::Choose,
        "reexecute" => Action::Reexecute { through: fields.read("through", |node| context.activity_name(node)) },
        "compensate" => Action::Compensate,
        "report_compensation" => Action::ReportCompensation { ok: flag("ok", true), cost: amount("cost") },
        "forget" => Action::Forget,
        "escalate" => Action::Escalate,
        "weak_commit" => Action::WeakCommit,
        "strong_commit" => Action::StrongCommit,
        "close" => Action::Close { inside: flag("inside", false) },
        "pay" => Action::Pay(transfer()?),
        "refund" => Action::Refund(transfer()?),
        "reverse_payment" => Action::ReversePayment { reference: reference()?, amount: None },
        "release_retention" => Action::ReleaseRetention { amount: amount("amount")? },
        "release_result" => Action::ReleaseResult { to: fields.read("to", |node| reader.name(node))? },
        _ => return reader.unknown(fields.location, "command", name, keys::COMMAND.names()),
    })
}
