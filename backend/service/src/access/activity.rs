//! One activity, as one viewer may see it.

use pacta_engine::definition::{FlowId, Form};
use pacta_engine::{ActivityId, Closure, Commitment, Currency, Incident, Instalment, Name, Record, Status, Time};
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
    /// With the party that holds it.
    pub incident: Option<(Incident, &'a Name)>,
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
            incident: run.incident.zip(contract.incident_holder(self.id)),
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

    /// For the performer alone.
    pub fn cost(&self) -> Option<Decimal> {
        self.sight().cost(self.id).then(|| self.contract.stored.contract.cost(self.id))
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
        self.predicate_text(self.sight().definition[self.id].start.filter(|_| self.sight().insides(self.id))?)
    }

    /// `None` unless `ancestor` is this activity or lies around it. The answer tells of the compensations of
    /// the composites between, so the viewer must have a part in those too.
    pub fn is_compensatable_relative_to(&self, ancestor: &Self) -> Option<bool> {
        let sight = self.sight();
        let mut between = sight.definition.ancestors(self.id).take_while(|&id| id > ancestor.id);
        let known = sight.definition.is_inside(self.id, ancestor.id) || self.id == ancestor.id;
        (known && sight.details(self.id) && between.all(|id| sight.details(id))).then(|| {
            let contract = &self.contract.stored.contract;
            contract.is_compensatable_relative_to(self.id, ancestor.id, self.contract.as_of)
        })
    }

    fn predicate_text(&self, top: FlowId) -> Option<String> {
        let sight = self.sight();
        let shown = |flow: FlowId| match sight.definition[flow].form {
            Form::Activity(id) => sight.outline(id),
            _ => true,
        };
        sight.details(self.id).then(|| sight.definition.flow_text_with(top, &shown))?
    }

    fn sight(&self) -> Sight<'_> {
        self.contract.sight()
    }
}
