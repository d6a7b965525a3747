//! What waits for each organisation, and what passes between contracts.

use sea_orm_migration::prelude::*;
use sea_orm_migration::schema::{big_integer, big_integer_null, blob, integer, text};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        for table in [crate::clustered(manager, tasks()), dependencies(), outbox()] {
            manager.create_table(table).await?;
        }
        manager.create_index(tasks_in_order("tasks_by_org", &["org", "kind"])).await?;
        // Only incidents are listed across organisations.
        let mut incidents = tasks_in_order("tasks_by_kind", &["kind"]);
        manager.create_index(incidents.and_where(Expr::col("kind").eq("incident")).take()).await?;
        let version_before = big_integer("version_before").default(0).take();
        manager.alter_table(Table::alter().table("idempotency").add_column(version_before).take()).await
    }
}

fn tasks() -> TableCreateStatement {
    Table::create()
        .table("tasks")
        .col(text("contract"))
        .col(text("activity"))
        .col(text("kind"))
        .col(text("org"))
        .col(big_integer("since"))
        .col(big_integer_null("due"))
        .primary_key(Index::create().col("contract").col("activity").col("kind").col("org"))
        .take()
}

/// A page of tasks is one stretch of such an index, however many there are.
fn tasks_in_order(name: &str, scope: &[&'static str]) -> IndexCreateStatement {
    let mut index = Index::create().name(name).table("tasks").take();
    for &column in scope.iter().chain(&["since", "contract", "activity"]) {
        index.col(column);
    }
    index
}

fn dependencies() -> TableCreateStatement {
    Table::create()
        .table("dependencies")
        .col(text("source"))
        .col(text("target"))
        .primary_key(Index::create().col("source").col("target"))
        .take()
}

fn outbox() -> TableCreateStatement {
    Table::create()
        .table("outbox")
        .col(text("source"))
        .col(text("target"))
        .col(big_integer("version"))
        .col(integer("position"))
        .col(blob("command"))
        .col(big_integer("not_before"))
        .primary_key(Index::create().col("source").col("target").col("version").col("position"))
        .take()
}
