//! The check of a contract, cut to what one viewer may know.

use std::sync::Arc;

use pacta_engine::{Definition, Name};
use pacta_verify::{Exposure, Finding, FindingCode, Report, Suggestion};

use super::{ContractView, Sight};
use crate::Error;

pub struct CheckView {
    /// Of the whole contract, whatever is hidden. `None` if the search hit its bound first.
    pub atomic: Option<bool>,
    /// If not, the report has only findings, suggestions and exposure, with no scenarios and every line 0.
    pub is_whole: bool,
    pub report: Arc<Report>,
}

impl CheckView {
    pub fn whole(definition: &Definition, report: Arc<Report>) -> Self {
        let root = report.levels.iter().find(|level| level.activity == definition.root().name);
        let is_refuted = report.findings.iter().any(|finding| finding.code == FindingCode::NotAtomic);
        let by_findings = (is_refuted || report.complete).then_some(!is_refuted);
        Self { atomic: root.map_or(by_findings, |root| root.atomic), is_whole: true, report }
    }
}

impl ContractView {
    /// The check of the file in force, from its start. `None` for an organisation that is yet to join.
    pub async fn check(&self) -> Result<Option<CheckView>, Error> {
        if !self.sight().is_party() {
            return Ok(None);
        }
        let definition = self.stored.contract.definition();
        let check = CheckView::whole(definition, self.service.shared.checker.report(self.id(), definition).await?);
        if self.sight().whole_definition() {
            return Ok(Some(check));
        }
        let report = Arc::new(cut(self.sight(), &self.own_roles(), &check.report));
        Ok(Some(CheckView { is_whole: false, report, ..check }))
    }
}

/// Lines go too: they count in the whole file, and not in the one that this viewer reads.
fn cut(sight: Sight, roles: &[Name], report: &Report) -> Report {
    let sees = |name: &Name| sight.find(name).is_some();
    let deals_in = |name: &Name| sight.find(name).is_some_and(|id| sight.details(id));
    let seen = |names: &[Name]| names.iter().filter(|name| sees(name)).cloned().collect();
    let findings = report.findings.iter().filter(|finding| match finding.code {
        FindingCode::NotAtomic | FindingCode::BoundReached => sees(&finding.activity),
        // The others tell of gates, predicates and payments.
        _ => deals_in(&finding.activity),
    });
    let finding = |finding: &Finding| Finding {
        code: finding.code,
        activity: finding.activity.clone(),
        line: 0,
        column: 0,
        message: sight.mask(&finding.message),
        help: sight.mask(&finding.help),
        scenario: None,
    };
    let suggestion = |suggestion: &Suggestion| Suggestion {
        targets: seen(&suggestion.targets),
        line: 0,
        message: sight.mask(&suggestion.message),
        help: sight.mask(&suggestion.help),
        ..suggestion.clone()
    };
    let exposure = |exposure: &Exposure| Exposure { activities: seen(&exposure.activities), ..exposure.clone() };
    Report {
        findings: findings.map(finding).collect(),
        suggestions: report.suggestions.iter().filter(|one| sees(&one.activity)).map(suggestion).collect(),
        exposure: report.exposure.iter().filter(|one| roles.contains(&one.party)).map(exposure).collect(),
        complete: report.complete,
        ..Report::default()
    }
}
