//! Connections and tables. All that differs between SQLite and PostgreSQL is here.

mod tables;

use std::time::Duration;

use pacta_migrations::{Migrator, MigratorTrait};
use sea_orm::sea_query::OnConflict;
use sea_orm::sqlx::sqlite::{SqliteJournalMode, SqliteSynchronous};
use sea_orm::{
    ColumnTrait, Condition, ConnectOptions, ConnectionTrait, Database, DatabaseConnection, DatabaseTransaction,
    DbBackend, DbErr, EntityTrait, IntoActiveModel, Iterable, ModelTrait, PrimaryKeyToColumn, QueryFilter, RuntimeErr,
    SqliteTransactionMode, TransactionOptions, TransactionTrait,
};
pub(crate) use tables::{contracts, dependencies, events, idempotency, outbox, participants, snapshots, tasks, tokens};

use crate::Error;

const READ_CONNECTIONS: u32 = 4;
/// How long to wait for a connection, or for another process to finish writing.
const PATIENCE: Duration = Duration::from_secs(30);
/// Keeps a statement well under the number of parameters that either database takes.
const ROWS_PER_INSERT: usize = 512;
/// SQLite also bounds the depth of a condition.
const ROWS_PER_DELETE: usize = 128;

pub(crate) struct Store {
    /// Reads have connections of their own, so they never wait for a commit.
    pub reader: DatabaseConnection,
    writer: DatabaseConnection,
}

impl Store {
    /// Connects and migrates. A SQLite file is created if it does not exist.
    pub(crate) async fn open(url: &str) -> Result<Self, Error> {
        // A PostgreSQL URL may hold a password, so it is not repeated.
        let place = if url.starts_with("sqlite:") { format!("{url}: ") } else { String::new() };
        let failed = |error| Error::Open(format!("{place}{}", root_cause(&error)));
        let writer = connect(options(url, Use::Writing)?).await.map_err(failed)?;
        migrate(&writer).await.map_err(failed)?;
        Ok(Self { reader: connect(options(url, Use::Reading)?).await.map_err(failed)?, writer })
    }

    pub(crate) async fn begin(&self) -> Result<DatabaseTransaction, DbErr> {
        begin_write(&self.writer).await
    }

    /// The writer goes last, since the last connection to close folds SQLite's log into the file.
    pub(crate) async fn close(&self) -> Result<(), DbErr> {
        self.reader.close_by_ref().await?;
        self.writer.close_by_ref().await
    }
}

/// SQLite takes its write lock at once. Asking for it later fails, and does not wait, if another writer got in.
async fn begin_write(db: &DatabaseConnection) -> Result<DatabaseTransaction, DbErr> {
    let mode = Some(SqliteTransactionMode::Immediate);
    db.begin_with_options(TransactionOptions { sqlite_transaction_mode: mode, ..Default::default() }).await
}

#[derive(Clone, Copy, PartialEq)]
enum Use {
    Reading,
    Writing,
}

fn options(url: &str, purpose: Use) -> Result<ConnectOptions, Error> {
    let mut options = match url.split_once(':') {
        Some(("sqlite", rest)) => sqlite_options(rest, purpose)?,
        Some(("postgres" | "postgresql", _)) => ConnectOptions::new(url),
        _ => {
            return Err(Error::Open("its URL must be sqlite://PATH or postgres://USER@HOST/NAME".into()));
        }
    };
    let connections = if purpose == Use::Writing { 1 } else { READ_CONNECTIONS };
    options.max_connections(connections).acquire_timeout(PATIENCE).sqlx_logging(false);
    options.test_before_acquire_if_idle_for(Duration::from_secs(1));
    Ok(options)
}

/// The file named by what follows `sqlite:` in a URL.
pub(crate) fn sqlite_path(location: &str) -> &str {
    let path = location.strip_prefix("//").unwrap_or(location);
    path.strip_suffix("?mode=rwc").unwrap_or(path)
}

fn sqlite_options(location: &str, purpose: Use) -> Result<ConnectOptions, Error> {
    let path = sqlite_path(location).to_owned();
    if path.is_empty() || path == ":memory:" {
        return Err(Error::Open("a journal needs a file: give one as sqlite://PATH".into()));
    }
    // The path goes in as a file name, not as a URL, so that spaces, `%` and `#` mean themselves.
    let mut options = ConnectOptions::new("sqlite://file");
    options.map_sqlx_sqlite_opts(move |sqlite| {
        let file = sqlite.filename(&path).create_if_missing(true).busy_timeout(PATIENCE);
        let durable = file.journal_mode(SqliteJournalMode::Wal).synchronous(SqliteSynchronous::Full);
        if purpose == Use::Reading {
            return durable;
        }
        // The writer has a statement for each size of batch. A page that changes often is folded from a
        // longer log into the file less often. A larger page cache is slower, as commits scan it.
        let roomy = durable.statement_cache_capacity(512).pragma("cache_size", "-4096");
        roomy.pragma("wal_autocheckpoint", "8192").pragma("temp_store", "memory")
    });
    Ok(options)
}

