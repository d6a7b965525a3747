//! The entries of imported bank statements.

use sea_orm_migration::prelude::*;
use sea_orm_migration::schema::{big_integer, text, text_null};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let mut entries = Table::create();
        entries.table("statement_entries").col(text("id").primary_key()).col(big_integer("imported_at"));
        for column in ["org", "fingerprint", "date", "status", "line"] {
            entries.col(text(column));
        }
        for column in ["doubt", "booking", "claim", "other_org"] {
            entries.col(text_null(column));
        }
        manager.create_table(entries).await?;
        let index = |name: &str| Index::create().name(name).table("statement_entries").col("org").take();
        for index in [
            index("statement_entries_by_fingerprint").col("fingerprint").unique().take(),
            index("statement_entries_by_claim").col("claim").unique().take(),
            index("statement_entries_by_status").col("status").col("id").take(),
            index("statement_entries_by_other_org").col("other_org").col("date").take(),
        ] {
            manager.create_index(index).await?;
        }
        Ok(())
    }
}
