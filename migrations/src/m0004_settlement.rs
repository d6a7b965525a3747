//! Settlement runs, their instructions, bank details, and the history of the jobs.

use sea_orm_migration::prelude::*;
use sea_orm_migration::schema::{big_integer, big_integer_null, boolean, text, text_null};

#[derive(DeriveMigrationName)]
pub struct Migration;

const INDEXES: [(&str, &str, &[&str]); 8] = [
    ("instructions_by_payer", "instructions", &["payer", "number"]),
    ("instructions_by_payee", "instructions", &["payee", "number"]),
    ("instructions_by_run", "instructions", &["run", "number"]),
    ("instructions_by_status", "instructions", &["status", "number"]),
    ("instructions_unfinished", "instructions", &["unfinished", "number"]),
    ("instruction_lines_by_state", "instruction_lines", &["state", "contract"]),
    ("job_runs_by_job", "job_runs", &["job", "id"]),
    ("job_runs_scheduled", "job_runs", &["job", "scheduled", "id"]),
];

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        for table in [settlement_runs(), instructions(), instruction_lines(), bank_details(), job_runs()] {
            manager.create_table(table).await?;
        }
        for (name, table, columns) in INDEXES {
            let mut index = Index::create().name(name).table(table).take();
            for &column in columns {
                index.col(column);
            }
            manager.create_index(index).await?;
        }
        Ok(())
    }
}

fn settlement_runs() -> TableCreateStatement {
    Table::create().table("settlement_runs").col(big_integer("id").primary_key()).col(big_integer("created_at")).take()
}

fn instructions() -> TableCreateStatement {
    Table::create()
        .table("instructions")
        .col(text("reference").primary_key())
        .col(big_integer("number").unique_key())
        .col(big_integer("run"))
        .col(text("payer"))
        .col(text("payee"))
        .col(text("currency"))
        .col(text("amount"))
        .col(text("status"))
        .col(big_integer("created_at"))
        .col(text_null("payee_account"))
        .col(text("salt"))
        .col(text_null("confirmation"))
        .col(big_integer_null("moved_at"))
        .col(text_null("ending"))
        .col(boolean("unfinished"))
        .take()
}

fn instruction_lines() -> TableCreateStatement {
    Table::create()
        .table("instruction_lines")
        .col(text("reference"))
        .col(big_integer("number"))
        .col(text("contract"))
        .col(text("activity"))
        .col(text("client"))
        .col(text("amount"))
        .col(text("state"))
        .col(text_null("problem"))
        .primary_key(Index::create().col("reference").col("number"))
        .take()
}

fn bank_details() -> TableCreateStatement {
    Table::create()
        .table("bank_details")
        .col(text("org"))
        .col(big_integer("version"))
        .col(text("account"))
        .col(big_integer("set_at"))
        .primary_key(Index::create().col("org").col("version"))
        .take()
}

fn job_runs() -> TableCreateStatement {
    Table::create()
        .table("job_runs")
        .col(big_integer("id").primary_key())
        .col(text("job"))
        .col(boolean("scheduled"))
        .col(big_integer("started_at"))
        .col(big_integer_null("finished_at"))
        .col(text("outcome"))
        .take()
}
