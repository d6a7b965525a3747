//! Copies a SQLite database while others write to it. It does not migrate, so it can precede an upgrade.

use std::fs::File;
use std::path::Path;

use sea_orm::sqlx::sqlite::SqliteConnectOptions;
use sea_orm::sqlx::{self, Connection, SqliteConnection};

use crate::store::sqlite_path;

/// Why a backup or a transfer was not made.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct CopyError(pub(crate) String);

impl From<sqlx::Error> for CopyError {
    fn from(error: sqlx::Error) -> Self {
        Self(error.as_database_error().map_or_else(|| error.to_string(), |refusal| refusal.message().to_owned()))
    }
}

impl From<std::io::Error> for CopyError {
    fn from(error: std::io::Error) -> Self {
        Self(error.to_string())
    }
}

impl From<crate::Error> for CopyError {
    fn from(error: crate::Error) -> Self {
        Self(error.to_string())
    }
}

/// Writes one moment of the database to a new file, and gives its size. The file gets its name only when it is
/// whole and on the disk.
pub async fn backup(url: &str, file: &Path) -> Result<u64, CopyError> {
    if is_postgres(url) {
        return Err(CopyError("this command copies SQLite only: back up PostgreSQL with pg_dump".into()));
    }
    let file = std::path::absolute(file)?;
    // SQLite would apply a log that an earlier database of this name left behind.
    for taken in [file.clone(), with_suffix(&file, "-wal")] {
        if taken.symlink_metadata().is_ok() {
            return Err(CopyError(format!("{} exists already: choose another name", taken.display())));
        }
    }
    let Some(folder) = file.parent().filter(|folder| folder.is_dir()) else {
        return Err(CopyError("its folder does not exist".into()));
    };
    let draft = tempfile::Builder::new().prefix("pacta-backup-").suffix(".partial").tempfile_in(folder)?;
    copy_into(url, draft.path()).await?;
    draft.as_file().sync_all()?;
    let size = draft.persist_noclobber(&file).map_err(|failure| failure.error)?.metadata()?.len();
    if cfg!(unix) {
        File::open(folder)?.sync_all()?;
    }
    Ok(size)
}

async fn copy_into(url: &str, draft: &Path) -> Result<(), CopyError> {
    let draft = draft.to_str().ok_or_else(|| CopyError("the name of its folder is not Unicode".into()))?;
    let mut source = open_existing(url).await?;
    let copied = sqlx::query("VACUUM INTO ?").bind(draft).execute(&mut source).await;
    source.close().await?;
    copied?;
    Ok(())
}

fn with_suffix(file: &Path, suffix: &str) -> std::path::PathBuf {
    let mut name = file.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

pub(crate) fn is_postgres(url: &str) -> bool {
    matches!(url.split_once(':'), Some(("postgres" | "postgresql", _)))
}

/// Creates nothing, since a copy of a mistyped path would be empty and look like a success.
pub(crate) async fn open_existing(url: &str) -> Result<SqliteConnection, CopyError> {
    let Some(location) = url.strip_prefix("sqlite:") else {
        return Err(CopyError("--database must be sqlite://PATH".into()));
    };
    let path = sqlite_path(location);
    if !Path::new(path).is_file() {
        return Err(CopyError(format!("there is no database at {path}: check --database")));
    }
    let mut connection = SqliteConnection::connect_with(&SqliteConnectOptions::new().filename(path)).await?;
    match sqlx::query("SELECT 1 FROM contracts LIMIT 1").fetch_all(&mut connection).await {
        Ok(_) => Ok(connection),
        Err(error) => Err(CopyError(format!("{path} cannot be read as a Pacta database: {}", CopyError::from(error)))),
    }
}
