//! The most that each party can have paid, and not get back, when the contract fails.

use std::collections::BTreeMap;
use std::sync::Arc;

use pacta_engine::definition::RuleAction;
use pacta_engine::{Action, Activity, ActivityId, Currency, Definition, Expr, Name, Status};
use rust_decimal::Decimal;

use crate::focus::{Focus, Question};
use crate::search::{Observer, RunId, Search};
use crate::state::{Move, State};
use crate::{Budget, Exposure, moves, names};

/// What is lost in one run. It is ordered by how bad it is.
#[derive(Clone, Default, PartialEq, PartialOrd)]
struct Loss {
    unbounded: Vec<ActivityId>,
    amount: Decimal,
    activities: Vec<ActivityId>,
}

#[derive(Default)]
struct Losses(BTreeMap<(Name, Currency), Loss>);

pub fn worst_cases(definition: &Arc<Definition>, budget: Budget) -> Vec<Exposure> {
    let mut ceilings = Losses::default();
    definition.ids().for_each(|id| ceilings.add(definition, id, ceiling(definition, id)));
    if ceilings.0.is_empty() {
        return Vec::new();
    }
    let focus = Focus::new(definition, Question::Exposure, budget.reduced);
    let mut worst = Losses(ceilings.0.keys().map(|payer| (payer.clone(), Loss::default())).collect());
    let exact = Search::run(&focus, Budget { work: budget.work / 3, ..budget }, &mut worst).is_complete();
    let exposure = |((party, currency), loss): ((Name, Currency), Loss)| Exposure {
        party,
        currency,
        amount: loss.unbounded.is_empty().then(|| currency.round(loss.amount)),
        exact,
        activities: names(definition, if loss.unbounded.is_empty() { &loss.activities } else { &loss.unbounded }),
    };
    (if exact { worst } else { ceilings }).0.into_iter().map(exposure).collect()
}

fn depends_on_evidence(activity: &Activity) -> bool {
    activity.amount_expressions().any(|amount| amount.reads_evidence() || !amount.evidence_read_of().is_empty())
}

/// All that an activity could come to, where that is a plain sum. `None` where it is computed.
fn ceiling(definition: &Definition, id: ActivityId) -> Option<Decimal> {
    let activity = &definition[id];
    let charges = definition.rules.iter().flat_map(|rule| &rule.actions).filter_map(|action| match action {
        RuleAction::Charge { activity, amount } if *activity == id => Some(amount),
        _ => None,
    });
    let fees = [activity.compensation.fee, activity.reexecution.fee].into_iter().flatten().map(Some);
    activity
        .amount_expressions()
        .chain(charges)
        .map(Expr::as_constant)
        .chain(fees)
        .map(|amount| Some(amount?.max(Decimal::ZERO)))
        .sum()
}

impl Losses {
    fn add(&mut self, definition: &Definition, id: ActivityId, amount: Option<Decimal>) {
        let activity = &definition[id];
        if amount.is_some_and(|amount| amount <= Decimal::ZERO) || activity.client == activity.performer {
            return;
        }
        let loss = self.0.entry((activity.client.clone(), activity.currency)).or_default();
        loss.amount += amount.unwrap_or_default();
        if amount.is_some() { &mut loss.activities } else { &mut loss.unbounded }.push(id);
    }
}

impl Observer for Losses {
    fn ended(&mut self, focus: &Focus, state: &State, _: RunId) -> u64 {
        if state.root_status() == Status::Succeeded {
            return 0;
        }
        let (definition, end, mut losses) = (focus.definition, salvaged(focus, state.clone()), Self::default());
        for id in definition.ids() {
            let account = &end.contract.run(id).account;
            let payable = account.enabled - account.retained;
            losses.add(
                definition,
                id,
                (payable <= Decimal::ZERO || !depends_on_evidence(&definition[id])).then_some(payable),
            );
        }
        for (payer, loss) in losses.0 {
            let worst = self.0.entry(payer).or_default();
            if loss > *worst {
                *worst = loss;
            }
        }
        definition.ids().len() as u64 / 4 + 4 * (end.contract.version() - state.contract.version())
    }
}

/// The parties undo what they can. What then stands counts as accepted, and so as paid.
fn salvaged(focus: &Focus, mut state: State) -> State {
    if state.root_status().is_null() && focus.marked.is_empty() {
        return state;
    }
    for id in focus.definition.ids().rev() {
        let is_given_up = state.contract.run(id).status.is_broken() || id == ActivityId::ROOT;
        if let Some(undone) =
            is_given_up.then(|| state.play(focus, &Move::Do(id, Action::Compensate), &[]).ok()).flatten()
        {
            state = moves::finish_recovery(focus, undone.state, |_| {});
        }
    }
    // Inside a closed contract each success can be accepted by itself, whatever became of the rest.
    for id in focus.definition.ids() {
        let run = state.contract.run(id);
        if run.is_complete_success() || id == ActivityId::ROOT {
            let closed = state.play(focus, &Move::Do(id, Action::Close { inside: false }), &[]);
            state = closed.map_or(state, |closed| closed.state);
        }
    }
    state
}
