//! Pacta's database migrations, one set for SQLite and PostgreSQL.
