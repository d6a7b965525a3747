//! Every key of a scenario file.

use super::keys::{COMMAND, CONTRACT, REVERSAL, STATUS, TRANSFER};
use crate::document::table::Shape::*;
use crate::document::table::{spellings, tables};
use crate::{Closure, Commitment, ContractStatus, IncidentKind, RefusalCode, Side};

pub(crate) const INCIDENTS: [(&str, (IncidentKind, Side)); 4] = [
    ("fault.own", (IncidentKind::Fault, Side::Own)),
    ("fault.parent", (IncidentKind::Fault, Side::Parent)),
    ("failure.own", (IncidentKind::Failure, Side::Own)),
    ("failure.parent", (IncidentKind::Failure, Side::Parent)),
];

tables! {
    SCENARIO "a scenario" {
        "contract" required: Either(&[Text, Keys(&CONTRACT)]),
            "the path of a contract file, from this file, or the contract itself";
        "others": Named(&Either(&[Text, Keys(&CONTRACT)])), "further contracts, by the ids that partial results use";
        "start": Text, "the time on the clock when all have signed; 2027-01-04T09:00:00Z by default";
        "steps" required: Many(&Keys(&STEP)), "the commands, waits and expectations, in order";
    }
    STEP "a step" extends COMMAND {
        "pay": Keys(&TRANSFER), "records a payment";
        "refund": Keys(&TRANSFER), "records that money went back";
        "reverse_payment": Keys(&REVERSAL), "records that a payment bounced";
        "wait": Text, "moves the clock on, by a period or to a time";
        "amend": Named(&Anything), "an amendment to which all agree";
        "assume": Named(&Flag), "outcomes for predicates from here on, such as `paint.accept: false`";
        "expect": Keys(&EXPECTATION), "what must be true now";
        "as": Id, "the party that gives the command; by default the one entitled to it";
        "in": Id, "the contract of `others` that the step is for; by default the main one";
        "refused": Word(|| spellings!(RefusalCode).collect()), "the code with which the command must be refused";
    }
    EXPECTATION "an expectation" {
        "status": Named(&STATUS), "the status of each activity named";
        "commitment": Named(&Word(|| spellings!(Commitment).collect())), "how far each is committed";
        "closure": Named(&Either(&[Word(|| spellings!(Closure).collect()), Null])), "how each is closed";
        "attempts": Named(&Count), "how many attempts each has started";
        "ready": Many(&Id), "all the basic activities that are READY";
        "compensating": Many(&Id), "all the basic activities that are COMPENSATING";
        "incidents": Named(&Word(|| INCIDENTS.map(|incident| incident.0).to_vec())), "all the open incidents";
        "compensatable": Named(&Flag), "for each `activity@ancestor`, whether it can be undone from there";
        "enabled": Named(&Amount), "the amount enabled for each activity named";
        "retained": Named(&Amount), "the amount held back of each";
        "paid": Named(&Amount), "the amount paid for each, less refunds and reversals";
        "balance": Named(&Amount), "the amount still owed for each";
        "cost": Named(&Amount), "what each has cost its performer";
        "schedule": Named(&Many(&Many(&Either(&[Text, Amount])))), "the enabled instalments of each, as `[date, amount]`";
        "execution_tree": Many(&Id), "all the members of the execution tree but the root";
        "enabled_tree": Many(&Id), "all the members of the payment-enabled tree but the root";
        "made_tree": Many(&Id), "all the members of the payment-made tree but the root";
        "contract": Word(|| spellings!(ContractStatus).collect()), "the status of the contract";
    }
}
