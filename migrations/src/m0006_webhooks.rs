//! Webhooks, and what is or was to be delivered to them.

use sea_orm_migration::prelude::*;
use sea_orm_migration::schema::{big_integer, big_integer_null, integer, text, text_null};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let mut webhooks = Table::create();
        webhooks.table("webhooks").col(text("id").primary_key()).col(text("org")).col(text("url"));
        webhooks.col(text("secret")).col(big_integer("created_at"));
        manager.create_table(webhooks).await?;
        manager.create_index(Index::create().name("webhooks_by_org").table("webhooks").col("org").take()).await?;

        let mut deliveries = Table::create();
        deliveries.table("deliveries").col(text("id").primary_key()).col(text("webhook")).col(text("contract"));
        deliveries.col(big_integer("version_before")).col(big_integer("version")).col(integer("attempts"));
        deliveries.col(big_integer_null("due_at")).col(big_integer_null("delivered_at")).col(text_null("failure"));
        manager.create_table(deliveries).await?;
        let indexes: [(_, &[&'static str]); 4] = [
            ("deliveries_by_due_time", &["due_at", "webhook"]),
            ("deliveries_by_webhook", &["webhook", "id"]),
            ("deliveries_by_webhook_and_due_time", &["webhook", "due_at"]),
            ("deliveries_in_order", &["webhook", "delivered_at", "contract", "version"]),
        ];
        for (name, columns) in indexes {
            let mut index = Index::create().name(name).table("deliveries").take();
            for &column in columns {
                index.col(column);
            }
            manager.create_index(index).await?;
        }
        Ok(())
    }
}
