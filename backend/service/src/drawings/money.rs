//! Adds up the ledger day by day. Money that goes different ways, or is in different currencies, is kept apart.

use std::collections::{BTreeMap, HashSet};

use chrono::NaiveDate;
use pacta_engine::{Event, Fact, Movement, MovementKind, Name};
use pacta_formats::draw::{Chart, Level, Panel, Shape};

use crate::access::Subject;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Way {
    In,
    Out,
    Between(Name, Name),
}

pub(super) fn of(subject: &Subject, shape: &Shape, events: &[Event]) -> Chart {
    let (shown, own) = (shape.nodes.iter().map(|node| &node.id).collect::<HashSet<_>>(), subject.own_roles());
    let mut panels = BTreeMap::<_, Vec<Level>>::new();
    for event in events.iter().filter(|event| shown.contains(&event.activity)) {
        let Fact::Money(movement) = &event.fact else { continue };
        let way = match own.as_ref().map(|own| (own.contains(&movement.payer), own.contains(&movement.payee))) {
            Some((true, false)) => Way::Out,
            Some((false, true)) => Way::In,
            _ => Way::Between(movement.payer.clone(), movement.payee.clone()),
        };
        let day = event.at.with_timezone(&subject.timezone()).date_naive();
        post(panels.entry((way, movement.currency)).or_default(), day, movement);
    }
    let panels = panels.into_iter().map(|((way, currency), levels)| {
        let way = match way {
            Way::In => "What you are paid".to_owned(),
            Way::Out => "What you pay".to_owned(),
            Way::Between(payer, payee) => format!("{} to {}", subject.party(&payer).name, subject.party(&payee).name),
        };
        Panel { title: format!("{way}, in {currency}"), currency, levels }
    });
    Chart { title: format!("Money over time for {}", shape.nodes[0].title), panels: panels.collect() }
}

fn post(levels: &mut Vec<Level>, day: NaiveDate, movement: &Movement) {
    use MovementKind::{
        Charge, CompensationFee, Payment, ReexecutionFee, Refund, Released, Retained, Reversal, Tranche,
    };
    let mut level = Level { day, ..levels.last().copied().unwrap_or_default() };
    let amount = movement.transfer.amount;
    let (total, change) = match movement.kind {
        Tranche | CompensationFee | ReexecutionFee | Charge => (&mut level.enabled, amount),
        Retained => (&mut level.retained, amount),
        Released => (&mut level.retained, -amount),
        Payment => (&mut level.paid, amount),
        Refund | Reversal => (&mut level.paid, -amount),
    };
    *total = total.saturating_add(change);
    levels.pop_if(|last| last.day == day);
    levels.push(level);
}
