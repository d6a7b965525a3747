//! Acknowledged commands per second, in equal parts reports, commits and payments.
//! A contract that is paid up is replaced by a new one, and that is a command too.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use crate::client::{Connection, Tokens, contract_file, in_parallel};
use crate::median;
use crate::process::{Database, Server};

/// As many as the peers' benchmarks cycle through.
const CONTRACTS: usize = 1024;
const ACTIVITIES: usize = 20;
const RUN: Duration = Duration::from_secs(5);

/// Each contract that no client is using, with the number of its next command.
type Rota = Rc<RefCell<VecDeque<(String, usize)>>>;

pub async fn measure() -> Result<()> {
    let postgres = std::env::var("PACTA_BENCH_POSTGRES").ok();
    let kind = if postgres.is_some() { "PostgreSQL" } else { "SQLite" };
    let database = Database::new(postgres)?;
    let (tokens, server, rota) = (Tokens::issue(&database)?, database.serve()?, Rota::default());
    let mut connection = Connection::open(&server, &tokens).await?;
    for index in 0..CONTRACTS {
        let contract = connection.create(&contract_file(ACTIVITIES)).await?;
        // The contracts begin out of step, so that every batch holds all three commands.
        for step in 0..index % 3 {
            connection.advance(&contract, step).await?;
        }
        rota.borrow_mut().push_back((contract, index % 3));
    }
    for clients in [32, 1] {
        let mut rates = Vec::new();
        for _ in 0..3 {
            rates.push(run(&server, &tokens, &rota, clients).await?);
        }
        println!("{kind}, {clients} clients: {:.0} commands/s (runs: {rates:.0?})", median(rates.clone()));
    }
    Ok(())
}

async fn run(server: &Server, tokens: &Tokens, rota: &Rota, clients: usize) -> Result<f64> {
    let started = Instant::now();
    let work = |_, mut connection: Connection| {
        let rota = rota.clone();
        async move {
            let mut done = 0;
            while started.elapsed() < RUN {
                let (contract, step) = rota.borrow_mut().pop_front().context("more clients than contracts")?;
                let next = if step < 3 * ACTIVITIES {
                    connection.advance(&contract, step).await?;
                    (contract, step + 1)
                } else {
                    (connection.create(&contract_file(ACTIVITIES)).await?, 0)
                };
                rota.borrow_mut().push_back(next);
                done += 1;
            }
            Ok(done)
        }
    };
    let done: u32 = in_parallel(server, tokens, clients, work).await?.into_iter().sum();
    Ok(f64::from(done) / started.elapsed().as_secs_f64())
}
