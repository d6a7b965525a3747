//! Expressions: CEL's syntax over exact decimals.
//!
//! `syntax` parses, `lower` resolves names and checks types, and `eval` runs the result under a budget.

mod calls;
mod datum;
mod eval;
mod guess;
mod lower;
mod operators;
mod syntax;
#[cfg(test)]
mod tests;
mod tree;

use std::sync::Arc;

use chrono_tz::Tz;
use rust_decimal::Decimal;

use crate::value::exact_number;
use crate::{Record, Time, Value};
use datum::Datum;
use eval::Evaluator;
use tree::{Kind, Node, Reads};

/// A checked expression.
#[derive(Clone, Debug)]
pub struct Expr(Arc<Compiled>);

#[derive(Debug)]
struct Compiled {
    source: String,
    root: Node,
    reads: Reads,
}

/// The type of a result or of a declared evidence field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Any,
    Boolean,
    Number,
    Text,
    Time,
    List,
    Map,
}

/// What an expression may refer to at the place where it is written.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub expects: Type,
    /// The declared evidence fields. Without a declaration, any field may be read.
    pub evidence: Option<&'a [(String, Type)]>,
    pub terms: &'a Record,
    pub is_activity: &'a dyn Fn(&str) -> bool,
    /// Whether `enabled` may be read.
    pub enabled: bool,
}

/// What an expression reads while it runs.
pub trait Scope {
    fn evidence(&self) -> &Record;
    fn terms(&self) -> &Record;
    fn price(&self) -> Option<Decimal>;
    fn cost(&self) -> Decimal;
    fn enabled(&self) -> Decimal;
    fn attempt(&self) -> u32;
    fn started_at(&self) -> Option<Time>;
    fn ended_at(&self) -> Option<Time>;
    fn succeeded(&self, activity: &str) -> bool;
    fn evidence_of(&self, activity: &str) -> Option<&Record>;

    /// Where a date or time without an offset is meant.
    fn zone(&self) -> Tz;
}

/// Why an expression was not accepted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct ExprError {
    pub message: String,
    pub help: String,
    /// A byte offset into the source.
    pub offset: usize,
}

/// Why an expression has no value. Messages name fields and types but no values, which the reader may not be
/// entitled to see.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum EvalError {
    #[error("the evidence has no field `{0}`")]
    MissingEvidence(String),
    #[error("{0}")]
    Other(String),
}

impl ExprError {
    fn new(offset: usize, message: impl Into<String>, help: impl Into<String>) -> Self {
        ExprError { message: message.into(), help: help.into(), offset }
    }
}

impl Expr {
    pub fn parse(source: &str, context: &Context) -> Result<Expr, ExprError> {
        syntax::check_length(source)?;
        // Most prices are plain numbers, which need no parser.
        let (root, kind, reads) = match exact_number(source.trim()) {
            Some(number) => (Node::Literal(Value::Number(number)), Kind::Number, Reads::default()),
            None => syntax::with_tree(source, |tree, spans| lower::lower(tree, spans, context))?,
        };
        let expected = Kind::from(context.expects);
        if !kind.fits(expected) {
            let help = match expected {
                Kind::Boolean => "write a condition, such as `evidence.coats >= 2`".to_owned(),
                Kind::Number => "write an amount, such as `1800.00` or `evidence.hours * 45`".to_owned(),
                _ => format!("write an expression that gives {expected}"),
            };
            return Err(ExprError::new(0, format!("this expression gives {kind}, but {expected} is needed"), help));
        }
        Ok(Expr(Arc::new(Compiled { source: source.to_owned(), root, reads })))
    }

    pub fn number(number: Decimal) -> Expr {
        let root = Node::Literal(Value::Number(number));
        Expr(Arc::new(Compiled { source: number.to_string(), root, reads: Reads::default() }))
    }

    pub fn source(&self) -> &str {
        &self.0.source
    }

    /// The number, if the expression is nothing but one. Arithmetic on numbers counts as computed.
    pub fn as_constant(&self) -> Option<Decimal> {
        match self.0.root {
            Node::Literal(Value::Number(number)) => Some(number),
            _ => None,
        }
    }

    /// The top-level evidence fields that it reads and never tests with `has`.
    pub fn required_evidence(&self) -> &[String] {
        &self.0.reads.required_evidence
    }

    /// Every top-level evidence field that it names.
    pub fn evidence_fields(&self) -> &[String] {
        &self.0.reads.evidence_fields
    }

    /// Activity and field of each `evidence_of('activity').field` that it never tests with `has`.
    pub fn evidence_read_of(&self) -> &[(String, String)] {
        &self.0.reads.evidence_of
    }

    /// The activities named in `succeeded` and `evidence_of`.
    pub(crate) fn activities_read(&self) -> &[String] {
        &self.0.reads.activities
    }

    /// The terms that it names, or all of them if it uses `terms` as a whole.
    pub fn terms_read(&self) -> &[String] {
        &self.0.reads.terms
    }

    pub fn reads_evidence(&self) -> bool {
        self.0.reads.evidence
    }

    /// Times and durations come back as text.
    pub(crate) fn evaluate(&self, scope: &dyn Scope) -> Result<Value, EvalError> {
        let mut evaluator = Evaluator::new(scope);
        evaluator.eval(&self.0.root)?.to_value(&mut evaluator.budget)
    }

    pub fn holds(&self, scope: &dyn Scope) -> Result<bool, EvalError> {
        Evaluator::new(scope).condition(&self.0.root)
    }

    /// The exact result, not yet rounded to a currency.
    pub fn amount(&self, scope: &dyn Scope) -> Result<Decimal, EvalError> {
        match Evaluator::new(scope).eval(&self.0.root)? {
            Datum::Number(number) => Ok(number),
            other => Err(eval::wrong_type(&self.0.root, &other, Kind::Number)),
        }
    }
}
