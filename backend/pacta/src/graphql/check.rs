//! The check of a contract file, or of a stored contract.

use async_graphql::{Context, Enum, ID, Object, Result, SimpleObject};
use pacta_engine::Name;
use pacta_service::CheckView;

use super::payload::UserError;
use super::scalars::{Money, id_of};
use super::{Caller, fault, limits};

/// A search is costly, so one request has room for only a few.
const WEIGHT: usize = limits::MAX_COMPLEXITY / 5;

#[derive(Default)]
pub struct Queries;

#[Object(name = "CheckQueries")]
impl Queries {
    /// Looks for the ways in which a contract file can go wrong, within the server's budget. Nothing is stored.
    #[graphql(complexity = "WEIGHT + child_complexity")]
    async fn check_contract(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The contract file, in YAML or JSON.")] definition: String,
    ) -> Result<CheckPayload> {
        Ok(match Caller::of(context)?.service.check_file(definition).await.map_err(fault)? {
            Ok(check) => CheckPayload { check: Some(Check(check)), user_errors: Vec::new() },
            Err(faults) => CheckPayload { check: None, user_errors: faults.0.into_iter().map(Into::into).collect() },
        })
    }
}

/// The check of a file, or why it is no contract.
#[derive(SimpleObject)]
pub struct CheckPayload {
    /// Null if the file has faults.
    check: Option<Check>,
    /// The faults of the file, each with its line and column.
    user_errors: Vec<UserError>,
}

pub struct Check(pub CheckView);

/// What can happen to a contract, from its signing on. A pivot is a step that cannot be undone.
#[Object]
impl Check {
    /// Whether the whole contract always succeeds or can be undone. Null if the search was cut short before it knew.
    async fn atomic(&self) -> Option<bool> {
        self.0.atomic
    }

    /// False if the search was cut short, so that there may be more to find.
    async fn complete(&self) -> bool {
        self.0.report.complete
    }

    /// False if part of the contract is hidden from you. You then get only what concerns the rest.
    async fn whole(&self) -> bool {
        self.0.is_whole
    }

    /// What is wrong.
    async fn findings(&self) -> Vec<Finding> {
        let finding = |finding: &pacta_verify::Finding| Finding {
            code: finding.code.into(),
            activity_id: id_of(&finding.activity),
            line: self.0.is_whole.then_some(finding.line),
            column: self.0.is_whole.then_some(finding.column),
            message: finding.message.clone(),
            help: finding.help.clone(),
            scenario: finding.scenario.clone(),
        };
        self.0.report.findings.iter().map(finding).collect()
    }

    /// What could be added to answer a failure. These are not findings.
    async fn suggestions(&self) -> Vec<Suggestion> {
        let suggestion = |suggestion: &pacta_verify::Suggestion| Suggestion {
            code: suggestion.code.into(),
            activity_id: id_of(&suggestion.activity),
            targets: ids(&suggestion.targets),
            line: self.0.is_whole.then_some(suggestion.line),
            message: suggestion.message.clone(),
            help: suggestion.help.clone(),
        };
        self.0.report.suggestions.iter().map(suggestion).collect()
    }

    /// What each party can lose, by currency. Only your own unless `whole`.
    async fn exposure(&self) -> Vec<Exposure> {
        let exposure = |exposure: &pacta_verify::Exposure| Exposure {
            party: exposure.party.to_string(),
            currency: exposure.currency.code().to_owned(),
            limit: exposure.amount.map(|amount| Money::new(amount, exposure.currency)),
            exact: exposure.exact,
            activities: ids(&exposure.activities),
        };
        self.0.report.exposure.iter().map(exposure).collect()
    }

    /// The ways in which the root activity can end. Null unless `whole`.
    async fn terminations(&self) -> Option<Terminations> {
        self.0.is_whole.then(|| Terminations::of(&self.0.report.terminations))
    }

    /// Each composite, in the order of the file. Empty unless `whole`.
    async fn levels(&self) -> Vec<CheckedLevel> {
        self.0.report.levels.iter().map(CheckedLevel::of).collect()
    }

    /// What follows from the file for each activity. Empty unless `whole`.
    async fn properties(&self) -> Vec<TransactionalProperties> {
        let properties = |own: &pacta_verify::Properties| TransactionalProperties {
            activity_id: id_of(&own.activity),
            compensatable: own.compensatable,
            pivot: own.pivot,
            retriable: own.retriable,
        };
        self.0.report.properties.iter().map(properties).collect()
    }

    /// What is undone after each fault. Empty unless `whole`.
    async fn faulted_paths(&self) -> Vec<FaultedPath> {
        let undoing = |undoing: &pacta_verify::Undoing| Undoing {
            party: undoing.party.to_string(),
            activity_id: id_of(&undoing.activity),
            forgotten: undoing.forgotten,
        };
        let path = |path: &pacta_verify::FaultedPath| FaultedPath {
            faulted_id: id_of(&path.faulted),
            undoings: path.undoings.iter().map(undoing).collect(),
        };
        self.0.report.faulted_paths.iter().map(path).collect()
    }
}

fn ids(names: &[Name]) -> Vec<ID> {
    names.iter().map(id_of).collect()
}

/// Something wrong with a contract.
#[derive(SimpleObject)]
pub struct Finding {
    /// Its kind.
    code: FindingCode,
    /// The activity that it concerns.
    activity_id: ID,
    /// Its line in the file, from 1. Null unless you see the whole file.
    line: Option<u32>,
    /// Its column in characters, from 1. Null unless you see the whole file.
    column: Option<u32>,
    /// What is wrong, for people to read.
    message: String,
    /// How to mend it.
    help: String,
    /// A file for `pacta simulate` that shows it. Null if no run does, and unless you see the whole file.
    scenario: Option<String>,
}

