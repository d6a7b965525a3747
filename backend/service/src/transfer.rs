//! Moves a SQLite database to PostgreSQL. Tables and columns come from the catalogues, so a new one needs no code.

use futures_util::TryStreamExt;
use sea_orm::sqlx::{self, AssertSqlSafe, Connection, PgConnection, QueryBuilder, Row, SqliteConnection};
use sha2::{Digest, Sha256};

use crate::backup::{CopyError, is_postgres, open_existing};
use crate::store::Store;

/// An insert is sent when it reaches either bound.
const CELLS_PER_INSERT: usize = 8192;
const BYTES_PER_INSERT: usize = 4 << 20;

/// Copies every table in one transaction, which commits only if the rows read back the same. Gives each table's
/// name and number of rows.
pub async fn transfer(from: &str, to: &str) -> Result<Vec<(String, u64)>, CopyError> {
    if !is_postgres(to) {
        return Err(CopyError("--to must be postgres://USER@HOST/NAME".into()));
    }
    open_existing(from).await?.close().await?;
    for url in [from, to] {
        Store::open(url).await?.close().await.map_err(crate::Error::from)?;
    }
    let mut source = open_existing(from).await?;
    let copied = copy_all(&mut source, to).await;
    source.close().await?;
    copied
}

async fn copy_all(source: &mut SqliteConnection, to: &str) -> Result<Vec<(String, u64)>, CopyError> {
    // What a running server acknowledged after the copy would be left behind.
    sqlx::raw_sql("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE").execute(&mut *source).await.map_err(|error| {
        CopyError(format!("stop every server and command that uses the SQLite database: {}", CopyError::from(error)))
    })?;
    let names = "SELECT name FROM sqlite_schema WHERE type = 'table' \
                 AND name NOT GLOB 'sqlite_*' AND name <> 'seaql_migrations' ORDER BY name";
    let names: Vec<String> = sqlx::query_scalar(names).fetch_all(&mut *source).await?;
    let mut connection = PgConnection::connect(to).await?;
    let mut target = connection.begin().await?;
    let mut counts = Vec::new();
    for name in names {
        let copied = copy_table(source, &mut target, &name).await;
        let rows = copied.map_err(|error| CopyError(format!("table {name}: {error}")))?;
        counts.push((name, rows));
    }
    target.commit().await?;
    Ok(counts)
}

async fn copy_table(source: &mut SqliteConnection, target: &mut PgConnection, name: &str) -> Result<u64, CopyError> {
    let table = Table::describe(source, target, name).await?;
    table.claim(target).await?;
    let (mut sent, mut waiting, mut bytes) = (Tally::default(), Vec::new(), 0);
    let mut rows = sqlx::query(table.select(|column| column.name.clone())).fetch(source);
    while let Some(row) = rows.try_next().await? {
        let cells = table.cells(&row)?;
        bytes += sent.add(&cells);
        waiting.push(cells);
        if waiting.len() * table.columns.len() >= CELLS_PER_INSERT || bytes >= BYTES_PER_INSERT {
            table.insert(target, std::mem::take(&mut waiting)).await?;
            bytes = 0;
        }
    }
    table.insert(target, waiting).await?;
    if table.tally(target).await? != sent {
        return Err(CopyError("PostgreSQL does not give back the rows that it was sent".into()));
    }
    sqlx::query(AssertSqlSafe(format!("ANALYZE {}", table.name))).execute(target).await?;
    Ok(sent.rows)
}

/// Its names are quoted for SQL.
struct Table {
    name: String,
    columns: Vec<Column>,
}

struct Column {
    name: String,
    kind: Kind,
}

enum Kind {
    Integer,
    Boolean,
    Text,
    Bytes,
}

enum Cell {
    Integer(Option<i64>),
    Boolean(Option<bool>),
    Text(Option<String>),
    Bytes(Option<Vec<u8>>),
}

impl Table {
    /// SQLite's columns, with the types that PostgreSQL has for them.
    async fn describe(source: &mut SqliteConnection, target: &mut PgConnection, name: &str) -> Result<Self, CopyError> {
        let names = sqlx::query_scalar("SELECT name FROM pragma_table_info(?)").bind(name);
        let names: Vec<String> = names.fetch_all(source).await?;
        let mut columns = Vec::new();
        for column in names {
            let type_of = "SELECT atttypid::regtype::text FROM pg_attribute \
                           WHERE attrelid = to_regclass($1) AND attname::text = $2";
            let type_of = sqlx::query_scalar(type_of).bind(quoted(name)).bind(&column);
            let found: Option<String> = type_of.fetch_optional(&mut *target).await?;
            let kind = match found.as_deref() {
                Some("bigint" | "integer" | "smallint") => Kind::Integer,
                Some("boolean") => Kind::Boolean,
                Some("text" | "character varying") => Kind::Text,
                Some("bytea") => Kind::Bytes,
                _ => return Err(CopyError(format!("Pacta's tables on PostgreSQL have no place for column {column}"))),
            };
            columns.push(Column { name: quoted(&column), kind });
        }
        Ok(Self { name: quoted(name), columns })
    }

