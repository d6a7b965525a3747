//! Sign-in links and the portal sessions that they open.

use sea_orm_migration::prelude::*;
use sea_orm_migration::schema::{big_integer, blob, text, text_null};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let table = Table::create()
            .table("sessions")
            .col(blob("hash").primary_key())
            .col(text("kind"))
            .col(text_null("org"))
            .col(big_integer("expires_at"))
            .take();
        manager.create_table(table).await
    }
}
