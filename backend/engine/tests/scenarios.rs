//! Runs every scenario file of the repository in memory.

use std::path::{Path, PathBuf};

use pacta_engine::scenario::Scenario;

fn scenario_files(folder: &str) -> std::io::Result<Vec<PathBuf>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(folder);
    let mut files = std::fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    files.retain(|file| file.extension().is_some_and(|extension| extension == "yaml"));
    files.sort();
    Ok(files)
}

fn faults_of(file: &Path) -> Result<Vec<String>, Box<dyn std::error::Error>> {
    let load = |path: &str| std::fs::read_to_string(file.with_file_name(path)).map_err(|error| error.to_string());
    let scenario = Scenario::parse(&std::fs::read_to_string(file)?, &load)?;
    let story = scenario.run()?;
    let scenes = scenario.steps.iter().zip(&story.scenes);
    Ok(scenes
        .flat_map(|(step, scene)| scene.mismatches.iter().map(|text| format!("{}: {text}", step.location.line)))
        .collect())
}

fn check(folder: &str) -> std::io::Result<()> {
    let files = scenario_files(folder)?;
    assert!(!files.is_empty(), "{folder} holds no scenarios");
    let mut faults = Vec::new();
    for file in files {
        let found = faults_of(&file).unwrap_or_else(|error| vec![error.to_string()]);
        faults.extend(found.into_iter().map(|fault| format!("{}:{fault}", file.display())));
    }
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
    Ok(())
}

#[test]
fn lifecycle() -> std::io::Result<()> {
    check("tests/scenarios/lifecycle")
}

#[test]
fn recovery() -> std::io::Result<()> {
    check("tests/scenarios/recovery")
}

#[test]
fn money() -> std::io::Result<()> {
    check("tests/scenarios/money")
}

#[test]
fn the_examples() -> std::io::Result<()> {
    check("seed/stories")
}

#[test]
fn partial_results() -> std::io::Result<()> {
    check("tests/scenarios/results")
}