    /// Keeps others out until the transaction ends, and refuses a table that has rows.
    async fn claim(&self, target: &mut PgConnection) -> Result<(), CopyError> {
        sqlx::query(AssertSqlSafe(format!("LOCK TABLE {}", self.name))).execute(&mut *target).await?;
        let any_row = sqlx::query(AssertSqlSafe(format!("SELECT 1 FROM {} LIMIT 1", self.name)));
        match any_row.fetch_optional(target).await? {
            Some(_) => Err(CopyError("it has rows on PostgreSQL already: give --to an empty database".into())),
            None => Ok(()),
        }
    }

    fn list(&self, expression: impl Fn(&Column) -> String) -> String {
        self.columns.iter().map(expression).collect::<Vec<_>>().join(", ")
    }

    fn select(&self, expression: impl Fn(&Column) -> String) -> AssertSqlSafe<String> {
        AssertSqlSafe(format!("SELECT {} FROM {}", self.list(expression), self.name))
    }

    fn cells<'r, R: Row>(&self, row: &'r R) -> Result<Vec<Cell>, sqlx::Error>
    where
        usize: sqlx::ColumnIndex<R>,
        i64: sqlx::Decode<'r, R::Database> + sqlx::Type<R::Database>,
        bool: sqlx::Decode<'r, R::Database> + sqlx::Type<R::Database>,
        String: sqlx::Decode<'r, R::Database> + sqlx::Type<R::Database>,
        Vec<u8>: sqlx::Decode<'r, R::Database> + sqlx::Type<R::Database>,
    {
        let cell = |(index, column): (usize, &Column)| match column.kind {
            Kind::Integer => row.try_get(index).map(Cell::Integer),
            Kind::Boolean => row.try_get(index).map(Cell::Boolean),
            Kind::Text => row.try_get(index).map(Cell::Text),
            Kind::Bytes => row.try_get(index).map(Cell::Bytes),
        };
        self.columns.iter().enumerate().map(cell).collect()
    }

    async fn insert(&self, target: &mut PgConnection, rows: Vec<Vec<Cell>>) -> Result<(), sqlx::Error> {
        if rows.is_empty() {
            return Ok(());
        }
        let columns = self.list(|column| column.name.clone());
        let mut insert = QueryBuilder::<sqlx::Postgres>::new(format!("INSERT INTO {} ({columns}) ", self.name));
        insert.push_values(rows, |mut values, cells| {
            for cell in cells {
                match cell {
                    Cell::Integer(value) => values.push_bind(value),
                    Cell::Boolean(value) => values.push_bind(value),
                    Cell::Text(value) => values.push_bind(value),
                    Cell::Bytes(value) => values.push_bind(value),
                };
            }
        });
        insert.build().persistent(false).execute(target).await.map(drop)
    }

    async fn tally(&self, target: &mut PgConnection) -> Result<Tally, sqlx::Error> {
        let widened = |Column { name, kind }: &Column| match kind {
            Kind::Integer => format!("{name}::bigint"),
            _ => name.clone(),
        };
        let (mut rows, mut tally) = (sqlx::query(self.select(widened)).fetch(target), Tally::default());
        while let Some(row) = rows.try_next().await? {
            tally.add(&self.cells(&row)?);
        }
        Ok(tally)
    }
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

/// A sum of the rows' digests, which does not depend on their order: the two databases sort text differently.
#[derive(Default, PartialEq)]
struct Tally {
    rows: u64,
    sum: u128,
}

impl Tally {
    /// Gives the row's size in bytes.
    fn add(&mut self, cells: &[Cell]) -> usize {
        let (mut digest, mut size) = (Sha256::new(), 0);
        let mut feed = |bytes: Option<&[u8]>| {
            digest.update(bytes.map_or(usize::MAX, <[u8]>::len).to_le_bytes());
            digest.update(bytes.unwrap_or_default());
            size += bytes.map_or(0, <[u8]>::len);
        };
        for cell in cells {
            match cell {
                Cell::Integer(value) => feed(value.map(i64::to_le_bytes).as_ref().map(|bytes| &bytes[..])),
                Cell::Boolean(value) => feed(value.map(u8::from).as_ref().map(std::slice::from_ref)),
                Cell::Text(value) => feed(value.as_deref().map(str::as_bytes)),
                Cell::Bytes(value) => feed(value.as_deref()),
            }
        }
        let number = digest.finalize().iter().take(16).fold(0, |number, &byte| number << 8 | u128::from(byte));
        self.sum = self.sum.wrapping_add(number);
        self.rows += 1;
        size
    }
}
