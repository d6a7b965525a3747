//! The table of ce-predicate forms: when each is satisfied or impossible, and which operands it runs.

use super::course::{Context, Demand, Outcome};
use crate::definition::Form;

/// What an operator knows of its operands, kept up to date one change at a time.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Counts {
    pub satisfied: u32,
    pub impossible: u32,
    pub undoing: u32,
    /// In a sequence, the first operand that is not satisfied.
    pub cursor: u32,
    /// In a sequence, the last operand in which something is being undone, or 0.
    pub last_undoing: u32,
}

/// What an operand tells its operator.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Summary {
    pub outcome: Outcome,
    /// Whether an activity in it, or one that follows by `next`, is under an order to be undone.
    pub undoing: bool,
}

pub(super) struct Operator<'a, F: Fn(u32) -> Summary> {
    pub form: &'a Form,
    pub size: u32,
    pub counts: Counts,
    pub selection: Option<&'a [u32]>,
    pub operand: F,
}

impl<F: Fn(u32) -> Summary> Operator<'_, F> {
    pub fn outcome(&self) -> Outcome {
        let Counts { satisfied, impossible, .. } = self.counts;
        match self.form {
            Form::Activity(_) | Form::Sequence | Form::All => Outcome::of(satisfied == self.size, impossible > 0),
            Form::First => {
                let impossible = (self.current()..self.size).all(|option| self.is(option, Outcome::Impossible));
                Outcome::of(self.is_met_by(self.current()), impossible)
            }
            Form::Choose | Form::If(_) => match self.selection {
                None => Outcome::of(false, matches!(self.form, Form::Choose) && impossible == self.size),
                Some([]) => Outcome::of(self.counts.undoing == 0, false),
                Some(_) => Outcome::of(self.is_met_by(self.current()), self.is(self.current(), Outcome::Impossible)),
            },
            Form::Race | Form::AtLeast { .. } => {
                let needed = self.form.quorum().unwrap_or(1);
                let met = satisfied >= needed
                    && self.selection.is_some_and(|winners| {
                        self.form.keeps_rest()
                            || self.counts.undoing == 0 && winners.iter().all(|&one| self.is(one, Outcome::Satisfied))
                    });
                Outcome::of(met, self.size - impossible < needed)
            }
        }
    }

    /// The context of one operand, given the operator's own.
    pub fn context_of(&self, position: u32, own: Context) -> Context {
        let (limit, held) = match self.form {
            Form::Sequence => (turn_if(position <= self.counts.cursor), position < self.counts.last_undoing),
            _ => (self.limit_on(position), false),
        };
        let undecided = self.form.quorum().is_some() && self.selection.is_none();
        Context { demand: own.demand.min(limit), held: own.held || held, contested: own.contested || undecided }
    }

    fn limit_on(&self, position: u32) -> Demand {
        match (self.form, self.selection) {
            (Form::Choose | Form::If(_), None) => Demand::Waiting,
            (Form::First, _) if position > self.current() && !self.is(self.current(), Outcome::Satisfied) => {
                Demand::Waiting
            }
            _ if !self.form.admits(self.selection, position) => Demand::Abandoned,
            (Form::First | Form::Choose | Form::If(_), _) => turn_if(!self.is_withdrawing_for(position)),
            _ => Demand::Turn,
        }
    }

    /// All that `limit_on` reads besides the selection, to tell when the operands need another look.
    pub fn signature(&self) -> (bool, bool) {
        match self.form {
            Form::First | Form::Choose | Form::If(_) => {
                (self.is(self.current(), Outcome::Satisfied), self.is_withdrawing_for(self.current()))
            }
            _ => (false, false),
        }
    }

    fn current(&self) -> u32 {
        self.selection.and_then(<[u32]>::first).copied().unwrap_or(0)
    }

    fn is(&self, position: u32, outcome: Outcome) -> bool {
        (self.operand)(position).outcome == outcome
    }

    fn is_met_by(&self, option: u32) -> bool {
        self.is(option, Outcome::Satisfied) && !self.is_withdrawing_for(option)
    }

    fn is_withdrawing_for(&self, option: u32) -> bool {
        self.counts.undoing > u32::from((self.operand)(option).undoing)
    }
}

fn turn_if(condition: bool) -> Demand {
    if condition { Demand::Turn } else { Demand::Waiting }
}

impl Form {
    /// Whether an operand is among those that the operator has taken, or may take without moving on.
    pub(crate) fn admits(&self, selection: Option<&[u32]>, position: u32) -> bool {
        match (self, selection) {
            (Self::First, None) => position == 0,
            (_, None) => true,
            (_, Some(taken)) => self.keeps_rest() || taken.binary_search(&position).is_ok(),
        }
    }
}
