//! The `Contract` type.

use async_graphql::{Context, ID, Json, Object, Result, SimpleObject};
use pacta_engine::Time;
use pacta_service::{ContractSummary, ContractView, Error, EventFilter, Moment, Page};
use serde_json::{Map, Value};
use tokio::sync::OnceCell;

use super::activity::Activity;
use super::amendment::{Amendment, AmendmentStatus, Definition};
use super::check::Check;
use super::enums::{ActivityStatus, ContractStatus, TreeKind};
use super::events::Event;
use super::incident::RefusedAction;
use super::ledger::{LedgerEntry, Totals};
use super::paging::{self, Connection, Node};
use super::trees::{self, Tree, TreeComparison};
use super::{Caller, fault};

/// A listed contract is loaded only if a field needs more than its summary.
pub struct Contract {
    summary: ContractSummary,
    view: OnceCell<ContractView>,
}

impl Contract {
    pub fn loaded(view: ContractView) -> Self {
        Self { summary: view.summary(), view: OnceCell::from(view) }
    }

    pub fn listed(summary: ContractSummary) -> Self {
        Self { summary, view: OnceCell::new() }
    }

    async fn view(&self, context: &Context<'_>) -> Result<&ContractView> {
        let Caller { service, viewer } = Caller::of(context)?;
        let load = async || {
            let view = service.contract_at(viewer, &self.summary.id, Moment::Version(self.summary.version)).await?;
            let view = view.ok_or_else(|| Error::Internal(format!("listed contract {} is gone", self.summary.id)))?;
            Ok(view.as_of(service.now()))
        };
        self.view.get_or_try_init(load).await.map_err(fault)
    }
}

impl Node for Contract {
    fn cursor(&self) -> String {
        self.summary.id.clone()
    }
}

/// A contract at one version. All its fields tell of that same version.
#[Object]
impl Contract {
    /// The id that the server gave it. The `id` in its file is that of the root activity.
    async fn id(&self) -> ID {
        ID(self.summary.id.clone())
    }

    /// The number of events in its journal.
    async fn version(&self) -> u64 {
        self.summary.version
    }

    /// How far it has come.
    async fn status(&self) -> ContractStatus {
        self.summary.status.into()
    }

    /// The root activity's title, or its id if it has none.
    async fn title(&self) -> &str {
        &self.summary.title
    }

    /// The end of its journal.
    async fn receipt(&self, context: &Context<'_>) -> Result<Receipt> {
        Ok(self.view(context).await?.receipt().into())
    }

    /// 1 at first, and one more with each change to its terms or its definition.
    async fn revision(&self, context: &Context<'_>) -> Result<u32> {
        Ok(self.view(context).await?.revision())
    }

    /// The time of its latest event.
    async fn updated_at(&self, context: &Context<'_>) -> Result<Time> {
        Ok(self.view(context).await?.updated_at())
    }

    /// The IANA time zone in which its days and months are counted.
    async fn timezone(&self, context: &Context<'_>) -> Result<&str> {
        Ok(self.view(context).await?.timezone().name())
    }

    /// Its parties, in the order of the file. Empty while you are only asked to join.
    async fn parties(&self, context: &Context<'_>) -> Result<Vec<Party>> {
        let view = self.view(context).await?;
        let party = |party: &pacta_engine::definition::Party| Party {
            role: party.role.to_string(),
            name: party.name.clone(),
            org: party.org.to_string(),
            signed: view.has_signed(&party.role),
        };
        Ok(view.parties().iter().map(party).collect())
    }

    /// What can go wrong with its definition, judged from the signing on. Null while you are only asked to join.
    async fn check(&self, context: &Context<'_>) -> Result<Option<Check>> {
        Ok(self.view(context).await?.check().await.map_err(fault)?.map(Check))
    }

    /// The organisations that may read all of it, and change nothing.
    async fn auditors(&self, context: &Context<'_>) -> Result<Vec<String>> {
        Ok(self.view(context).await?.auditors().map(ToString::to_string).collect())
    }

