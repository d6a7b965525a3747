//! The `Activity` type.

use async_graphql::{ID, Json, Object, Result, SimpleObject};
use pacta_engine::Time;
use pacta_service::{ActivityView, Details, Page};
use serde_json::Value;

use super::attempt::Attempt;
use super::audit::{EvidenceField, Explanation};
use super::enums::{ActivityStatus, Closure, Commitment, Ordering, TreeKind};
use super::fault;
use super::incident::{Incident, Timer};
use super::paging::{self, Connection, Node};
use super::scalars::{Date, Money, id_of};
use super::trees::{self, Tree, TreeComparison};

pub struct Activity(pub ActivityView);

impl Activity {
    fn money(&self, amount: impl FnOnce(&Details) -> Option<rust_decimal::Decimal>) -> Option<Money> {
        let details = self.0.details()?;
        Some(Money::new(amount(&details)?, details.currency))
    }

    /// The activity that a `relativeTo` argument names, or this one without it.
    fn reference(&self, relative_to: Option<ID>) -> Option<ActivityView> {
        relative_to.map_or_else(|| Some(self.0.clone()), |id| self.0.contract().activity(&id))
    }
}

impl Node for Activity {
    fn cursor(&self) -> String {
        self.0.name().to_string()
    }
}

/// A piece of work at any level: a basic activity, a sub-contract, or the whole contract.
///
/// Unless you are its performer or its client, you get its outline, and the other fields are null.
#[Object]
impl Activity {
    /// Its id in the contract file.
    async fn id(&self) -> ID {
        id_of(self.0.name())
    }

    /// Its title, if the file gives one.
    async fn title(&self) -> Option<&str> {
        self.0.title()
    }

    /// Its state.
    async fn status(&self) -> ActivityStatus {
        self.0.status().into()
    }

    /// The nearest composite around it that you may see. Null for the root.
    async fn parent_id(&self) -> Option<ID> {
        self.0.parent().map(id_of)
    }

    /// The activities of its composition that you may see, handler activities included.
    #[graphql(complexity = "paging::weight(first, child_complexity)")]
    async fn children(
        &self,
        #[graphql(desc = "The page size, at most 1000. It is 100 if left out.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Connection<Activity>> {
        let last = paging::position(after.as_deref(), |id| self.0.contract().activity(id))?;
        let page = Page::of(self.0.children(last.as_ref()), paging::page_size(first)?);
        Ok(Connection::new(page, after.as_deref(), Activity))
    }

    /// The role that does the work, and is paid for it.
    async fn performer(&self) -> Option<&str> {
        self.0.details().map(|details| &**details.performer)
    }

    /// The role that the work is for, and that pays.
    async fn client(&self) -> Option<&str> {
        self.0.details().map(|details| &**details.client)
    }

    /// Whether it is made of other activities.
    async fn composite(&self) -> Option<bool> {
        self.0.details().map(|details| details.is_composite)
    }

    /// Its `accept` expression, which decides between success and failure. Null if anything is accepted.
    async fn st_predicate(&self) -> Option<&str> {
        self.0.details()?.st_predicate
    }

    /// Its `next`, which says what runs after it. A composite without one gives its `startPredicate`.
    async fn ce_predicate(&self) -> Option<String> {
        self.0.next_predicate().or_else(|| self.0.start_predicate())
    }

    /// The ce-predicate that a composite's composition begins with. A plain list shows as a `sequence`.
    async fn start_predicate(&self) -> Option<String> {
        self.0.start_predicate()
    }

    /// A composite's `startPredicate`, or a basic activity's `next`, without the options that were left or have
    /// become impossible. Null if nothing remains of it.
    async fn adjusted_ce_predicate(&self) -> Option<String> {
        self.0.adjusted_predicate()
    }

    /// The activities of its composition that have yet to succeed and may still run, in causal order. Null for a
    /// basic activity, and if its insides are hidden from you.
    #[graphql(complexity = "trees::weight(child_complexity)")]
    async fn suffix(&self) -> Option<Vec<ID>> {
        Some(self.0.suffix()?.iter().map(id_of).collect())
    }