/// SQLite does not wait when two processes switch a new file to write-ahead logging together, so we do.
async fn connect(options: ConnectOptions) -> Result<DatabaseConnection, DbErr> {
    let mut tries_left = 50;
    loop {
        match Database::connect(options.clone()).await {
            Err(error) if tries_left > 0 && error.to_string().contains("database is locked") => tries_left -= 1,
            outcome => return outcome,
        }
        tokio::time::sleep(Duration::from_millis(20)).await;
    }
}

/// The database's own words, without those of the layers around it.
fn root_cause(error: &DbErr) -> String {
    let (DbErr::Conn(RuntimeErr::SqlxError(cause))
    | DbErr::Exec(RuntimeErr::SqlxError(cause))
    | DbErr::Query(RuntimeErr::SqlxError(cause))) = error
    else {
        return error.to_string();
    };
    cause.as_database_error().map_or_else(|| cause.to_string(), |refusal| refusal.message().to_owned())
}

/// One locked transaction, so that processes which start together migrate one after the other.
async fn migrate(db: &DatabaseConnection) -> Result<(), DbErr> {
    let transaction = begin_write(db).await?;
    take_turns(&transaction, "pacta migrations").await?;
    Migrator::up(&transaction, None).await?;
    transaction.commit().await
}

/// Waits until no other transaction has this named lock, and holds it to the end. SQLite has one writer anyway.
pub(crate) async fn take_turns(db: &DatabaseTransaction, lock: &'static str) -> Result<(), DbErr> {
    if db.get_database_backend() == DbBackend::Postgres {
        db.execute_unprepared(&format!("SELECT pg_advisory_xact_lock(hashtext('{lock}'))")).await?;
    }
    Ok(())
}

/// One above the highest number in a column. The caller has a lock that keeps others from taking it too.
pub(crate) async fn next_number<Column: ColumnTrait>(db: &DatabaseTransaction, column: Column) -> Result<i64, DbErr> {
    let mut highest = sea_orm::sea_query::Query::select();
    highest.expr(column.max()).from(column.entity_name());
    let row = db.query_one(&highest).await?;
    Ok(row.map(|row| row.try_get_by_index::<Option<i64>>(0)).transpose()?.flatten().unwrap_or(0) + 1)
}

/// How many rows to read for a [`crate::Page`], as a number that both databases take.
pub(crate) fn one_more(limit: usize) -> u64 {
    u64::from(u32::try_from(limit).unwrap_or(u32::MAX)) + 1
}

pub(crate) fn to_json(value: &impl serde::Serialize) -> Result<String, Error> {
    serde_json::to_string(value).map_err(Error::internal)
}

pub(crate) fn from_json<T: serde::de::DeserializeOwned>(text: &str) -> Result<T, Error> {
    serde_json::from_str(text).map_err(Error::internal)
}

/// Deletes the rows that have these rows' primary keys.
pub(crate) async fn delete<Row: ModelTrait>(db: &DatabaseTransaction, mut rows: Vec<Row>) -> Result<(), DbErr> {
    let has_key_of = |row: Row| {
        let columns = <Row::Entity as EntityTrait>::PrimaryKey::iter().map(PrimaryKeyToColumn::into_column);
        columns.map(|column| column.eq(row.get(column))).fold(Condition::all(), Condition::add)
    };
    while !rows.is_empty() {
        let last = rows.drain(rows.len().saturating_sub(ROWS_PER_DELETE)..);
        let any = last.map(has_key_of).fold(Condition::any(), Condition::add);
        Row::Entity::delete_many().filter(any).exec(db).await?;
    }
    Ok(())
}

/// Inserts rows with as few statements as the databases allow.
pub(crate) async fn insert<Row>(
    db: &DatabaseTransaction,
    rows: Vec<Row>,
    on_conflict: Option<OnConflict>,
) -> Result<(), DbErr>
where
    Row: ModelTrait + IntoActiveModel<<Row::Entity as EntityTrait>::ActiveModel>,
    Row::Entity: EntityTrait<Model = Row>,
{
    let mut rows = rows.into_iter();
    while rows.len() > 0 {
        let mut statement = Row::Entity::insert_many(rows.by_ref().take(ROWS_PER_INSERT).map(Row::into_active_model));
        if let Some(on_conflict) = &on_conflict {
            statement = statement.on_conflict(on_conflict.clone());
        }
        statement.exec_without_returning(db).await?;
    }
    Ok(())
}
