pub type Queries = async_graphql::EmptyMutation;
pub type Mutations = async_graphql::EmptyMutation;
