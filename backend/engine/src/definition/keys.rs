//! Every key of a contract file.

use super::FieldKind;
use crate::Status;
use crate::document::table::Shape::{self, *};
use crate::document::table::{spellings, tables};

pub(super) const FIELD_KINDS: [(&str, FieldKind); 11] = [
    ("boolean", FieldKind::Boolean),
    ("integer", FieldKind::Integer),
    ("decimal", FieldKind::Decimal),
    ("string", FieldKind::Text),
    ("date", FieldKind::Date),
    ("list", FieldKind::List),
    ("map", FieldKind::Map),
    ("bool", FieldKind::Boolean),
    ("int", FieldKind::Integer),
    ("number", FieldKind::Decimal),
    ("text", FieldKind::Text),
];

pub(crate) static STATUS: Shape = Word(|| spellings!(Status).collect());
static OPERAND: Shape = Either(&[Id, Keys(&OPERATOR)]);
static CONDITION: Shape = Either(&[Text, Keys(&FOREIGN_POINT)]);
static STEP: Shape = Either(&[Word(|| vec!["compensate", "forget", "ask"]), Keys(&HANDLER_STEP)]);

tables! {
    CONTRACT "a contract" extends ANY_ACTIVITY {
        "pacta" required: Count, "the version of the file format, which is 1";
        "id": Id, "the id of the contract-activity; `contract` by default";
        "currency" required: Text, "an ISO 4217 code such as EUR";
        "timezone": Text, "the IANA zone in which days and months are counted; UTC by default";
        "recovery": Word(|| vec!["manual", "automatic"]), "what happens to an incident that has no handler";
        "parties" required: Either(&[Many(&Id), Named(&Either(&[Text, Keys(&PARTY), Null]))]),
            "a list of roles, or a map from each role to its name and organisation";
        "auditors": Many(&Id), "organisations that may read all of the contract and change nothing";
        "terms": Named(&Anything), "named values that expressions read and amendments change";
        "by" required: Id, "the party that performs the contract and is paid";
        "for" required: Id, "the party that is the client and pays";
        "rules": Many(&Keys(&RULE)), "what is done by itself when a point is reached";
        "checks": Keys(&CHECKS), "what `pacta check` must show of the contract";
    }
    ACTIVITY "an activity" extends ANY_ACTIVITY {
        "id" required: Id, "a name of letters, digits, `-`, `_` and `.` that is unique in the contract";
        "by": Id, "the performer, who is paid; by default that of the enclosing composite";
        "for": Id, "the client, who pays; by default the enclosing performer, or its client if that is `by`";
        "currency": Text, "an ISO 4217 code; by default that of the enclosing composite";
    }
    ANY_ACTIVITY "an activity" {
        "title": Text, "a name for people to read";
        "accept": Expression, "the st-predicate, which tells a success from a failure";
        "evidence": Named(&Word(|| FIELD_KINDS.map(|kind| kind.0).to_vec())), "the fields of a report, with their types";
        "next": Same(&OPERAND), "the ce-predicate over what follows this activity in its composition";
        "activities": Many(&Keys(&ACTIVITY)), "the composition, which makes this a composite";
        "start": Same(&OPERAND), "the ce-predicate with which the composition begins";
        "accept_partial": Expression, "when a composite counts as a success though only a part of it stands";
        "compensation": Either(&[Word(|| vec!["none", "forget"]), Keys(&COMPENSATION)]), "how the work is undone";
        "reexecution": Either(&[Word(|| vec!["none"]), Keys(&REEXECUTION)]), "limits on doing the work again";
        "retriable": Flag, "whether a basic activity is sure to succeed if it is tried often enough";
        "on_fault": Keys(&HANDLERS), "the steps taken when the activity stops in an unknown state";
        "on_failure": Keys(&HANDLERS), "the steps taken when the activity fails or aborts";
        "requires": Keys(&GATES), "the points that commands wait for";
        "auto": Keys(&AUTO), "commands that run by themselves some time after a complete success";
        "due": Text, "the deadline: a period from READY, a date or a time";
        "price": Expression, "an amount, or an expression that gives one";
        "payments": Many(&Keys(&TRANCHE)), "the tranches; by default the whole price at success and weak commit";
        "retention": Either(&[Percentage, Keys(&RETENTION)]), "what the client holds back of the enabled amount";
        "private": Flag, "whether the insides are hidden from the client";
    }
    PARTY "a party" {
        "name": Text, "a name for people to read; by default the role";
        "org": Id, "the organisation that acts in this role; by default the role";
    }
    OPERATOR "a ce-predicate" {
        "sequence": Many(&OPERAND), "operands that run in turn";
        "all": Many(&OPERAND), "operands that run side by side and must all be satisfied";
        "first": Many(&OPERAND), "options in order of preference";
        "choose": Many(&OPERAND), "options of which the client picks one";
        "race": Many(&OPERAND), "operands that run side by side until one is satisfied";
        "at_least": Count, "how many of the operands in `of` must be satisfied";
        "of": Many(&OPERAND), "the operands of `at_least`";
        "keep_rest": Flag, "whether the other operands go on once `at_least` is satisfied";
        "if": Expression, "a condition on the evidence and the terms";
        "then": Same(&OPERAND), "the operand that runs if the condition holds";
        "else": Same(&OPERAND), "the operand that runs if it does not";
    }
    COMPENSATION "a compensation" {
        "with": Id, "the handler activity that undoes the work";
        "within": Period, "how long after the first complete success the work can be undone";
        "if": Expression, "the condition under which it can be undone";
        "fee": Amount, "what the client pays for undoing a success";
    }
    REEXECUTION "a re-execution limit" {
        "times": Count, "how many re-executions are allowed";
        "within": Period, "for how long re-executions are allowed";
        "max_cost": Amount, "the cost from which on no re-execution is allowed";
        "fee": Amount, "what the client pays for redoing a success";
    }
    HANDLERS "a handler" {
        "own": Many(&STEP), "the steps that the performer holds, which come first";
        "parent": Many(&STEP), "the steps that the client holds";
    }
    HANDLER_STEP "a handler step" {
        "retry": Count, "how often to execute the activity again";
        "after": Period, "the pause before each `retry`";
        "reexecute_from": Id, "the earlier activity from which the work is done again";
        "times": Count, "how often `reexecute_from` is tried; once by default";
        "undo_with": Id, "the handler activity whose success makes this one ABORTED";
        "replace_with": Id, "the handler activity whose success makes this one SUCCEEDED";
        "ask": Period, "how long to wait for the holder's decision";
    }
    GATES "`requires`" {
        "start": Many(&CONDITION), "points to reach before the activity is READY";
        "weak_commit": Many(&CONDITION), "points to reach before a weak commit";
        "strong_commit": Many(&CONDITION), "points to reach before a strong commit";
        "close": Many(&CONDITION), "points to reach before closure";
        "compensate": Many(&CONDITION), "points to reach before a compensation";
        "reexecute": Many(&CONDITION), "points to reach before a re-execution";
        "pay": Many(&CONDITION), "points to reach before a settlement run pays the balance";
    }
    FOREIGN_POINT "a point of another contract" {
        "contract" required: Id, "the id of the other contract";
        "point" required: Text, "`activity.event`, of an activity that is released to this contract";
    }
    AUTO "`auto`" {
        "weak_commit": Period, "the time from a complete success to the weak commit";
        "strong_commit": Period, "the time from a complete success to the strong commit";
        "close": Period, "the time from a complete success to closure";
    }
    TRANCHE "a tranche" {
        "at": Many(&Text), "the points that together enable it; by default success and weak commit";
        "share": Percentage, "its part of the price; with no `share` or `amount` it is the remainder";
        "amount": Expression, "an amount, or an expression that gives one";
        "refundable": Percentage, "the part that is given back if the work is undone; 100% by default";
        "due": Either(&[Period, Keys(&PAYMENT_DUE)]), "the time from enabling to the first due date";
        "instalments": Count, "the number of equal parts in which it falls due";
        "every": Period, "the time between instalments";
    }
    PAYMENT_DUE "a due date" {
        "from": Word(|| vec!["month_end"]), "`month_end`, to count from the end of the month of enabling";
        "after" required: Period, "the period to wait, such as P30D";
        "then": Word(|| vec!["month_end"]), "`month_end`, to go on to the end of the month that was reached";
    }
    RETENTION "a retention" {
        "share": Percentage, "the part of the enabled amount that is held back";
        "amount": Expression, "the amount held back, which can read `enabled`";
        "until": Many(&Text), "the points that together release it; by default the activity's closure";
    }
    RULE "a rule" {
        "when" required: Same(&CONDITION), "the point that fires it, such as `walls.success`";
        "if": Expression, "a condition on the evidence of the point's activity";
        "after": Period, "the delay before the actions";
        "do" required: Many(&Keys(&RULE_ACTION)), "the actions, such as `[{weak_commit: walls}]`";
    }
    RULE_ACTION "a rule's action" extends COMMAND {
        "set": Named(&Anything), "new values for terms";
        "charge": Keys(&CHARGE), "an amount added to what is enabled";
    }
    CHARGE "a charge" {
        "activity": Id, "the activity charged; by default that of the rule's point";
        "amount" required: Expression, "what the client owes more, or less if it is negative";
    }
    CHECKS "`checks`" {
        "acceptable": Many(&Named(&STATUS)), "termination states that must be reachable, as maps of activity to status";
        "properties": Many(&Keys(&PROPERTY)), "what must be true of all runs";
    }
    PROPERTY "a property" {
        "ends" required: Same(&STATUS), "the root's final status in the runs that it speaks of";
        "holds" required: Keys(&FORMULA), "the formula, such as `{eventually: walls.success}`";
    }
    FORMULA "a formula" {
        "eventually": Text, "a point that is reached";
        "leads_to": Many(&Text), "two points: the second follows each time the first is reached";
        "precedes": Many(&Text), "two points: the second is never reached without the first before it";
        "triggers": Many(&Text), "two points: the first and then the second are reached, or neither";
        "together": Many(&Text), "two points: both are reached, or neither";
        "excludes": Many(&Text), "two points that are not both reached";
        "not": Keys(&FORMULA), "a formula that must be false";
        "and": Many(&Keys(&FORMULA)), "formulas that must all be true";
        "or": Many(&Keys(&FORMULA)), "formulas of which one must be true";
    }
}

