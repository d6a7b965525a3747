//! The rows of each table that the migrations create.

/// Where each journal ends. Locking this row orders a contract's writers.
pub(crate) mod contracts {
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "contracts")]
    pub struct Model {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: String,
        pub version: i64,
        pub head: Vec<u8>,
        pub title: String,
        pub status: String,
        pub next_timer: Option<i64>,
        /// What an importer knows the contract by.
        pub source: Option<String>,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}

/// The journal. `activity`, `kind` and `at` repeat the body, for searching.
pub(crate) mod events {
    use sea_orm::entity::prelude::*;

    /// The `kind` of the events that make up the ledger.
    pub const MONEY: &str = "money";
    pub const AMENDED: &str = "amended";
    /// The kinds of the events that can amend who has a part: those in an amendment's life, and changes of auditor.
    pub const AMENDING: [&str; 6] = [
        "amendment_proposed",
        "amendment_agreed",
        "amendment_declined",
        AMENDED,
        "auditor_appointed",
        "auditor_removed",
    ];

    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "events")]
    pub struct Model {
        #[sea_orm(primary_key, auto_increment = false)]
        pub contract: String,
        #[sea_orm(primary_key, auto_increment = false)]
        pub version: i64,
        pub activity: String,
        pub kind: String,
        pub at: i64,
        pub format: i32,
        pub body: Vec<u8>,
        pub hash: Vec<u8>,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}

/// Shortcuts into the journal. Any of them may be deleted.
pub(crate) mod snapshots {
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "snapshots")]
    pub struct Model {
        #[sea_orm(primary_key, auto_increment = false)]
        pub contract: String,
        #[sea_orm(primary_key, auto_increment = false)]
        pub version: i64,
        pub head: Vec<u8>,
        /// The version of the event that holds the definition.
        pub defined_at: i64,
        pub format: i32,
        pub body: Vec<u8>,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}

/// Which contracts an organisation has a part in, or is asked to join.
pub(crate) mod participants {
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, DeriveEntityModel)]
    #[sea_orm(table_name = "participants")]
    pub struct Model {
        #[sea_orm(primary_key, auto_increment = false)]
        pub org: String,
        #[sea_orm(primary_key, auto_increment = false)]
        pub contract: String,
        #[sea_orm(primary_key, auto_increment = false)]
        pub role: String,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}

/// The result that each idempotency key stands for.
pub(crate) mod idempotency {
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "idempotency")]
    pub struct Model {
        /// The caller's key, prefixed with its owner.
        #[sea_orm(primary_key, auto_increment = false)]
        pub key: String,
        /// The hash of the request.
        pub input: Vec<u8>,
        pub contract: String,
        pub version: i64,
        pub version_before: i64,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}

/// Bearer tokens, without their secrets.
pub(crate) mod tokens {
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "tokens")]
    pub struct Model {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: String,
        pub hash: Vec<u8>,
        /// `None` for the operator.
        pub org: Option<String>,
        pub created_at: i64,
        pub revoked_at: Option<i64>,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}

/// What waits for an organisation now. It follows from the state of each contract.
pub(crate) mod tasks {
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, DeriveEntityModel)]
    #[sea_orm(table_name = "tasks")]
    pub struct Model {
        #[sea_orm(primary_key, auto_increment = false)]
        pub contract: String,
        #[sea_orm(primary_key, auto_increment = false)]
        pub activity: String,
        #[sea_orm(primary_key, auto_increment = false)]
        pub kind: String,
        #[sea_orm(primary_key, auto_increment = false)]
        pub org: String,
        pub since: i64,
        /// The time limit, if there is one.
        pub due: Option<i64>,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}

/// Which contract has released a result to which. They form no cycle.
pub(crate) mod dependencies {
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "dependencies")]
    pub struct Model {
        #[sea_orm(primary_key, auto_increment = false)]
        pub source: String,
        #[sea_orm(primary_key, auto_increment = false)]
        pub target: String,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}

/// News of released results that their targets are yet to get.
pub(crate) mod outbox {
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "outbox")]
    pub struct Model {
        #[sea_orm(primary_key, auto_increment = false)]
        pub source: String,
        #[sea_orm(primary_key, auto_increment = false)]
        pub target: String,
        /// The source's version after the decision that made the news.
        #[sea_orm(primary_key, auto_increment = false)]
        pub version: i64,
        /// Its place among the news of that decision.
        #[sea_orm(primary_key, auto_increment = false)]
        pub position: i32,
        /// The command for the target, as JSON.
        pub command: Vec<u8>,
        /// Set to a later time after a failed delivery.
        pub not_before: i64,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}
