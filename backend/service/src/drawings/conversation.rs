//! Reads events as messages between each activity's client and performer.

use std::collections::HashMap;

use chrono_tz::Tz;
use pacta_engine::{Commitment, Event, Fact, Milestone, Movement, MovementKind, Status, UndoMethod};
use pacta_formats::draw::{Conversation, Line, Message, MessageKind, Shape, money_text};

/// Only so many of the latest messages are drawn.
const MOST_MESSAGES: usize = 1000;

enum Speaker {
    Client,
    Performer,
}

pub(super) fn of(shape: &Shape, events: &[Event], timezone: Tz) -> Conversation {
    let deals: HashMap<_, _> =
        shape.nodes.iter().filter_map(|node| Some((&node.id, (node, node.deal.as_ref()?)))).collect();
    let (mut reports, mut lines) = (HashMap::new(), Vec::new());
    for event in events {
        let Some((node, deal)) = deals.get(&event.activity) else { continue };
        let said = match &event.fact {
            Fact::Reported { evidence, complete } => {
                reports.insert(&event.activity, (evidence, *complete));
                None
            }
            Fact::Judged { accepted, .. } => {
                let report = reports.remove(&event.activity);
                let evidence = report.filter(|(evidence, _)| !evidence.is_empty());
                let evidence = evidence.map(|(evidence, _)| format!(" with {evidence}")).unwrap_or_default();
                let (kind, verdict) = match (accepted, report) {
                    (false, _) => (MessageKind::Fault, "failed"),
                    (true, Some((_, false))) => (MessageKind::Result, "partly done"),
                    (true, _) => (MessageKind::Result, "done"),
                };
                Some((Speaker::Performer, kind, format!("{verdict}{evidence}")))
            }
            fact => utterance(fact),
        };
        lines.extend(said.map(|(speaker, kind, words)| {
            let (from, to) = match speaker {
                Speaker::Client => (deal.client.clone(), deal.performer.clone()),
                Speaker::Performer => (deal.performer.clone(), deal.client.clone()),
            };
            let (text, day) = (format!("{}: {words}", node.title), event.at.with_timezone(&timezone).date_naive());
            Line::Message(Message { from, to, activity: node.id.clone(), text, kind, day: Some(day) })
        }));
    }
    let earlier = lines.len().saturating_sub(MOST_MESSAGES);
    if earlier > 0 {
        lines.splice(..earlier, [Line::Note(format!("Earlier messages left out: {earlier}"))]);
    }
    Conversation { title: format!("Conversation about {}", shape.nodes[0].title), lines }
}

fn utterance(fact: &Fact) -> Option<(Speaker, MessageKind, String)> {
    use MessageKind::{Compensation, Fault, Request};
    use Speaker::{Client, Performer};
    let (speaker, kind, words) = match fact {
        Fact::Started { attempt: 1 } => (Client, Request, "start".into()),
        Fact::Started { attempt } => (Client, Request, format!("start attempt {attempt}")),
        Fact::Reopened => (Client, Request, "do it again".into()),
        Fact::Committed { level: Commitment::Strong } => (Client, Request, "final".into()),
        Fact::Committed { .. } => (Client, Request, "accepted".into()),
        Fact::Closed { .. } => (Client, Request, "closed".into()),
        Fact::UndoBegan => (Client, Compensation, "undo".into()),
        Fact::StatusChanged { to: Status::Cancelled } => (Client, Compensation, "cancel".into()),
        Fact::StatusChanged { to: Status::Compensated } => (Performer, Compensation, "undone".into()),
        Fact::Reached { milestone: Milestone::Overdue, .. } => (Client, Fault, "overdue".into()),
        Fact::StatusChanged { to } if to.is_broken() || *to == Status::Aborted => (Performer, Fault, fact.narration()),
        Fact::Broke { .. } | Fact::UndoOrdered { method: UndoMethod::Blocked, .. } => {
            (Performer, Fault, fact.narration())
        }
        Fact::AcceptedInPart | Fact::Replaced { .. } => (Performer, MessageKind::Result, fact.narration()),
        Fact::Money(movement) => return payment(movement),
        _ => return None,
    };
    Some((speaker, kind, words))
}

fn payment(movement: &Movement) -> Option<(Speaker, MessageKind, String)> {
    let (speaker, verb) = match movement.kind {
        MovementKind::Payment => (Speaker::Client, "paid"),
        MovementKind::Refund => (Speaker::Performer, "refunded"),
        MovementKind::Reversal => (Speaker::Performer, "payment reversed,"),
        _ => return None,
    };
    Some((speaker, MessageKind::Payment, format!("{verb} {}", money_text(movement.transfer.amount, movement.currency))))
}
