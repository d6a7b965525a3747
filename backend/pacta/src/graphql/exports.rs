pub type Queries = async_graphql::EmptyMutation;