/// A command names its activity alone, or in a map with its arguments.
macro_rules! takes {
    ($table:ident) => {
        Either(&[Id, Keys(&$table)])
    };
}

tables! {
    COMMAND "a command" {
        "start": takes!(TARGET), "begins the work";
        "report": takes!(REPORT), "ends an attempt, for the st-predicate to judge";
        "abort": takes!(WITH_REASON), "gives up, leaving nothing behind";
        "fault": takes!(WITH_REASON), "stops in an unknown state";
        "reject": takes!(WITH_REASON), "turns a success into a failure";
        "choose": takes!(TARGET), "picks the option that begins with this activity";
        "reexecute": takes!(REEXECUTE), "has the work done again";
        "compensate": takes!(TARGET), "has the work undone";
        "report_compensation": takes!(REPORT_COMPENSATION), "ends the undoing";
        "forget": takes!(TARGET), "treats the work as undone";
        "escalate": takes!(TARGET), "moves an incident on to its next handler step";
        "weak_commit": takes!(TARGET), "rules out compensation";
        "strong_commit": takes!(TARGET), "rules out re-execution too";
        "close": takes!(CLOSE), "ends the activity for good";
        "release_retention": Keys(&RELEASE_RETENTION), "frees money that was held back";
        "release_result": Keys(&RELEASE_RESULT), "lets another contract depend on the activity";
    }
    TARGET "this command" {
        "activity" required: Id, "the id of the activity";
    }
    REPORT "a report" extends TARGET {
        "evidence": Named(&Anything), "the values that predicates and prices read";
        "complete": Flag, "false if further reports will follow";
        "cost": Amount, "what the attempt cost the performer";
    }
    WITH_REASON "this command" extends TARGET {
        "reason": Text, "why, for people to read";
    }
    REEXECUTE "`reexecute`" extends TARGET {
        "through": Id, "a later activity, up to which everything is done again";
    }
    REPORT_COMPENSATION "`report_compensation`" extends TARGET {
        "ok": Flag, "false if the undoing failed";
        "cost": Amount, "what the undoing cost the performer";
    }
    CLOSE "`close`" extends TARGET {
        "inside": Flag, "whether to close what lies inside, too";
    }
    RELEASE_RETENTION "`release_retention`" extends TARGET {
        "amount" required: Amount, "how much is released";
    }
    RELEASE_RESULT "`release_result`" extends TARGET {
        "to" required: Id, "the id of the other contract";
    }
    TRANSFER "a payment or refund" extends TARGET {
        "amount" required: Amount, "how much money moved";
        "reference": Text, "what the bank or the books call it";
        "moved_at": Text, "the time at which it moved, if that is not now";
    }
    REVERSAL "`reverse_payment`" extends TARGET {
        "reference" required: Text, "the reference of the payment that bounced";
    }
}
