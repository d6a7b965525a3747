//! One activity, as one viewer may see it.

use pacta_engine::definition::{Deadline, FieldKind, FlowId, Form};
use pacta_engine::{
    ActivityId, Closure, Commitment, Contract, Currency, Instalment, Milestone, Name, Ordering, Record, Run, Status,
    Time, TimerKind, calendar,
};
use rust_decimal::Decimal;

use super::{ContractView, Sight};

/// The outline of an activity. Its performer and client get more from [`Self::details`].
#[derive(Clone)]
pub struct ActivityView {
    pub(super) contract: ContractView,
    pub(super) id: ActivityId,
}

/// What performer and client both know of an activity.
pub struct Details<'a> {
    pub performer: &'a Name,
    pub client: &'a Name,
    pub is_composite: bool,
    pub st_predicate: Option<&'a str>,
    pub commitment: Commitment,
    pub closure: Closure,
    pub attempts: u32,
    pub complete: bool,
    pub evidence: &'a Record,
    /// Those that are yet to fire, in no order.
    pub timers: &'a [(TimerKind, Time)],
    pub overdue: bool,
    /// The contracts that may depend on it.
    pub released_to: &'a [Name],
    /// Whether a `choose` command on it would settle an open choice.
    pub choosable: bool,
    pub started_at: Option<Time>,
    pub ended_at: Option<Time>,
    pub currency: Currency,
    pub price: Option<Decimal>,
    pub enabled: Decimal,
    pub retained: Decimal,
    pub paid: Decimal,
    pub balance: Decimal,
}

impl ActivityView {
    pub fn name(&self) -> &Name {
        &self.sight().definition[self.id].name
    }

    pub fn title(&self) -> Option<&str> {
        self.sight().definition[self.id].title.as_deref()
    }

    pub fn status(&self) -> Status {
        self.contract.stored.contract.run(self.id).status
    }

    /// The nearest enclosing composite that the viewer sees.
    pub fn parent(&self) -> Option<&Name> {
        let sight = self.sight();
        sight.definition.ancestors(self.id).find(|&id| sight.outline(id)).map(|id| &sight.definition[id].name)
    }

