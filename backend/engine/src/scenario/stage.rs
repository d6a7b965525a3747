//! Plays a scenario's steps on its contracts, and carries released results between them.

use std::collections::{BTreeMap, VecDeque};

use super::{Observation, Rehearsal, Scenario, Step, StepKind, Wait};
use crate::{Action, Actor, Command, Contract, Event, Name, Refusal, RefusalCode, Time};

/// What happened in a scenario. It ends early at a command that did not go as the file says.
pub struct Story {
    /// The events of signing the main contract.
    pub opening: Vec<Event>,
    pub scenes: Vec<Scene>,
    /// The main contract, as the last step left it.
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

struct Stage {
    /// The main contract first.
    contracts: Vec<Rehearsal>,
    names: BTreeMap<Name, usize>,
}

impl Scenario {
    /// It is refused only if a contract cannot even be signed.
    pub fn run(&self) -> Result<Story, Refusal> {
        let main = (self.contract.root().name.clone(), self.contract.clone());
        let mut stage = Stage { contracts: Vec::new(), names: BTreeMap::new() };
        for (name, definition) in std::iter::once(main).chain(self.others.iter().cloned()) {
            stage.names.insert(name, stage.contracts.len());
            let assumed = match self.steps.first() {
                Some(Step { kind: StepKind::Assume(outcomes), contract: None, .. }) if stage.contracts.is_empty() => {
                    Some(outcomes)
                }
                _ => None,
            };
            stage.contracts.push(Rehearsal::signed_assuming(definition, self.start, assumed)?);
        }
        let opening = stage.contracts[0].journal.clone();
        let mut scenes = Vec::new();
        for step in &self.steps {
            let scene = stage.play(step);
            let derailed = !scene.mismatches.is_empty() && !matches!(step.kind, StepKind::Expect(_));
            scenes.push(scene);
            if derailed {
                break;
            }
        }
        Ok(Story { opening, scenes, contract: stage.contracts.swap_remove(0).contract })
    }
}

impl Stage {
    fn play(&mut self, step: &Step) -> Scene {
        let known: Vec<_> = self.contracts.iter().map(|one| one.journal.len()).collect();
        let index = step.contract.as_ref().and_then(|name| self.names.get(name)).copied().unwrap_or(0);
        let mut mismatches = Vec::new();
        let refusal = self.perform(index, step, &mut mismatches).and_then(|()| self.deliver_news()).err();
        mismatches.extend(match (step.refused, &refusal) {
            (Some(expected), None) => Some(format!("expected to be refused with {expected}, but it was carried out")),
            (Some(expected), Some(found)) if found.code != expected => {
                Some(format!("expected {expected}, found {found}"))
            }
            (None, Some(found)) => Some(format!("refused with {found}")),
            _ => None,
        });
        let order = std::iter::once(index).chain((0..known.len()).filter(|&other| other != index));
        let events = order.flat_map(|one| self.contracts[one].journal[known[one]..].to_vec()).collect();
        Scene { at: self.contracts[0].now, events, refusal, mismatches }
    }

    fn perform(&mut self, index: usize, step: &Step, mismatches: &mut Vec<String>) -> Result<(), Refusal> {
        let actor = step.actor.clone().map_or(Actor::Entitled, Actor::Role);
        let Rehearsal { contract, now, .. } = &self.contracts[index];
        match &step.kind {
            StepKind::Command(command) => {
                if let Command::On { action: Action::ReleaseResult { to }, .. } = command {
                    self.require_releasable(index, to)?;
                }
                self.contracts[index].give(command.clone(), &actor)
            }
            StepKind::Assume(outcomes) => {
                self.contracts[index].assume(outcomes);
                Ok(())
            }
            StepKind::Amend(text) => self.contracts[index].amend(text, &actor),
            StepKind::Wait(Wait::For(period)) => self.wait_until(period.after(*now, contract.definition().timezone)),
            StepKind::Wait(Wait::Until(time)) => {
                mismatches.extend((time < now).then(|| format!("the clock is at {now} already, and cannot go back")));
                self.wait_until(*time)
            }
            StepKind::Expect(expectation) => {
                *mismatches = expectation.mismatches(&Observation::of(contract, expectation, *now));
                Ok(())
            }
        }
    }

    /// The contracts share one clock, which stops at each timer so that news arrives on time.
    fn wait_until(&mut self, time: Time) -> Result<(), Refusal> {
        loop {
            let next = self.contracts.iter().filter_map(|one| one.contract.next_timer()).min();
            let stop = next.map_or(time, |next| next.min(time));
            self.contracts.iter_mut().try_for_each(|one| one.wait_until(stop))?;
            self.deliver_news()?;
            if stop == time {
                return Ok(());
            }
        }
    }

    fn deliver_news(&mut self) -> Result<(), Refusal> {
        while let Some((from, &index)) = self.names.iter().find(|(_, index)| !self.contracts[**index].outbox.is_empty())
        {
            for news in std::mem::take(&mut self.contracts[index].outbox) {
                if let Some(&to) = self.names.get(&news.to) {
                    self.contracts[to].give(news.command(from.clone()), &Actor::Entitled)?;
                }
            }
        }
        Ok(())
    }

    fn require_releasable(&self, source: usize, to: &Name) -> Result<(), Refusal> {
        let Some(&target) = self.names.get(to) else {
            return Err(
                RefusalCode::NotFound.because(format!("the scenario has no contract {to}; list it under `others`"))
            );
        };
        // Cycles are never let in, so this walk ends.
        let mut downstream = VecDeque::from([target]);
        while let Some(index) = downstream.pop_front() {
            if index == source {
                return Err(RefusalCode::DependencyCycle.because(format!("this contract depends on {to} already")));
            }
            let contract = &self.contracts[index].contract;
            let users = contract.definition().ids().flat_map(|id| &contract.run(id).released_to);
            downstream.extend(users.filter_map(|user| self.names.get(user)).collect::<std::collections::BTreeSet<_>>());
        }
        Ok(())
    }
}