    /// Whether you read it as one of its auditors.
    async fn viewer_is_auditor(&self, context: &Context<'_>) -> Result<bool> {
        Ok(self.view(context).await?.is_auditor())
    }

    /// The roles that you may give as `as`.
    async fn viewer_roles(&self, context: &Context<'_>) -> Result<Vec<String>> {
        Ok(self.view(context).await?.own_roles().iter().map(ToString::to_string).collect())
    }

    /// The contract file, without what is hidden from you. Null for a revision in which you were not a party.
    async fn definition(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "Give the file that was in force at this revision.")] revision: Option<u32>,
    ) -> Result<Option<String>> {
        let view = self.view(context).await?;
        match revision {
            Some(revision) => view.definition_at(revision).await.map_err(fault),
            None => view.definition().await.map_err(fault),
        }
    }

    /// Every version of the contract file, oldest first.
    #[graphql(complexity = "paging::weight(first, child_complexity)")]
    async fn definitions(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The page size, at most 1000. It is 100 if left out.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Connection<Definition>> {
        let (size, last) = (paging::page_size(first)?, paging::number(after.as_deref())?);
        let files = self.view(context).await?.definitions().await.map_err(fault)?;
        let page = Page::of(files.into_iter().filter(|file| file.revision > last), size);
        Ok(Connection::new(page, after.as_deref(), Definition))
    }

    /// The amendments that need or needed your agreement, oldest first.
    #[graphql(complexity = "paging::weight(first, child_complexity)")]
    async fn amendments(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The page size, at most 1000. It is 100 if left out.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
        #[graphql(desc = "Only amendments in this status.")] status: Option<AmendmentStatus>,
    ) -> Result<Connection<Amendment>> {
        let (size, last) = (paging::page_size(first)?, paging::number(after.as_deref())?);
        let all = self.view(context).await?.amendments().await.map_err(fault)?.into_iter();
        let wanted = all.filter(|one| one.number() > last && status.is_none_or(|is| is == one.status.into()));
        Ok(Connection::new(Page::of(wanted, size), after.as_deref(), Amendment))
    }

    /// The current terms, as an object. Unless you take part in every activity, you get those that yours read.
    async fn terms(&self, context: &Context<'_>) -> Result<Json<Map<String, Value>>> {
        Ok(Json(self.view(context).await?.terms()))
    }

    /// The activity that is the whole contract.
    async fn root(&self, context: &Context<'_>) -> Result<Activity> {
        Ok(Activity(self.view(context).await?.root()))
    }

    /// One activity, at any level. Null if there is none, or you may not see it.
    async fn activity(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "Its id in the contract file.")] id: ID,
    ) -> Result<Option<Activity>> {
        Ok(self.view(context).await?.activity(&id).map(Activity))
    }

    /// The activities that you may see, at all levels, in the order of the file. The root comes first.
    #[graphql(complexity = "paging::weight(first, child_complexity)")]
    async fn activities(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The page size, at most 1000. It is 100 if left out.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
        #[graphql(desc = "Only activities in this status.")] status: Option<ActivityStatus>,
    ) -> Result<Connection<Activity>> {
        let view = self.view(context).await?;
        let last = paging::position(after.as_deref(), |id| view.activity(id))?;
        let wanted = view.activities(last.as_ref()).filter(|found| status.is_none_or(|is| is == found.status().into()));
        Ok(Connection::new(Page::of(wanted, paging::page_size(first)?), after.as_deref(), Activity))
    }

    /// One of the three trees of the whole contract.
    #[graphql(complexity = "trees::weight(child_complexity)")]
    async fn tree(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "Which tree.")] kind: TreeKind,
        #[graphql(desc = "How many levels to show below the top. All, if left out.")] depth: Option<u32>,
    ) -> Result<Tree> {
        Ok(Tree::below(&self.view(context).await?.root(), kind, depth))
    }

    /// Where the three trees of the whole contract differ.
    #[graphql(complexity = "trees::weight(child_complexity)")]
    async fn tree_comparison(&self, context: &Context<'_>) -> Result<TreeComparison> {
        Ok(self.view(context).await?.root().compare_trees().into())
    }

    /// The sums over all activities in which you are payer or payee, one per currency.
    #[graphql(complexity = "trees::weight(child_complexity)")]
    async fn totals(&self, context: &Context<'_>) -> Result<Vec<Totals>> {
        Ok(self.view(context).await?.totals().map_err(fault)?.into_iter().map(Totals::from).collect())
    }

    /// The ledger entries in which you are payer or payee, oldest first.
    #[graphql(complexity = "paging::weight(first, child_complexity)")]
    async fn ledger(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The page size, at most 1000. It is 100 if left out.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
        #[graphql(desc = "Only entries of this activity.")] activity: Option<ID>,
    ) -> Result<Connection<LedgerEntry>> {
        let filter = event_filter(activity, None, after.as_deref())?;
        let page = self.view(context).await?.ledger(&filter, paging::page_size(first)?).await.map_err(fault)?;
        Ok(Connection::new(page, after.as_deref(), LedgerEntry::from))
    }

    /// What rules, timers and other contracts asked of your activities in vain, oldest first.
    #[graphql(complexity = "paging::weight(first, child_complexity)")]
    async fn refused_actions(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The page size, at most 1000. It is 100 if left out.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
        #[graphql(desc = "Only those for this activity.")] activity: Option<ID>,
    ) -> Result<Connection<RefusedAction>> {
        let (filter, size) = (event_filter(activity, None, after.as_deref())?, paging::page_size(first)?);
        let page = self.view(context).await?.refused_actions(&filter, size).await.map_err(fault)?;
        Ok(Connection::new(page, after.as_deref(), RefusedAction::from))
    }

    /// The events that you may see, oldest first unless you ask for the newest.
    #[allow(clippy::too_many_arguments, reason = "each is an argument in the schema")]
    #[graphql(complexity = "paging::weight(first, child_complexity)")]
    async fn events(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The page size, at most 1000. It is 100 if left out.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from. An event's version is its cursor.")] after: Option<String>,
        #[graphql(desc = "Only events of this activity.")] activity: Option<ID>,
        #[graphql(desc = "Only events of this kind.")] kind: Option<String>,
        #[graphql(desc = "Only events whose `actor` is this role or organisation.")] party: Option<String>,
        #[graphql(desc = "Only events at or after this time.")] from: Option<Time>,
        #[graphql(desc = "Only events at or before this time.")] to: Option<Time>,
        #[graphql(desc = "True to begin with the latest event, and page backwards.", default)] newest_first: bool,
    ) -> Result<Connection<Event>> {
        let mut filter =
            EventFilter { party, from, to, newest_first, ..event_filter(activity, kind, after.as_deref())? };
        if newest_first && after.is_some() {
            filter.before = Some(std::mem::take(&mut filter.after));
        }
        let page = self.view(context).await?.events(&filter, paging::page_size(first)?).await.map_err(fault)?;
        Ok(Connection::new(page, after.as_deref(), Event::from))
    }
}

fn event_filter(activity: Option<ID>, kind: Option<String>, after: Option<&str>) -> Result<EventFilter> {
    Ok(EventFilter { activity: activity.map(|id| id.0), kind, after: paging::number(after)?, ..EventFilter::default() })
}

/// A party to a contract.
#[derive(SimpleObject)]
pub struct Party {
    /// What the contract file calls it.
    role: String,
    /// Its name for people to read.
    name: String,
    /// The organisation whose tokens act in this role.
    org: String,
    /// Whether it has signed.
    signed: bool,
}

/// The end of a journal. Keep it: the same version has the same hash for ever, unless history is changed.
#[derive(SimpleObject)]
pub struct Receipt {
    /// The number of events.
    version: u64,
    /// The SHA-256 chain over all those events, in hexadecimal.
    hash: String,
}

impl From<pacta_service::Receipt> for Receipt {
    fn from(receipt: pacta_service::Receipt) -> Self {
        Self { version: receipt.version, hash: receipt.head.to_string() }
    }
}
