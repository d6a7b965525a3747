//! End-to-end tests: real HTTP, a real database, and the real binary where a process matters.
//!
//! Each test has a SQLite file of its own. With `PACTA_TEST_POSTGRES=postgres://USER@HOST:PORT`, it gets a
//! new database on that throw-away server instead.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod access;
mod amendments;
mod audit;
mod check;
mod command_line;
mod demo;
mod drawings;
mod dry_runs;
mod exports;
mod faults;
mod harness;
mod http;
mod incidents;
mod journal;
mod limits;
mod manual;
mod money;
mod nodes;
mod ocds;
mod operation;
mod portal;
mod portal_contract;
mod privacy;
mod queries;
mod releases;
mod results;
mod scenarios;
mod schedules;
mod schema;
mod settlement;
mod statements;
mod subscriptions;
mod webhooks;
mod writes;
