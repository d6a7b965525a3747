//! The insides of the `pacta` command. They are a library only so that tests can serve in-process.
#![doc(hidden)]

pub mod cli;
pub mod graphql;
pub mod http;
mod portal;
mod seed;
