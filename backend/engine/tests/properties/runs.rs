//! Random commands on a contract, most of them sensible.

use std::sync::Arc;

use chrono::TimeDelta;
use fastrand::Rng;
use pacta_engine::scenario::Rehearsal;
use pacta_engine::{Action, Actor, Command, Contract, Definition, Record, Status, Time, Transfer, Value};

use crate::contracts::random_contract;

const COMMANDS: usize = 70;

/// `PACTA_SEEDS=from..to` searches further than the quick default.
fn seeds() -> std::ops::Range<u64> {
    let asked = std::env::var("PACTA_SEEDS").ok();
    let range = asked.as_deref().and_then(|range| range.split_once(".."));
    range.and_then(|(from, to)| Some(from.parse().ok()?..to.parse().ok()?)).unwrap_or(0..80)
}

/// A command that was just given.
pub struct Move<'a> {
    pub before: &'a Contract,
    pub rehearsal: &'a Rehearsal,
    pub refused: bool,
    pub last: bool,
}

/// Checks a property after every command of every random run, and tells the run that breaks it.
pub fn for_every_move(property: impl Fn(&Move) -> Result<(), String>) -> Result<(), String> {
    for seed in seeds() {
        let mut rng = Rng::with_seed(seed);
        let text = random_contract(&mut rng);
        let definition = Definition::parse(&text).map_err(|faults| format!("seed {seed}: {faults}\n{text}"))?;
        let mut rehearsal =
            Rehearsal::signed(Arc::new(definition), Time::UNIX_EPOCH).map_err(|refusal| refusal.to_string())?;
        for index in 0..COMMANDS {
            let before = rehearsal.contract.clone();
            let command = random_command(&mut rng, &mut rehearsal);
            let refused = rehearsal.give(command, &Actor::Entitled).is_err();
            if let Err(fault) =
                property(&Move { before: &before, rehearsal: &rehearsal, refused, last: index + 1 == COMMANDS })
            {
                eprintln!("{text}\n{}", story(&rehearsal));
                return Err(format!("seed {seed}: {fault}"));
            }
        }
    }
    Ok(())
}

pub fn story(rehearsal: &Rehearsal) -> String {
    let line =
        |event: &pacta_engine::Event| format!("{} {} [{:?}]\n", event.activity, event.fact.narration(), event.cause);
    rehearsal.journal.iter().map(line).collect()
}

pub fn report(score: u32, complete: bool) -> Action {
    let evidence: Record = [("score".to_owned(), Value::Number(score.into()))].into_iter().collect();
    Action::Report { evidence, complete, cost: Some(2.into()) }
}

fn random_command(rng: &mut Rng, rehearsal: &mut Rehearsal) -> Command {
    let (contract, definition) = (&rehearsal.contract, rehearsal.contract.definition().clone());
    let awaited = |&id: &_| {
        let at_work = matches!(contract.run(id).status, Status::Ready | Status::Running | Status::Compensating);
        at_work && !definition[id].is_composite() || contract.is_open_choice(id) || contract.run(id).incident.is_some()
    };
    let awaited = rng.choice(definition.ids().filter(awaited).collect::<Vec<_>>()).filter(|_| rng.u32(0..10) < 6);
    let mut any = || rng.choice(definition.ids()).map(|id| definition[id].name.clone()).unwrap_or_default();
    let (target, other) = (any(), any());
    if let Some(id) = awaited {
        let action = match (contract.run(id).status, rng.u32(0..12)) {
            _ if contract.is_open_choice(id) => Action::Choose,
            (Status::Compensating, roll) => Action::ReportCompensation { ok: roll > 2, cost: None },
            (Status::Ready | Status::Running, 0) => Action::Abort { reason: None },
            (Status::Ready | Status::Running, 1) => Action::Fault { reason: None },
            (Status::Ready | Status::Running, 2) => Action::Start,
            (Status::Ready | Status::Running, roll) => report(roll.min(6) - 3, roll != 7),
            (_, 0..=5) => Action::Escalate,
            (_, 6..=8) => Action::Reexecute { through: None },
            _ => Action::Compensate,
        };
        return Command::on(definition[id].name.clone(), action);
    }
    let action = match rng.u32(0..19) {
        0 | 1 => Action::WeakCommit,
        2 => Action::StrongCommit,
        3 => Action::Close { inside: rng.bool() },
        4 | 5 => Action::Compensate,
        6 => Action::Forget,
        7 | 8 => Action::Reexecute { through: rng.bool().then_some(other) },
        9 => Action::Reject { reason: None },
        10 => report(2, true),
        11 => Action::Pay(Transfer { reference: Some("P".into()), ..Transfer::of(rng.u32(1..120).into()) }),
        12 => Action::Refund(Transfer::of(rng.u32(1..40).into())),
        13 => Action::ReversePayment { reference: "P".into(), amount: None },
        14 => Action::ReleaseRetention { amount: 1.into() },
        15 => return Command::ProposeAmendment { text: random_amendment(rng, &target) },
        _ => {
            rehearsal.now += TimeDelta::hours(rng.i64(1..60));
            return Command::Tick;
        }
    };
    Command::on(target, action)
}

fn random_amendment(rng: &mut Rng, target: &str) -> String {
    match rng.u32(0..5) {
        0 => format!("add: {{{target}: [{{id: n{}, by: sub, price: 20}}]}}", rng.u32(..)),
        1 => format!("activities: {{{target}: {{price: {}}}}}", rng.u32(1..200)),
        _ => format!("terms: {{least: {}}}", rng.u32(0..3)),
    }
}
