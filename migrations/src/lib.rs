//! The database schema, as one list of migrations for SQLite and PostgreSQL.
//!
//! A released migration never changes. Times are microseconds since 1970, and amounts are text.

mod m0001_journal;
mod m0002_recovery;
mod m0003_balances;
mod m0004_settlement;
mod m0005_statements;
mod m0006_webhooks;
mod m0007_sessions;

pub use sea_orm_migration::MigratorTrait;
use sea_orm_migration::prelude::{MigrationTrait, SchemaManager, TableCreateStatement, async_trait};
use sea_orm_migration::sea_orm::DbBackend;

pub struct Migrator;

#[async_trait::async_trait]
impl MigratorTrait for Migrator {
    fn migrations() -> Vec<Box<dyn MigrationTrait>> {
        vec![
            Box::new(m0001_journal::Migration),
            Box::new(m0002_recovery::Migration),
            Box::new(m0003_balances::Migration),
            Box::new(m0004_settlement::Migration),
            Box::new(m0005_statements::Migration),
            Box::new(m0006_webhooks::Migration),
            Box::new(m0007_sessions::Migration),
        ]
    }
}

/// Has SQLite keep a table of small rows in its primary key's index, which saves a page write for each change.
fn clustered(manager: &SchemaManager, mut table: TableCreateStatement) -> TableCreateStatement {
    if manager.get_database_backend() == DbBackend::Sqlite {
        table.extra("WITHOUT ROWID");
    }
    table
}
