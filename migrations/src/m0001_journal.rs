//! The journal, the tables derived from it, idempotency keys and tokens.

use sea_orm_migration::prelude::*;
use sea_orm_migration::schema::{big_integer, big_integer_null, blob, integer, text, text_null};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let small = [contracts(), participants(), idempotency()].map(|table| crate::clustered(manager, table));
        for table in small.into_iter().chain([events(), snapshots(), tokens()]) {
            manager.create_table(table).await?;
        }
        for index in indexes() {
            manager.create_index(index).await?;
        }
        Ok(())
    }
}

fn contracts() -> TableCreateStatement {
    Table::create()
        .table("contracts")
        .col(text("id").primary_key())
        .col(big_integer("version"))
        .col(blob("head"))
        .col(text("title"))
        .col(text("status"))
        .col(big_integer_null("next_timer"))
        .col(text_null("source"))
        .take()
}

fn events() -> TableCreateStatement {
    Table::create()
        .table("events")
        .col(text("contract"))
        .col(big_integer("version"))
        .col(text("activity"))
        .col(text("kind"))
        .col(big_integer("at"))
        .col(integer("format"))
        .col(blob("body"))
        .col(blob("hash"))
        .primary_key(Index::create().col("contract").col("version"))
        .take()
}

fn snapshots() -> TableCreateStatement {
    Table::create()
        .table("snapshots")
        .col(text("contract"))
        .col(big_integer("version"))
        .col(blob("head"))
        .col(big_integer("defined_at"))
        .col(integer("format"))
        .col(blob("body"))
        .primary_key(Index::create().col("contract").col("version"))
        .take()
}

fn participants() -> TableCreateStatement {
    Table::create()
        .table("participants")
        .col(text("org"))
        .col(text("contract"))
        .col(text("role"))
        .primary_key(Index::create().col("org").col("contract").col("role"))
        .take()
}

fn idempotency() -> TableCreateStatement {
    Table::create()
        .table("idempotency")
        .col(text("key").primary_key())
        .col(blob("input"))
        .col(text("contract"))
        .col(big_integer("version"))
        .take()
}

fn tokens() -> TableCreateStatement {
    Table::create()
        .table("tokens")
        .col(text("id").primary_key())
        .col(blob("hash"))
        .col(text_null("org"))
        .col(big_integer("created_at"))
        .col(big_integer_null("revoked_at"))
        .take()
}

/// Most contracts have no timer and no source, and partial indexes spare their commands a write.
fn indexes() -> [IndexCreateStatement; 3] {
    let where_set = |name: &str, column: &'static str| {
        Index::create().name(name).table("contracts").col(column).and_where(Expr::col(column).is_not_null()).to_owned()
    };
    [
        where_set("contracts_by_timer", "next_timer"),
        where_set("contracts_by_source", "source").unique().to_owned(),
        Index::create()
            .name("events_by_activity")
            .table("events")
            .col("contract")
            .col("activity")
            .col("version")
            .take(),
    ]
}
