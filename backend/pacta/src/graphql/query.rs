//! The root of all queries.

use async_graphql::{Context, ID, Object, Result, SimpleObject};
use pacta_engine::Time;
use pacta_service::{ContractFilter, Moment, TaskCursor};

use super::contract::Contract;
use super::enums::ContractStatus;
use super::incident::Incident;
use super::paging::{self, Connection};
use super::{Caller, coded, fault};

#[derive(Default)]
pub struct Queries;

#[Object(name = "ContractQueries")]
impl Queries {
    /// Who the token belongs to.
    async fn viewer(&self, context: &Context<'_>) -> Result<Viewer> {
        let org = Caller::of(context)?.viewer.org();
        Ok(Viewer { is_operator: org.is_none(), org: org.map(ToString::to_string) })
    }

    /// One contract, now or as it was. Null if you have no part in it, or it has no such moment.
    async fn contract(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The id that `createContract` gave.")] id: ID,
        #[graphql(desc = "Show it after this many events.")] version: Option<u64>,
        #[graphql(desc = "Show it after all events up to this time.")] as_of: Option<Time>,
    ) -> Result<Option<Contract>> {
        let Caller { service, viewer } = Caller::of(context)?;
        let moment = match (version, as_of) {
            (None, None) => Moment::Latest,
            (Some(version), None) => Moment::Version(version),
            (None, Some(time)) => Moment::Time(time),
            (Some(_), Some(_)) => {
                return Err(coded("BAD_REQUEST", "give `version` or `asOf`, not both"));
            }
        };
        Ok(service.contract_at(viewer, &id, moment).await.map_err(fault)?.map(Contract::loaded))
    }

    /// The contracts that you are a party to or are asked to join, oldest first.
    #[graphql(complexity = "paging::weight(first, child_complexity)")]
    async fn contracts(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The page size, at most 1000. It is 100 if left out.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
        #[graphql(desc = "Only contracts in this status.")] status: Option<ContractStatus>,
    ) -> Result<Connection<Contract>> {
        let Caller { service, viewer } = Caller::of(context)?;
        let filter = ContractFilter { status: status.map(Into::into), after };
        let page = service.contracts(viewer, &filter, paging::page_size(first)?).await.map_err(fault)?;
        Ok(Connection::new(page, filter.after.as_deref(), Contract::listed))
    }

    /// The open incidents that you hold, in all your contracts, oldest first. The operator gets everyone's.
    #[graphql(complexity = "paging::weight(first, child_complexity)")]
    async fn incidents(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The page size, at most 1000. It is 100 if left out.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Connection<Incident>> {
        let Caller { service, viewer } = Caller::of(context)?;
        let last = paging::position(after.as_deref(), TaskCursor::parse)?;
        let page = service.incidents(viewer, last, paging::page_size(first)?).await.map_err(fault)?;
        Ok(Connection::new(page, after.as_deref(), Incident::listed))
    }
}

/// The holder of a token.
#[derive(SimpleObject)]
pub struct Viewer {
    /// The organisation. Null for the operator.
    org: Option<String>,
    /// Whether it is the operator, who sees everything and may act for any party.
    is_operator: bool,
}
