//! Settlement runs, instructions, bank details and the history of the jobs.

mod bank;
mod instruction;
mod jobs;
mod run;

use async_graphql::{ID, MergedObject, Result};
use pacta_service::Viewer;

#[derive(Default, MergedObject)]
#[graphql(name = "SettlementQueries")]
pub struct Queries(run::Queries, instruction::Queries, bank::Queries, jobs::Queries);

#[derive(Default, MergedObject)]
#[graphql(name = "SettlementMutations")]
pub struct Mutations(run::Mutations, instruction::Mutations, bank::Mutations);

/// Runs are numbered from 1, so an id that is no number finds none.
fn run_number(id: &ID) -> u64 {
    id.parse().unwrap_or(0)
}

fn named_or_own<'a>(org: Option<&'a str>, viewer: &'a Viewer) -> Result<&'a str> {
    let org = org.or(viewer.org().map(|own| &**own));
    org.ok_or_else(|| super::coded("BAD_REQUEST", "the operator must name an organisation in `org`"))
}