    /// Whether its latest report was complete.
    async fn complete(&self) -> Option<bool> {
        self.0.details().map(|details| details.complete)
    }

    /// The evidence of its latest report, as an object.
    async fn evidence(&self) -> Option<Json<Value>> {
        self.0.details().map(|details| Json(details.evidence.to_serde()))
    }

    /// When its latest attempt began.
    async fn started_at(&self) -> Option<Time> {
        self.0.details()?.started_at
    }

    /// When its latest attempt ended.
    async fn ended_at(&self) -> Option<Time> {
        self.0.details()?.ended_at
    }

    /// How many attempts have begun.
    async fn attempt_count(&self) -> Option<u32> {
        self.0.details().map(|details| details.attempts)
    }

    /// Every attempt, oldest first.
    #[graphql(complexity = "paging::weight(first, child_complexity)")]
    async fn attempts(
        &self,
        #[graphql(desc = "The page size, at most 1000. It is 100 if left out.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Option<Connection<Attempt>>> {
        let (size, last) = (paging::page_size(first)?, paging::number(after.as_deref())?);
        let Some(attempts) = self.0.attempts().await.map_err(fault)? else { return Ok(None) };
        let page = Page::of(attempts.into_iter().filter(|attempt| attempt.number > last), size);
        let currency = self.0.cost_currency();
        Ok(Some(Connection::new(page, after.as_deref(), |attempt| Attempt::new(attempt, currency))))
    }

    /// How firmly its client has accepted it. Seen from an ancestor, the composites between count too.
    /// Null if that is no ancestor, or you have no part in a composite between.
    async fn commitment(
        &self,
        #[graphql(desc = "The ancestor. If left out, only its own commitment counts.")] relative_to: Option<ID>,
    ) -> Option<Commitment> {
        self.0.commitment_relative_to(&self.reference(relative_to)?).map(Into::into)
    }

    /// Whether it is closed, and how.
    async fn closure(&self) -> Option<Closure> {
        self.0.details().map(|details| details.closure.into())
    }

    /// Its open incident, if it has one.
    async fn incident(&self) -> Option<Incident> {
        self.0.incident().map(Incident::alone)
    }

    /// All its incidents, oldest first. The last may be open.
    #[graphql(complexity = "paging::weight(first, child_complexity)")]
    async fn incidents(
        &self,
        #[graphql(desc = "The page size, at most 1000. It is 100 if left out.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Option<Connection<Incident>>> {
        let (size, last) = (paging::page_size(first)?, paging::number(after.as_deref())?);
        let Some(incidents) = self.0.incidents().await.map_err(fault)? else { return Ok(None) };
        let page = Page::of((1_usize..).zip(incidents).skip(last), size);
        Ok(Some(Connection::new(page, after.as_deref(), Incident::listed)))
    }

    /// When it is or was due. Null without `due`, or while that counts from a turn that has not come.
    async fn deadline(&self) -> Option<Time> {
        self.0.deadline()
    }

    /// Whether its deadline passed before its complete success.
    async fn overdue(&self) -> Option<bool> {
        self.0.details().map(|details| details.overdue)
    }

    /// Its timers that are yet to fire, earliest first.
    async fn timers(&self) -> Option<Vec<Timer>> {
        let mut timers: Vec<_> = self.0.details()?.timers.iter().map(Timer::from).collect();
        timers.sort_by_key(|timer| timer.due_at);
        Some(timers)
    }

    /// The ids of the contracts that may depend on it.
    async fn released_to(&self) -> Option<Vec<ID>> {
        Some(self.0.details()?.released_to.iter().map(id_of).collect())
    }

    /// Whether `chooseActivity` on it would settle an open choice.
    async fn choosable(&self) -> Option<bool> {
        self.0.details().map(|details| details.choosable)
    }

    /// Whether it can be undone, alone or with a composite that lies between it and an ancestor.
    /// Null if that is no ancestor, or you have no part in a composite between.
    async fn compensatable(
        &self,
        #[graphql(desc = "The ancestor. If left out, only its own compensation counts.")] relative_to: Option<ID>,
    ) -> Option<bool> {
        self.0.is_compensatable_relative_to(&self.reference(relative_to)?)
    }

