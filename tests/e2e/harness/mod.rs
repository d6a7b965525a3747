//! Databases, servers and clients for tests.

mod client;
mod database;
mod payers;
pub mod portal;
mod receiver;
mod server;
mod socket;

use std::path::{Path, PathBuf};

pub use client::{Client, Handle, code};
pub use database::Database;
pub use payers::Payers;
pub use receiver::Receiver;
pub use server::{Process, Server};
pub use socket::Socket;

/// A three-level contract in which every party has something that another must not see.
pub const HOUSE: &str = include_str!("house.yaml");

/// A path from the top of the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

/// Waits for something that a server does by itself, and says whether it happened.
pub fn eventually(happened: impl Fn() -> bool) -> bool {
    (0..600).any(|_| {
        std::thread::sleep(std::time::Duration::from_millis(50));
        happened()
    })
}
