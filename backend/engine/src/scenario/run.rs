//! Runs a scenario in memory, on the same engine as the server.

use std::sync::Arc;

use super::{Observation, Scenario, Step, StepKind, Wait};
use crate::{Action, Actor, Command, Contract, Definition, Event, Refusal, Time, history};

/// A signed contract in memory, with its journal and its own clock.
#[derive(Clone)]
pub struct Rehearsal {
    pub contract: Contract,
    pub journal: Vec<Event>,
    pub now: Time,
}

/// What happened in a scenario. It ends early at a command that did not go as the file says.
pub struct Story {
    /// The events of signing.
    pub opening: Vec<Event>,
    pub scenes: Vec<Scene>,
    pub contract: Contract,
}

/// What came of one step.
pub struct Scene {
    pub at: Time,
    pub events: Vec<Event>,
    pub refusal: Option<Refusal>,
    pub mismatches: Vec<String>,
}

impl Story {
    pub fn passed(&self) -> bool {
        self.scenes.iter().all(|scene| scene.mismatches.is_empty())
    }
}

impl Scenario {
    /// It is refused only if the contract cannot even be signed.
    pub fn run(&self) -> Result<Story, Refusal> {
        let mut rehearsal = Rehearsal::signed(self.contract.clone(), self.start)?;
        let opening = rehearsal.journal.clone();
        let mut scenes = Vec::new();
        for step in &self.steps {
            let scene = rehearsal.play(step);
            let derailed = !scene.mismatches.is_empty() && !matches!(step.kind, StepKind::Expect(_));
            scenes.push(scene);
            if derailed {
                break;
            }
        }
        Ok(Story { opening, scenes, contract: rehearsal.contract })
    }
}

impl Rehearsal {
    pub fn signed(definition: Arc<Definition>, now: Time) -> Result<Self, Refusal> {
        let created = Contract::create(definition, now, Vec::new());
        let mut rehearsal = Self { contract: created.contract, journal: created.events, now };
        rehearsal.give(Command::Sign, &Actor::Entitled)?;
        Ok(rehearsal)
    }

    pub fn give(&mut self, mut command: Command, actor: &Actor) -> Result<(), Refusal> {
        if let Command::On { activity, action: Action::ReversePayment { reference, amount } } = &mut command {
            *amount =
                history::standing_payment(self.journal.iter().filter(|event| event.activity == *activity), reference);
        }
        let decision = self.contract.decide(&command, actor, self.now)?;
        self.contract = decision.contract;
        self.journal.extend(decision.events);
        Ok(())
    }

    /// Moves the clock forward. Timers fire on the way.
    pub fn wait_until(&mut self, time: Time) -> Result<(), Refusal> {
        self.now = self.now.max(time);
        while self.contract.next_timer().is_some_and(|due| due <= self.now) {
            self.give(Command::Tick, &Actor::Entitled)?;
        }
        Ok(())
    }

    pub fn play(&mut self, step: &Step) -> Scene {
        let (known, mut mismatches) = (self.journal.len(), Vec::new());
        let actor = step.actor.clone().map_or(Actor::Entitled, Actor::Role);
        let outcome = match &step.kind {
            StepKind::Command(command) => self.give(command.clone(), &actor),
            StepKind::Amend(text) => self.amend(text, &actor),
            StepKind::Wait(Wait::For(period)) => {
                self.wait_until(period.after(self.now, self.contract.definition().timezone))
            }
            StepKind::Wait(Wait::Until(time)) => {
                mismatches.extend(
                    (*time < self.now).then(|| format!("the clock is at {} already, and cannot go back", self.now)),
                );
                self.wait_until(*time)
            }
            StepKind::Expect(expectation) => {
                mismatches = expectation.mismatches(&Observation::of(&self.contract, expectation, self.now));
                Ok(())
            }
        };
        let refusal = outcome.err();
        mismatches.extend(match (step.refused, &refusal) {
            (Some(expected), None) => Some(format!("expected to be refused with {expected}, but it was carried out")),
            (Some(expected), Some(found)) if found.code != expected => {
                Some(format!("expected {expected}, found {found}"))
            }
            (None, Some(found)) => Some(format!("refused with {found}")),
            _ => None,
        });
        Scene { at: self.now, events: self.journal[known..].to_vec(), refusal, mismatches }
    }

    /// Proposed and agreed by all, in one step.
    fn amend(&mut self, text: &str, proposer: &Actor) -> Result<(), Refusal> {
        self.give(Command::ProposeAmendment { text: text.into() }, proposer)?;
        match self.contract.proposals().map(|proposal| proposal.number).max() {
            Some(number) => self.give(Command::AgreeToAmendment { number }, &Actor::Entitled),
            None => Ok(()),
        }
    }
}
