//! The rows of webhooks and their deliveries.

pub(super) mod webhooks {
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "webhooks")]
    pub struct Model {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: String,
        pub org: String,
        pub url: String,
        /// In hexadecimal. Signing needs the key itself, so a hash would not do.
        pub secret: String,
        pub created_at: i64,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}

/// A stretch of one journal for one webhook. Its body is made when it is sent, so that writers do not pay for it.
pub(super) mod deliveries {
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "deliveries")]
    pub struct Model {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: String,
        pub webhook: String,
        pub contract: String,
        pub version_before: i64,
        pub version: i64,
        /// Raising it claims the next attempt.
        pub attempts: i32,
        /// When to try next, which during an attempt is when its claim lapses. `None` once delivered.
        pub due_at: Option<i64>,
        pub delivered_at: Option<i64>,
        pub failure: Option<String>,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}
