//! The GraphQL schema. It translates between the wire and the service, and decides nothing itself.
//!
//! Doc comments on the types here are the descriptions in `schema/schema.graphql`.

mod activity;
mod amendment;
mod attempt;
mod audit;
mod check;
mod contract;
mod effects;
mod enums;
mod events;
mod exports;
mod inbox;
mod incident;
mod inputs;
mod ledger;
pub mod limits;
mod money;
mod mutation;
mod paging;
mod payload;
mod query;
mod scalars;
mod settlement;
mod statements;
mod subscription;
mod trees;
mod webhooks;

use async_graphql::parser::types::OperationType;
use async_graphql::{Context, ErrorExtensions, MergedObject, Pos, Request, ServerError};
use pacta_service::{Error, Service, Viewer};
pub use scalars::amount_text;

pub type Schema = async_graphql::Schema<Query, Mutation, subscription::Subscription>;

/// Everything that can be read. Each answer holds only what the token's holder may see.
#[derive(Default, MergedObject)]
pub struct Query(
    query::Queries,
    check::Queries,
    inbox::Queries,
    money::Queries,
    settlement::Queries,
    statements::Queries,
    exports::Queries,
    audit::Queries,
    webhooks::Queries,
);

/// Everything that can be changed. A refusal is an entry in `userErrors`, and changes nothing.
#[derive(Default, MergedObject)]
pub struct Mutation(
    mutation::Mutations,
    settlement::Mutations,
    statements::Mutations,
    audit::Mutations,
    webhooks::Mutations,
);

const OVERLOADED: &str = "OVERLOADED";

/// What each request carries as its data.
pub struct Caller {
    pub service: Service,
    pub viewer: Viewer,
}

impl Caller {
    fn of<'a>(context: &Context<'a>) -> async_graphql::Result<&'a Self> {
        context.data()
    }
}

pub fn schema() -> Schema {
    // Each part of a root needs a GraphQL name of its own, though none reaches the schema.
    Schema::build(Query::default(), Mutation::default(), subscription::Subscription)
        .limit_depth(limits::MAX_DEPTH)
        .limit_recursive_depth(limits::MAX_NESTING)
        .limit_complexity(limits::MAX_COMPLEXITY)
        .limit_directives(limits::MAX_DIRECTIVES)
        .finish()
}

/// Whether the operation that a request selects is a mutation.
pub fn is_mutation(request: &mut Request) -> bool {
    let selected = request.operation_name.clone();
    request.parsed_query().is_ok_and(|document| {
        document.operations.iter().any(|(name, operation)| {
            operation.node.ty == OperationType::Mutation
                && selected.as_deref().is_none_or(|selected| name.is_none_or(|name| name == selected))
        })
    })
}

pub fn is_overload(error: &ServerError) -> bool {
    error.extensions.as_ref().and_then(|extensions| extensions.get("code")) == Some(&OVERLOADED.into())
}

/// An error about a request as a whole, with no place in its document.
pub fn request_error(code: &'static str, message: String) -> ServerError {
    ServerError { locations: Vec::new(), ..coded(code, message).into_server_error(Pos::default()) }
}

fn coded(code: &'static str, message: impl Into<String>) -> async_graphql::Error {
    async_graphql::Error::new(message).extend_with(|_, extensions| extensions.set("code", code))
}

/// A query that is refused, or a fault of the server, whose cause goes to the log only, since it may
/// quote another party's data.
fn fault(error: Error) -> async_graphql::Error {
    if let Error::Refused(refusal) = error {
        return coded(refusal.code.as_str(), refusal.message);
    }
    if matches!(error, Error::Overloaded) {
        return coded(OVERLOADED, error.to_string());
    }
    tracing::error!(%error, "a request failed");
    coded("INTERNAL", "the server failed, and has logged why: send the request again with the same idempotency key")
}