    /// The visible part of the composition, or of what follows `after` in it.
    pub fn children(&self, after: Option<&Self>) -> impl Iterator<Item = Self> + use<'_> {
        let children = &self.sight().definition[self.id].children;
        let passed = after.map_or(0, |after| children.partition_point(|&child| child <= after.id));
        self.contract.views_of(children[passed..].iter().copied())
    }

    pub fn contract(&self) -> &ContractView {
        &self.contract
    }

    pub fn details(&self) -> Option<Details<'_>> {
        let activity = &self.sight().definition[self.id];
        let contract = &self.contract.stored.contract;
        let run = contract.run(self.id);
        self.sight().details(self.id).then(|| Details {
            performer: &activity.performer,
            client: &activity.client,
            is_composite: activity.is_composite(),
            st_predicate: activity.accept.as_ref().map(|accept| accept.source()),
            commitment: run.commitment,
            closure: run.closure,
            attempts: run.attempts,
            complete: run.complete,
            evidence: &run.evidence,
            timers: &run.timers,
            overdue: run.reached.contains(Milestone::Overdue),
            released_to: &run.released_to,
            choosable: contract.is_open_choice(self.id),
            started_at: run.started_at,
            ended_at: run.ended_at,
            currency: activity.currency,
            price: run.account.price,
            enabled: run.account.enabled,
            retained: run.account.retained,
            paid: run.account.paid,
            balance: run.account.balance(),
        })
    }

    /// Whether it has insides, as far as the viewer can tell.
    pub fn is_composite(&self) -> bool {
        let sight = self.sight();
        sight.definition[self.id].is_composite()
            && (sight.details(self.id) || sight.definition.insides(self.id).any(|id| sight.outline(id)))
    }

    /// How it relates to another activity of the same view. `None` if the viewer knows the place of neither.
    pub fn ordering(&self, other: &Self) -> Option<Ordering> {
        let same_view = self.contract.receipt() == other.contract.receipt();
        let ordering = same_view.then(|| self.contract.stored.contract.ordering(self.id, other.id))?;
        let by_nesting = matches!(ordering, Ordering::Same | Ordering::Contains | Ordering::Inside);
        (by_nesting || self.knows_place() || other.knows_place()).then_some(ordering)
    }

    /// The fields of a report: name, kind if it is known, and whether it is required. Empty for an outline.
    pub fn evidence_form(&self) -> Vec<(String, Option<FieldKind>, bool)> {
        let sight = self.sight();
        if sight.details(self.id) { sight.definition.evidence_form(self.id) } else { Vec::new() }
    }

    /// For the performer alone.
    pub fn cost(&self) -> Option<Decimal> {
        self.sight().cost(self.id).then(|| self.contract.stored.contract.cost(self.id))
    }

    /// The costs reported on this activity itself, for the performer alone.
    pub fn own_cost(&self) -> Option<Decimal> {
        self.sight().cost(self.id).then(|| self.contract.stored.contract.run(self.id).account.own_cost)
    }

    /// The currency of its costs, if the viewer may see them.
    pub fn cost_currency(&self) -> Option<Currency> {
        self.sight().cost(self.id).then_some(self.sight().definition[self.id].currency)
    }

    pub fn schedule(&self) -> Option<Vec<Instalment>> {
        self.sight().details(self.id).then(|| self.contract.stored.contract.schedule(self.id))
    }

    /// The activity's `next`, without hidden activities.
    pub fn next_predicate(&self) -> Option<String> {
        self.predicate_text(self.sight().definition[self.id].next?)
    }

    /// A composite's `start`, without hidden activities.
    pub fn start_predicate(&self) -> Option<String> {
        self.predicate_text(self.visible_start()?)
    }

    /// What is left to do in a composite, as far as the viewer sees it.
    pub fn suffix(&self) -> Option<Vec<Name>> {
        let sight = self.sight();
        self.visible_start()?;
        let suffix = self.contract.stored.contract.suffix(self.id).into_iter().filter(|&id| sight.outline(id));
        Some(suffix.map(|id| sight.definition[id].name.clone()).collect())
    }

    /// A composite's `start`, or a basic activity's `next`, without the options that are out of play.
    pub fn adjusted_predicate(&self) -> Option<String> {
        let activity = &self.sight().definition[self.id];
        let top = if activity.is_composite() { self.visible_start() } else { activity.next };
        let top = top.filter(|_| self.sight().details(self.id))?;
        self.contract.stored.contract.adjusted_predicate(top, &|flow| self.shows(flow))
    }

    /// When it is or was due. `None` while that counts from a turn that has not come.
    pub fn deadline(&self) -> Option<Time> {
        let (definition, run) = (self.sight().definition, self.contract.stored.contract.run(self.id));
        match definition[self.id].due.filter(|_| self.sight().details(self.id))? {
            Deadline::AfterReady(period) => Some(period.after(run.ready_at?, definition.timezone)),
            Deadline::EndOf(day) => Some(calendar::end_of_day(day, definition.timezone)),
            Deadline::At(time) => Some(time),
        }
    }

    pub fn is_compensatable_relative_to(&self, ancestor: &Self) -> Option<bool> {
        self.judge_relative_to(ancestor, Contract::is_compensatable_relative_to)
    }

    pub fn is_retriable_relative_to(&self, ancestor: &Self) -> Option<bool> {
        self.judge_relative_to(ancestor, Contract::is_retriable_relative_to)
    }

    pub fn commitment_relative_to(&self, ancestor: &Self) -> Option<Commitment> {
        self.judge_relative_to(ancestor, Contract::commitment_relative_to)
    }

    /// `None` unless `ancestor` is this activity or lies around it. The answer tells of the composites between,
    /// so the viewer must have a part in those too.
    fn judge_relative_to<T>(
        &self,
        ancestor: &Self,
        judge: fn(&Contract, ActivityId, ActivityId, Time) -> T,
    ) -> Option<T> {
        let sight = self.sight();
        let mut between = sight.definition.ancestors(self.id).take_while(|&id| id > ancestor.id);
        let known = sight.definition.is_inside(self.id, ancestor.id) || self.id == ancestor.id;
        // Nothing lies between an activity and itself, just as between it and its parent.
        let outer = sight.definition[self.id].parent.map_or(ancestor.id, |parent| parent.min(ancestor.id));
        (known && sight.details(self.id) && between.all(|id| sight.details(id)))
            .then(|| judge(&self.contract.stored.contract, self.id, outer, self.contract.as_of))
    }

    fn visible_start(&self) -> Option<FlowId> {
        let sight = self.sight();
        sight.definition[self.id].start.filter(|_| sight.details(self.id) && sight.insides(self.id))
    }

    fn predicate_text(&self, top: FlowId) -> Option<String> {
        let sight = self.sight();
        sight.details(self.id).then(|| sight.definition.flow_text_with(top, &|flow| self.shows(flow)))?
    }

    fn shows(&self, flow: FlowId) -> bool {
        match self.sight().definition[flow].form {
            Form::Activity(id) => self.sight().outline(id),
            _ => true,
        }
    }

    /// Whether the viewer knows how it is wired into its composition.
    pub(super) fn knows_place(&self) -> bool {
        let sight = self.sight();
        sight.details(self.id) || sight.definition[self.id].parent.is_none_or(|parent| sight.insides(parent))
    }

    pub(super) fn run(&self) -> &Run {
        self.contract.stored.contract.run(self.id)
    }

    pub(super) fn sight(&self) -> Sight<'_> {
        self.contract.sight()
    }
}