/// The kind of a finding. New codes may be added.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "pacta_verify::FindingCode")]
pub enum FindingCode {
    /// It can fail with a pivot standing.
    NotAtomic,
    /// It can reach a state in which nobody can go on.
    Deadlock,
    /// No run starts the activity.
    Unreachable,
    /// No run enables the payment.
    NeverEnabled,
    /// No run reaches an ending that the file lists as acceptable.
    AtsUnreachable,
    /// A run breaks a property that the file states.
    PropertyViolated,
    /// Rules can set each other off without end.
    RuleLoop,
    /// The search was cut short.
    BoundReached,
}

/// An addition that would answer a failure.
#[derive(SimpleObject)]
pub struct Suggestion {
    /// What to add.
    code: SuggestionCode,
    /// The activity whose failure has no answer.
    activity_id: ID,
    /// What should then be tried, compensated or cancelled, as far as you see it.
    targets: Vec<ID>,
    /// Its line in the file, from 1. Null unless you see the whole file.
    line: Option<u32>,
    /// What is missing, for people to read.
    message: String,
    /// What to write, and where.
    help: String,
}

/// The kind of a suggestion. New codes may be added.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "pacta_verify::SuggestionCode")]
#[allow(clippy::enum_variant_names, reason = "the names are the published codes")]
pub enum SuggestionCode {
    /// Something else to try.
    AddAlternative,
    /// The undoing of finished work.
    AddCompensation,
    /// The stopping of work that is under way.
    AddCancellation,
}

/// The most that a party can have paid, and not get back, when the contract fails.
#[derive(SimpleObject)]
pub struct Exposure {
    /// The party's role.
    party: String,
    /// The ISO 4217 code.
    currency: String,
    /// Null if it is not bounded, as when a price depends on evidence.
    limit: Option<Money>,
    /// False if the search was cut short, so that no run may come up to the limit.
    exact: bool,
    /// What it would have paid for, or what leaves the amount unbounded.
    activities: Vec<ID>,
}

/// The endings of a composite, each as the pivots that stand in it.
#[derive(SimpleObject)]
pub struct Terminations {
    /// Those in which it has succeeded.
    succeeded: Vec<Vec<ID>>,
    /// Those in which it has failed and cannot be undone.
    failed: Vec<Vec<ID>>,
}

impl Terminations {
    fn of(terminations: &pacta_verify::Terminations) -> Self {
        let sets = |sets: &[Vec<Name>]| sets.iter().map(|set| ids(set)).collect();
        Self { succeeded: sets(&terminations.succeeded), failed: sets(&terminations.failed) }
    }
}

/// The check of one composite.
#[derive(SimpleObject)]
pub struct CheckedLevel {
    /// The composite.
    activity_id: ID,
    /// How it can end.
    terminations: Terminations,
    /// One for each failed termination.
    suffixes: Vec<Suffix>,
    /// Whether it always succeeds or can be undone. Null if the search was cut short.
    atomic: Option<bool>,
    /// Whether its own handlers bring every fault to an ending. Null if the search was cut short.
    guaranteed_termination: Option<bool>,
    /// The orders in which its pivots can come.
    pivot_graph: Vec<PivotSuccession>,
}

impl CheckedLevel {
    fn of(level: &pacta_verify::Level) -> Self {
        let suffix = |one: &pacta_verify::Suffix| Suffix { pivots: ids(&one.pivots), remaining: ids(&one.remaining) };
        let edge = |edge: &pacta_verify::PivotEdge| PivotSuccession {
            from: edge.from.as_ref().map(id_of),
            to: id_of(&edge.to),
        };
        Self {
            activity_id: id_of(&level.activity),
            terminations: Terminations::of(&level.terminations),
            suffixes: level.suffixes.iter().map(suffix).collect(),
            atomic: level.atomic,
            guaranteed_termination: level.guaranteed_termination,
            pivot_graph: level.pivot_graph.iter().map(edge).collect(),
        }
    }
}

/// The way from a failed termination to a success.
#[derive(SimpleObject)]
pub struct Suffix {
    /// The pivots that stand.
    pivots: Vec<ID>,
    /// What is left to run.
    remaining: Vec<ID>,
}

/// An arrow of a pivot graph.
#[derive(SimpleObject)]
pub struct PivotSuccession {
    /// A pivot, or null for the start of the composition.
    from: Option<ID>,
    /// A pivot that can come next.
    to: ID,
}

/// How far an activity can be undone or relied on.
#[derive(SimpleObject)]
pub struct TransactionalProperties {
    /// The activity.
    activity_id: ID,
    /// Its success can be undone, at least for a time or on some evidence.
    compensatable: bool,
    /// Its success may be past undoing.
    pivot: bool,
    /// It is sure to succeed in the end.
    retriable: bool,
}

/// What follows from one fault.
#[derive(SimpleObject)]
pub struct FaultedPath {
    /// The activity that faults.
    faulted_id: ID,
    /// What the parties then undo.
    undoings: Vec<Undoing>,
}

/// One party's undoing of one activity.
#[derive(SimpleObject)]
pub struct Undoing {
    /// The party's role.
    party: String,
    /// What it undoes.
    activity_id: ID,
    /// Whether it is simply dropped, rather than compensated.
    forgotten: bool,
}
