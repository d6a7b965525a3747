//! What is owed or retained for each activity, across contracts.

use sea_orm_migration::prelude::*;
use sea_orm_migration::schema::{big_integer, text};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let table = Table::create()
            .table("balances")
            .col(text("contract"))
            .col(text("activity"))
            .col(text("payer"))
            .col(text("payee"))
            .col(big_integer("due"))
            .col(text("amounts"))
            .primary_key(Index::create().col("contract").col("activity"))
            .take();
        manager.create_table(crate::clustered(manager, table)).await?;
        for (name, scope) in
            [("balances_by_payer", Some("payer")), ("balances_by_payee", Some("payee")), ("balances_by_due", None)]
        {
            let mut index = Index::create().name(name).table("balances").take();
            for column in scope.into_iter().chain(["due", "contract", "activity"]) {
                index.col(column);
            }
            manager.create_index(index).await?;
        }
        Ok(())
    }
}
