//! What gets slower as a contract, its history or the portfolio grows.

use std::time::Instant;

use anyhow::Result;
use serde_json::json;

use crate::client::{Connection, Tokens, contract_file, in_parallel};
use crate::median;
use crate::process::{Database, Server};

const CLIENTS: usize = 32;

fn compare(what: &str, small: f64, large: f64) {
    println!("{what}: {small:.2} ms, then {large:.2} ms: {:.2} times", large / small);
}

fn milliseconds(since: Instant) -> f64 {
    since.elapsed().as_secs_f64() * 1e3
}

pub async fn large_contracts() -> Result<()> {
    let database = Database::new(None)?;
    let (tokens, server) = (Tokens::issue(&database)?, database.serve()?);
    let mut connection = Connection::open(&server, &tokens).await?;
    let mut ids = Vec::new();
    for activities in [100, 1000, 10_000, 100, 100] {
        ids.push(connection.create(&contract_file(activities)).await?);
    }
    for (id, events) in [(&ids[3], 1000), (&ids[4], 100_000)] {
        add_events(&server, &tokens, id, events).await?;
    }
    // The contracts take turns, so that a slow moment of the machine falls on all alike.
    let mut times = vec![Vec::new(); ids.len()];
    for step in 0..240 {
        for index in [0, 2, 4] {
            let started = Instant::now();
            connection.advance(&ids[index], step).await?;
            times[index].push(milliseconds(started));
        }
    }
    let [small, _, wide, _, old] = [0, 1, 2, 3, 4].map(|index| median(times[index].clone()));
    compare("A command at 100 and at 10,000 activities", small, wide);
    compare("A command when new and after 100,000 events", small, old);

    let mut trees = Vec::new();
    for (id, activities, done) in [(&ids[1], 1000, 0), (&ids[2], 10_000, 80)] {
        for activity in done..activities {
            connection.advance(id, 3 * activity).await?;
        }
        let query =
            format!(r#"{{ contract(id: "{id}") {{ tree(kind: EXECUTION) {{ nodes {{ id parentId member }} }} }} }}"#);
        trees.push(connection.median_time(&query, 9).await?);
    }
    compare("A tree of 1,000 and of 10,000 nodes", trees[0], trees[1]);

    let (small, large) = (connection.create(&contract_file(100)).await?, connection.create(&contract_file(100)).await?);
    add_events(&server, &tokens, &small, 1000).await?;
    add_events(&server, &tokens, &large, 100_000).await?;
    drop(server);
    let loads =
        (load_time(&database, &tokens, &ids[0], &small).await?, load_time(&database, &tokens, &ids[0], &large).await?);
    compare("Loading 1,000 and 100,000 events after a restart", loads.0, loads.1);
    Ok(())
}

async fn add_events(server: &Server, tokens: &Tokens, contract: &str, events: usize) -> Result<()> {
    let work = |_, mut connection: Connection| {
        let contract = contract.to_owned();
        async move {
            for _ in 0..events / CLIENTS {
                connection.pay_a_cent(&contract).await?;
            }
            Ok(())
        }
    };
    in_parallel(server, tokens, CLIENTS, work).await.map(drop)
}

/// `other` is read first, so that opening the database is not counted.
async fn load_time(database: &Database, tokens: &Tokens, other: &str, contract: &str) -> Result<f64> {
    let (query, mut times) = (|id| format!(r#"{{ contract(id: "{id}") {{ revision }} }}"#), Vec::new());
    for _ in 0..7 {
        let server = database.serve()?;
        let mut connection = Connection::open(&server, tokens).await?;
        connection.time(&query(other)).await?;
        times.push(connection.time(&query(contract)).await?);
    }
    Ok(median(times))
}

pub async fn many_contracts() -> Result<()> {
    let database = Database::new(None)?;
    let (tokens, server, mut measured) = (Tokens::issue(&database)?, database.serve()?, Vec::new());
    for more in [1000, 99_000] {
        let work = |_, mut connection: Connection| async move {
            for _ in 0..usize::div_ceil(more, CLIENTS) {
                connection.create(&contract_file(3)).await?;
            }
            Ok(())
        };
        in_parallel(&server, &tokens, CLIENTS, work).await?;
        let mut connection = Connection::open(&server, &tokens).await?;
        let inbox =
            connection.median_time("{ inbox(first: 50) { kind contract { title } activity { id } } }", 51).await?;
        let list = connection.median_time("{ contracts(first: 50) { nodes { id title status } } }", 51).await?;
        let job = |_| {
            let started = Instant::now();
            database.run(&["jobs", "run"]).map(|_| milliseconds(started))
        };
        measured.push([inbox, list, median((0..9).map(job).collect::<Result<_>>()?)]);
    }
    for (index, what) in ["The inbox", "The contract list", "`jobs run` with nothing due"].into_iter().enumerate() {
        compare(&format!("{what} at 1,000 and at 100,000 contracts"), measured[0][index], measured[1][index]);
    }
    println!("Peak memory of the server: {}", server.peak_memory()?);
    Ok(())
}

pub fn imports() -> Result<()> {
    let release = |index: usize| {
        let (value, date) = (json!({ "amount": 1000, "currency": "EUR" }), "2026-03-01T00:00:00Z");
        let milestones = json!([{ "id": "m1", "status": "met" }, { "id": "m2", "status": "scheduled" }]);
        let implementation =
            json!({ "milestones": milestones, "transactions": [{ "id": "t1", "date": date, "value": value }] });
        let contract = json!({ "id": "c1", "awardID": "a1", "dateSigned": date, "value": value, "implementation": implementation });
        let awards = json!([{ "id": "a1", "suppliers": [{ "id": "firm", "name": "Firm" }] }]);
        let buyer = json!({ "id": "town", "name": "Town" });
        format!(
            "{}\n",
            json!({ "ocid": format!("ocds-{index}"), "id": "1", "date": date, "buyer": buyer, "awards": awards, "contracts": [contract] })
        )
    };
    let import = |contracts: usize| {
        let database = Database::new(None)?;
        let file = database.folder.path().join("releases.jsonl");
        std::fs::write(&file, (0..contracts).map(release).collect::<String>())?;
        let started = Instant::now();
        database.run(&["import", "ocds", &file.to_string_lossy()]).map(|_| milliseconds(started))
    };
    compare("Importing 1,000 and 10,000 contracts", import(1000)?, import(10_000)?);
    Ok(())
}
