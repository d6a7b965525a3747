//! Feeds mutants of good files to every reader and to the evaluator. Any answer will do, but not a panic.
//!
//! `PACTA_FUZZ_SECONDS` runs each test for that long on fresh seeds. The input under trial is kept in
//! `target/tmp/fuzz`, where it stays after a panic, an abort or a hang.
#![allow(clippy::unwrap_used, clippy::panic)]

mod mutate;

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use pacta_engine::scenario::{Rehearsal, Scenario};
use pacta_engine::{Actor, Command, Currency, Definition};
use pacta_formats::{ocds, schedule, statement};

use self::mutate::Dice;

const CASES: usize = 300;

fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

fn files(folders: &[&str]) -> Vec<Vec<u8>> {
    let entries = folders.iter().flat_map(|folder| fs::read_dir(repository(folder)).unwrap());
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.iter().map(|path| fs::read(path).unwrap()).collect()
}

fn samples(reader: &str) -> Vec<Vec<u8>> {
    files(&[&format!("backend/formats/tests/fuzz/seeds/{reader}")])
}

/// `read` says whether it took the input. Seeds come first, so one that once found a fault keeps it from returning.
fn fuzz(name: &str, seeds: &[Vec<u8>], read: impl Fn(&[u8]) -> bool) {
    let on_trial = Path::new(env!("CARGO_TARGET_TMPDIR")).join("fuzz").join(name);
    fs::create_dir_all(on_trial.parent().unwrap()).unwrap();
    let try_out = |input: &[u8]| {
        fs::write(&on_trial, input).unwrap();
        read(input)
    };
    assert!(seeds.iter().filter(|seed| try_out(seed)).count() > 0, "no seed is readable");
    let time = std::env::var("PACTA_FUZZ_SECONDS").ok().map(|seconds| Duration::from_secs(seconds.parse().unwrap()));
    let mut dice = Dice(time.map_or(0, |_| SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs()));
    let (started, mut cases, mut taken) = (Instant::now(), 0, 0);
    while time.map_or(cases < CASES, |time| started.elapsed() < time) {
        taken += usize::from(try_out(&dice.mutant(seeds)));
        cases += 1;
    }
    println!("{name}: {cases} cases, {taken} readable");
    fs::remove_file(on_trial).unwrap();
}

fn signed(file: &str) -> Option<Rehearsal> {
    Rehearsal::signed(Definition::parse(file).ok()?.into(), Scenario::default_start()).ok()
}

fn play(file: &str) -> bool {
    let load = |path: &str| {
        let name = Path::new(path).file_name().unwrap_or_default();
        let read = |folder| fs::read_to_string(repository(folder).join(name));
        read("seed/contracts").or_else(|_| read("tests/scenarios/contracts")).map_err(|error| error.to_string())
    };
    Scenario::parse(file, &load).is_ok_and(|scenario| scenario.run().is_ok())
}

#[test]
fn contracts() {
    let seeds = files(&["seed/contracts", "tests/scenarios/contracts", "tests/scenarios/checks"]);
    fuzz("contract", &seeds, |bytes| {
        let later = Scenario::default_start() + chrono::TimeDelta::days(400);
        signed(&String::from_utf8_lossy(bytes)).is_some_and(|mut rehearsal| rehearsal.wait_until(later).is_ok())
    });
}

#[test]
fn scenarios() {
    let folders = ["tests/scenarios/lifecycle", "tests/scenarios/money", "tests/scenarios/recovery", "seed/stories"];
    fuzz("scenario", &files(&folders), |bytes| play(&String::from_utf8_lossy(bytes)));
}

#[test]
fn amendments() {
    let house = signed(&fs::read_to_string(repository("tests/e2e/harness/house.yaml")).unwrap()).unwrap();
    fuzz("amendment", &samples("amendment"), |bytes| {
        let text = String::from_utf8_lossy(bytes).as_ref().into();
        house.clone().give(Command::ProposeAmendment { text }, &Actor::Entitled).is_ok()
    });
}

#[test]
fn expressions() {
    let scenario = include_str!("evaluate.yaml");
    let lines = samples("expression").concat();
    let seeds: Vec<_> = lines.trim_ascii().split(|byte| *byte == b'\n').map(<[u8]>::to_vec).collect();
    fuzz("expression", &seeds, |bytes| {
        let quoted = serde_json::to_string(&String::from_utf8_lossy(bytes)).unwrap();
        play(&scenario.replace("'true'", &quoted)) | play(&scenario.replace("'price'", &quoted))
    });
}

#[test]
fn open_contracting() {
    fuzz("ocds", &samples("ocds"), |bytes| {
        let mut reader = ocds::Reader::default();
        reader.add("input", bytes).is_ok() && !reader.finish().contracts.is_empty()
    });
}

#[test]
fn statements() {
    fuzz("statement", &samples("statement"), |bytes| statement::read(bytes, &statement::Options::default()).is_ok());
}

#[test]
fn schedules() {
    let options = schedule::Options { currency: Currency::parse("USD").unwrap(), retention: None, decimal_mark: None };
    let heading = schedule::Heading { title: "Depot", performer: "firm", client: "client" };
    fuzz("schedule", &samples("schedule"), |bytes| {
        schedule::Schedule::read(bytes, &options).is_ok_and(|schedule| play(&schedule.scenario(&heading)))
    });
}