    /// Whether it, or a composite between it and an ancestor, can be executed again or replaced.
    /// Null if that is no ancestor, or you have no part in a composite between.
    async fn retriable(
        &self,
        #[graphql(desc = "The ancestor. If left out, only its own limits and handlers count.")] relative_to: Option<ID>,
    ) -> Option<bool> {
        self.0.is_retriable_relative_to(&self.reference(relative_to)?)
    }

    /// Its price. Null without one, or while the price waits for evidence.
    async fn price(&self) -> Option<Money> {
        self.money(|details| details.price)
    }

    /// The tranches, fees and charges that have become payable.
    async fn enabled(&self) -> Option<Money> {
        self.money(|details| Some(details.enabled))
    }

    /// The part of `enabled` that the payer holds back.
    async fn retained(&self) -> Option<Money> {
        self.money(|details| Some(details.retained))
    }

    /// Payments, less refunds and reversals.
    async fn paid(&self) -> Option<Money> {
        self.money(|details| Some(details.paid))
    }

    /// `enabled`, less `retained` and `paid`. Below zero, it is an advance or a refund that is due.
    async fn balance(&self) -> Option<Money> {
        self.money(|details| Some(details.balance))
    }

    /// What it has cost its performer, sub-contracts included. Null for all but the performer.
    async fn cost(&self) -> Option<Money> {
        self.money(|_| self.0.cost())
    }

    /// The instalments of its enabled tranches, earliest first.
    async fn schedule(&self) -> Option<Vec<Instalment>> {
        let currency = self.0.details()?.currency;
        let dated = |part: pacta_engine::Instalment| Instalment {
            due: Date(part.due),
            amount: Money::new(part.amount, currency),
        };
        Some(self.0.schedule()?.into_iter().map(dated).collect())
    }

    /// Why it is in this state: what it waits for, and the events that led here.
    #[graphql(complexity = "paging::weight(None, child_complexity)")]
    async fn why_status(&self) -> Result<Explanation> {
        Ok(self.0.why_status().await.map_err(fault)?.into())
    }

    /// How its balance came about, from the price to the payments.
    #[graphql(complexity = "paging::weight(None, child_complexity)")]
    async fn why_owed(&self) -> Result<Option<Explanation>> {
        Ok(self.0.why_owed().await.map_err(fault)?.map(Explanation::from))
    }

    /// Whether it is ordered, in conflict or concurrent with another activity. Null if you may not see that.
    async fn ordering(&self, #[graphql(desc = "The other activity.")] relative_to: ID) -> Option<Ordering> {
        self.0.ordering(&self.0.contract().activity(&relative_to)?).map(Ordering::from)
    }

    /// The evidence that a report should bring: the declared fields, and those that the contract reads.
    async fn evidence_fields(&self) -> Option<Vec<EvidenceField>> {
        let fields = self.0.details().map(|_| self.0.evidence_form())?.into_iter();
        Some(
            fields.map(|(name, kind, required)| EvidenceField { name, kind: kind.map(Into::into), required }).collect(),
        )
    }

    /// One of the three trees, with this activity at its top.
    #[graphql(complexity = "trees::weight(child_complexity)")]
    async fn tree(
        &self,
        #[graphql(desc = "Which tree.")] kind: TreeKind,
        #[graphql(desc = "How many levels to show below the top. All, if left out.")] depth: Option<u32>,
    ) -> Tree {
        Tree::below(&self.0, kind, depth)
    }

    /// Where the three trees differ, in this activity and inside it.
    #[graphql(complexity = "trees::weight(child_complexity)")]
    async fn tree_comparison(&self) -> TreeComparison {
        self.0.compare_trees().into()
    }
}

/// An amount that falls due on one day.
#[derive(SimpleObject)]
pub struct Instalment {
    /// The day.
    due: Date,
    /// The amount, before retention.
    amount: Money,
}
