//! One contract in memory, on the same engine as the server.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::{Action, Actor, Command, Contract, Definition, Event, Fact, News, Refusal, RefusalCode, Time, history};

/// The journal is in memory, so a timer that keeps setting itself cannot go on for ever.
const MOST_TIMERS: usize = 20_000;
const MORE_TIMERS_PER_ACTIVITY: usize = 10;

/// A signed contract in memory, with its journal and its own clock.
#[derive(Clone)]
pub struct Rehearsal {
    pub contract: Contract,
    pub journal: Vec<Event>,
    pub now: Time,
    /// News for other contracts that has yet to be delivered.
    pub(super) outbox: Vec<News>,
    assumed: BTreeMap<String, bool>,
    timers_fired: usize,
}

impl Rehearsal {
    pub fn signed(definition: Arc<Definition>, now: Time) -> Result<Self, Refusal> {
        Self::signed_assuming(definition, now, None)
    }

    /// What is assumed at the outset counts for the signing too.
    pub(super) fn signed_assuming(
        definition: Arc<Definition>,
        now: Time,
        assumed: Option<&BTreeMap<String, bool>>,
    ) -> Result<Self, Refusal> {
        let created = Contract::create(definition, now, Vec::new());
        let mut rehearsal = Self {
            contract: created.contract,
            journal: created.events,
            now,
            outbox: Vec::new(),
            assumed: BTreeMap::new(),
            timers_fired: 0,
        };
        assumed.into_iter().for_each(|outcomes| rehearsal.assume(outcomes));
        rehearsal.give(Command::Sign, &Actor::Entitled)?;
        Ok(rehearsal)
    }

    pub fn give(&mut self, mut command: Command, actor: &Actor) -> Result<(), Refusal> {
        if let Command::On { activity, action: Action::ReversePayment { reference, amount } } = &mut command {
            *amount =
                history::standing_payment(self.journal.iter().filter(|event| event.activity == *activity), reference);
        }
        let decision = self.contract.decide(&command, actor, self.now)?;
        self.outbox.extend(decision.news(&self.contract));
        self.contract = decision.contract;
        self.journal.extend(decision.events);
        Ok(())
    }

    pub(super) fn assume(&mut self, outcomes: &BTreeMap<String, bool>) {
        self.assumed.extend(outcomes.clone());
        self.contract = self.contract.assuming(Arc::new(self.assumed.clone()));
    }

    /// Moves the clock forward. Timers fire on the way.
    pub fn wait_until(&mut self, time: Time) -> Result<(), Refusal> {
        self.now = self.now.max(time);
        while self.contract.next_timer().is_some_and(|due| due <= self.now) {
            let most = MOST_TIMERS + MORE_TIMERS_PER_ACTIVITY * self.contract.definition().activities.len();
            if self.timers_fired >= most {
                let message =
                    format!("timers have fired {most} times; wait less, or give what repeats a longer `after`");
                return Err(RefusalCode::RuleLoop.because(message));
            }
            let known = self.journal.len();
            self.give(Command::Tick, &Actor::Entitled)?;
            self.timers_fired +=
                self.journal[known..].iter().filter(|event| matches!(event.fact, Fact::TimerFired { .. })).count();
        }
        Ok(())
    }

    /// Proposed and agreed by all, in one step.
    pub(super) fn amend(&mut self, text: &str, proposer: &Actor) -> Result<(), Refusal> {
        self.give(Command::ProposeAmendment { text: text.into() }, proposer)?;
        match self.contract.proposals().map(|proposal| proposal.number).max() {
            Some(number) => self.give(Command::AgreeToAmendment { number }, &Actor::Entitled),
            None => Ok(()),
        }
    }
}
