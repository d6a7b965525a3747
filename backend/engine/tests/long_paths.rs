//! Nothing recurses along a path, so a long one runs and is undone on a small stack.

use std::error::Error;

use pacta_engine::scenario::Scenario;

const LENGTH: usize = 3000;
const STACK_BYTES: usize = 512 * 1024;

fn runs_and_unwinds(link: fn(usize) -> String) -> Result<bool, Box<dyn Error>> {
    let activities: String =
        (0..LENGTH).map(|at| format!("{{id: a{at}, compensation: forget{}}}, ", link(at))).collect();
    let reports: String = (0..LENGTH).map(|at| format!("{{report: a{at}}}, ")).collect();
    let header = "pacta: 1, currency: EUR, recovery: automatic, parties: [client, firm], by: firm, for: client";
    let ending = "{abort: last}, {expect: {status: {a0: COMPENSATED, contract: ABORTED}}}";
    let text =
        format!("{{contract: {{{header}, activities: [{activities}{{id: last}}]}}, steps: [{reports}{ending}]}}");
    let play = move || {
        Scenario::parse(&text, &|_| Err(String::new()))
            .is_ok_and(|scenario| scenario.run().is_ok_and(|story| story.passed()))
    };
    Ok(std::thread::Builder::new().stack_size(STACK_BYTES).spawn(play)?.join().map_err(|_| "the engine panicked")?)
}

#[test]
fn a_listed_path() -> Result<(), Box<dyn Error>> {
    assert!(runs_and_unwinds(|_| String::new())?);
    Ok(())
}

#[test]
fn a_chain_of_next() -> Result<(), Box<dyn Error>> {
    assert!(runs_and_unwinds(|at| if at + 1 < LENGTH {
        format!(", next: a{}", at + 1)
    } else {
        ", next: last".into()
    })?);
    Ok(())
}
