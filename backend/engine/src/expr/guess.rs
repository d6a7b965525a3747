//! What an expression seems to expect of an evidence field that has no declared type.

use super::Expr;
use super::tree::{Function, Node, Operator, Variable};
use crate::Value;
use crate::definition::FieldKind::{self, Boolean, Date, Decimal, List, Map, Text};

impl Expr {
    /// `result` is what the whole expression gives.
    pub(crate) fn guess_kind(&self, field: &str, result: FieldKind) -> Option<FieldKind> {
        let mut waiting = vec![(&self.0.root, Some(result))];
        while let Some((node, expected)) = waiting.pop() {
            let is_field = matches!(node, Node::Field(owner, name) if name == field && matches!(**owner, Node::Variable(Variable::Evidence)));
            if is_field && expected.is_some() {
                return expected;
            }
            waiting.extend(operands(node, expected));
        }
        None
    }
}

/// The nodes right below this one, each with the kind that its place calls for.
fn operands(node: &Node, expected: Option<FieldKind>) -> Vec<(&Node, Option<FieldKind>)> {
    match node {
        Node::Field(owner, _) | Node::Has(owner, _) => vec![(owner, Some(Map))],
        Node::Not(operand) => vec![(operand, Some(Boolean))],
        Node::Negate(operand) => vec![(operand, Some(Decimal))],
        Node::Logic { operands, .. } => operands.iter().map(|operand| (operand, Some(Boolean))).collect(),
        Node::Conditional(parts) => parts.iter().zip([Some(Boolean), expected, expected]).collect(),
        Node::Loop { over, body, .. } => vec![(over, Some(List)), (body, None)],
        Node::Index(parts) => parts.iter().map(|part| (part, None)).collect(),
        Node::List(items) => items.iter().map(|item| (item, None)).collect(),
        Node::Call(function, arguments) => {
            let kind = match function {
                Function::Min | Function::Max if arguments.len() > 1 => Decimal,
                Function::Min | Function::Max | Function::Size => List,
                Function::Timestamp => Date,
                Function::Contains | Function::StartsWith | Function::EndsWith | Function::Duration => Text,
            };
            arguments.iter().map(|argument| (argument, Some(kind))).collect()
        }
        Node::Chain(first, rest) => {
            let lefts = std::iter::once(&**first).chain(rest.iter().map(|(_, operand)| operand));
            lefts.zip(rest).flat_map(|(left, (operator, right))| sides(left, *operator, right)).collect()
        }
        _ => Vec::new(),
    }
}

fn sides<'a>(left: &'a Node, operator: Operator, right: &'a Node) -> [(&'a Node, Option<FieldKind>); 2] {
    let (of_left, of_right) = match (operator, right) {
        (Operator::In, Node::List(items)) => (items.first().and_then(plain_kind), None),
        (Operator::In, _) => (None, Some(List)),
        (Operator::Equal | Operator::NotEqual, _) => (plain_kind(right), plain_kind(left)),
        _ => (plain_kind(right).or(Some(Decimal)), plain_kind(left).or(Some(Decimal))),
    };
    [(left, of_left), (right, of_right)]
}

fn plain_kind(node: &Node) -> Option<FieldKind> {
    match node {
        Node::Literal(Value::Bool(_)) => Some(Boolean),
        Node::Literal(Value::Text(_)) => Some(Text),
        Node::Literal(Value::Number(_)) | Node::Variable(Variable::Price | Variable::Cost | Variable::Attempt) => {
            Some(Decimal)
        }
        Node::Call(Function::Timestamp, _) | Node::Variable(Variable::StartedAt | Variable::EndedAt) => Some(Date),
        _ => None,
    }
}
