//! `pacta demo` and `pacta simulate`, as a newcomer runs them.

use std::io::{BufRead, BufReader};
use std::process::{Command, Output, Stdio};

use serde_json::{Value, json};

use crate::harness::{Client, repository};

fn pacta() -> Command {
    Command::new(env!("CARGO_BIN_EXE_pacta"))
}

#[test]
fn the_demo_serves_contracts_in_mid_flight_and_leaves_nothing_behind() {
    let folder = tempfile::tempdir().unwrap();
    let mut command = pacta();
    command.args(["demo", "--json", "--listen", "127.0.0.1:0"]).current_dir(folder.path()).env("TMPDIR", folder.path());
    let mut demo = command.stdout(Stdio::piped()).spawn().unwrap();
    let mut line = String::new();
    BufReader::new(demo.stdout.take().unwrap()).read_line(&mut line).unwrap();
    let started: Value = serde_json::from_str(&line).unwrap();

    let body = started["curl"].as_str().unwrap().rsplit('\'').nth(1).unwrap();
    let (status, answer) =
        Client::new(started["url"].as_str().unwrap(), started["operator"].as_str().unwrap()).post(body);
    // The shell has `kill` built in, where a small system has no such program.
    Command::new("sh").args(["-c", &format!("kill {}", demo.id())]).status().unwrap();
    assert!(demo.wait().unwrap().success());

    assert_eq!(status, 200);
    let house = &answer["data"]["contracts"]["nodes"][0];
    assert_eq!((&house["title"], &house["status"]), (&json!("Family house on plot 12"), &json!("ACTIVE")));
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
}

fn simulate(scenario: &str) -> Output {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("try.yaml"), scenario).unwrap();
    std::fs::write(
        folder.path().join("broken.yaml"),
        "pacta: 1\ncurrency: EUR\nparties: [a, b]\nby: a\nfor: b\npryce: 5\n",
    )
    .unwrap();
    let output = pacta().args(["simulate", "try.yaml"]).current_dir(folder.path()).output().unwrap();
    assert!(!folder.path().join("pacta.db").exists());
    output
}

#[test]
fn simulate_tells_the_story_and_says_by_its_exit_status_how_it_went() {
    let contract = format!("contract: {}\nsteps:\n", repository("seed/contracts/trip.yaml").display());
    let cases = [
        (format!("{contract}  - report: flight\n"), 0, "traveller owes agency 640.00 CAD for flight"),
        (format!("{contract}  - expect: {{ready: [car]}}\n"), 1, "try.yaml:3:5: ready: expected [car], found [flight]"),
        (format!("{contract}  - report: car\n"), 1, "try.yaml:3:5: refused with NOT_READY"),
        (format!("{contract}  - reprot: car\n"), 2, "did you mean `report`?"),
        ("contract: broken.yaml\nsteps: []\n".to_owned(), 2, "broken.yaml:6:1"),
    ];
    for (scenario, status, said) in cases {
        let output = simulate(&scenario);
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(output.status.code() == Some(status) && text.contains(said), "{scenario}\n{text}");
    }
}

#[test]
fn the_starter_passes_its_check_and_its_scenario_and_is_never_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    let run = |args: &[&str]| pacta().args(args).current_dir(folder.path()).output().unwrap();
    for args in [["init", "job"], ["check", "job/contract.yaml"], ["simulate", "job/scenario.yaml"]] {
        assert!(run(&args).status.success(), "{args:?}");
    }
    let mixed_up = run(&["check", "job/scenario.yaml"]);
    assert!(String::from_utf8_lossy(&mixed_up.stderr).contains("this is a scenario, not a contract"));
    let job = folder.path().join("job");
    assert_eq!(std::fs::read_dir(&job).unwrap().count(), 4);
    std::fs::remove_file(job.join("contract.yaml")).unwrap();
    let again = run(&["init", "job"]);
    assert_eq!(again.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&again.stderr).contains("scenario.yaml exists already"));
    assert!(!job.join("contract.yaml").exists());
}

#[test]
fn the_binary_prints_the_published_schemas_and_completions() {
    let printed = |args: [&str; 2]| String::from_utf8(pacta().args(args).output().unwrap().stdout).unwrap();
    let files =
        [("contract", "contract.schema.json"), ("scenario", "scenario.schema.json"), ("graphql", "schema.graphql")];
    for (name, file) in files {
        assert!(
            printed(["schema", name]) == std::fs::read_to_string(repository("schema").join(file)).unwrap(),
            "{name}"
        );
    }
    assert!(printed(["completions", "fish"]).contains("simulate"));
}
