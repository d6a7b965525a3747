//! Writes a schedule as a contract file, and its progress as a scenario.

use rust_decimal::Decimal;

use super::{Line, Schedule};

pub(super) const ROOT: &str = "contract";
const BILLING: &str = "    payments: &progress
      - at: progress
        amount: >-
          min(price, has(evidence.percent) || !has(evidence.completed)
          ? price * evidence.percent / 100
          : evidence.completed + (has(evidence.stored) ? evidence.stored : 0))
";

/// What a contract needs and a schedule does not say.
#[derive(Clone, Copy, Debug)]
pub struct Heading<'a> {
    pub title: &'a str,
    /// The organisation that does the work.
    pub performer: &'a str,
    /// The organisation that pays for it.
    pub client: &'a str,
}

impl Schedule {
    pub fn contract_file(&self, heading: &Heading) -> String {
        let (performer, client) = (quoted(heading.performer), quoted(heading.client));
        let mut file = format!("pacta: 1\nid: {ROOT}\ntitle: {}\ncurrency: {}\n", quoted(heading.title), self.currency);
        file += &format!("parties:\n  owner: {{name: {client}, org: {client}}}\n");
        file += &format!("  contractor: {{name: {performer}, org: {performer}}}\n");
        file += "by: contractor\nfor: owner\nstart:\n  all:\n";
        file.extend(self.lines.iter().map(|line| format!("    - {}\n", quoted(&line.id))));
        file += "# Report a line's progress to date as {percent: 40}, or exactly as {completed: 1200.00, stored: 300.00}.\n";
        file += "activities:\n";
        for (index, line) in self.lines.iter().enumerate() {
            file += &format!(
                "  - id: {}\n    title: {}\n    price: {}\n",
                quoted(&line.id),
                quoted(&line.title),
                line.scheduled
            );
            file += if index == 0 { BILLING } else { "    payments: *progress\n" };
            if let Some(share) = line.retention.filter(|share| !share.is_zero()) {
                file += &format!("    retention: {{share: {}%, until: close}}\n", share.normalize());
            }
        }
        file
    }

    /// Reports the earlier work, then a month later this period's, and expects the sheet's amounts.
    pub fn scenario(&self, heading: &Heading) -> String {
        let mut file = "contract:\n".to_owned();
        file.extend(self.contract_file(heading).lines().map(|line| format!("  {line}\n")));
        file += "steps:\n";
        let earlier = self.lines.iter().filter(|line| !line.previous.is_zero());
        file.extend(earlier.map(|line| self.report(line, line.previous, Decimal::ZERO)));
        file += "  - wait: P1M\n";
        let changed = self.lines.iter().filter(|line| line.completed != line.previous || !line.stored.is_zero());
        file.extend(changed.map(|line| self.report(line, line.completed, line.stored)));
        for line in &self.lines {
            let (id, retained) = (quoted(&line.id), line.retained(self.currency));
            let enabled = self.currency.round(line.completed_and_stored());
            file += &format!("  - expect: {{enabled: {{{id}: {enabled}}}, retained: {{{id}: {retained}}}}}\n");
        }
        file
    }

    fn report(&self, line: &Line, completed: Decimal, stored: Decimal) -> String {
        let [completed, stored] = [completed, stored].map(|amount| self.currency.round(amount));
        let (id, complete) = (quoted(&line.id), completed == line.scheduled && line.completed == line.scheduled);
        format!(
            "  - report: {{activity: {id}, evidence: {{completed: {completed}, stored: {stored}}}, complete: {complete}}}\n"
        )
    }
}

/// A JSON string is a YAML string too, once it is rid of the characters that YAML bars.
fn quoted(text: &str) -> String {
    let is_barred = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    serde_json::Value::from(text.replace(is_barred, " ")).to_string()
}
