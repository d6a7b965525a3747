//! The tables of settlement.

use sea_orm::entity::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text", rename_all = "snake_case")]
pub enum LineState {
    /// No run may take this amount.
    Held,
    /// The instruction was cancelled, or the contract refused the line.
    Freed,
    Recorded,
    Reversed,
}

pub(super) mod runs {
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
    #[sea_orm(table_name = "settlement_runs")]
    pub struct Model {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i64,
        pub created_at: i64,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}

pub(super) mod instructions {
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
    #[sea_orm(table_name = "instructions")]
    pub struct Model {
        #[sea_orm(primary_key, auto_increment = false)]
        pub reference: String,
        /// The order of creation.
        pub number: i64,
        pub run: i64,
        pub payer: String,
        pub payee: String,
        pub currency: String,
        pub amount: String,
        pub status: crate::settlement::InstructionStatus,
        pub created_at: i64,
        pub payee_account: Option<String>,
        /// A secret in the idempotency keys of the lines, so that no party can use one of them up beforehand.
        pub salt: String,
        /// Who confirmed it and when, as JSON.
        pub confirmation: Option<String>,
        pub moved_at: Option<i64>,
        /// The same for its cancellation or reversal.
        pub ending: Option<String>,
        /// The journals have yet to catch up with the status.
        pub unfinished: bool,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}

pub(super) mod lines {
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
    #[sea_orm(table_name = "instruction_lines")]
    pub struct Model {
        #[sea_orm(primary_key, auto_increment = false)]
        pub reference: String,
        #[sea_orm(primary_key, auto_increment = false)]
        pub number: i64,
        pub contract: String,
        pub activity: String,
        /// The organisation that the activity is done for: the instruction's payer or its payee.
        pub client: String,
        /// What the client pays. A refund is negative.
        pub amount: String,
        pub state: super::LineState,
        pub problem: Option<String>,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}

pub(super) mod bank_details {
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
    #[sea_orm(table_name = "bank_details")]
    pub struct Model {
        #[sea_orm(primary_key, auto_increment = false)]
        pub org: String,
        #[sea_orm(primary_key, auto_increment = false)]
        pub version: i64,
        pub account: String,
        pub set_at: i64,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}
