//! Times `pacta check` on large contracts: `cargo bench -p pacta-verify`.

use std::error::Error;
use std::sync::Arc;
use std::time::Instant;

use pacta_engine::Definition;
use pacta_verify::{Budget, check};

const WIDTH: usize = 20;

/// A composite that reaches down `levels` more levels. Each holds a 20-way parallel group, in which one
/// branch has an alternative and one is the next level down.
fn composite(id: &str, levels: u32) -> String {
    let mut branches: Vec<_> = (2..WIDTH).map(|index| format!("{id}.{index}")).collect();
    let mut activities: Vec<_> = branches.iter().map(|branch| format!("{{id: {branch}, price: 10}}")).collect();
    branches.extend([format!("{{first: [{id}.a, {id}.b]}}"), format!("{id}.c")]);
    activities.extend(["a", "b", "plan", "inspect"].map(|name| format!("{{id: {id}.{name}}}")));
    activities.push(if levels > 1 { composite(&format!("{id}.c"), levels - 1) } else { format!("{{id: {id}.c}}") });
    let start = format!("{{sequence: [{id}.plan, {{all: [{}]}}, {id}.inspect]}}", branches.join(", "));
    format!("{{id: {id}, start: {start}, activities: [{}]}}", activities.join(", "))
}

/// Wings of 93 activities on four levels under the root, then a pivot, then a last step.
fn contract(wings: usize, last_is_sure: bool) -> String {
    let ids: Vec<_> = (0..wings).map(|index| format!("w{index}")).collect();
    let groups: Vec<_> = ids.chunks(WIDTH).map(|group| format!("{{all: [{}]}}", group.join(", "))).collect();
    let wings: Vec<_> = ids.iter().map(|id| composite(id, 4)).collect();
    format!(
        "{{pacta: 1, currency: EUR, recovery: automatic, parties: [client, firm], by: firm, for: client,
          start: {{sequence: [{}, pour, finish]}},
          activities: [{}, {{id: pour, compensation: none}}, {{id: finish, retriable: {last_is_sure}}}]}}",
        groups.join(", "),
        wings.join(", ")
    )
}

fn peak_memory() -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap_or("unknown").trim().to_owned()
}

fn main() -> Result<(), Box<dyn Error>> {
    for (wings, last_is_sure) in [(11, true), (11, false), (110, true), (110, false)] {
        let started = Instant::now();
        let definition = Arc::new(Definition::parse(&contract(wings, last_is_sure))?);
        let report = check(&definition, Budget::COMMAND_LINE);
        let (size, atomic, seconds) =
            (definition.ids().len(), report.levels[0].atomic, started.elapsed().as_secs_f64());
        let exact = report.complete && report.exposure.iter().all(|exposure| exposure.exact);
        println!(
            "{size} activities: atomic {atomic:?}, exact {exact}, {} states, {seconds:.2} s, peak memory {}",
            report.states,
            peak_memory()
        );
    }
    Ok(())
}
