//! Runs a checked expression.

use std::cmp::Ordering;
use std::rc::Rc;

use rust_decimal::prelude::ToPrimitive;

use super::datum::{Budget, Datum, parse_duration};
use super::operators::order;
use super::tree::{Function, Kind, Loop, Node, Operator, Variable};
use super::{EvalError, Scope};

type Outcome = Result<Datum, EvalError>;

pub(super) struct Evaluator<'a> {
    scope: &'a dyn Scope,
    locals: Vec<Datum>,
    pub budget: Budget,
}

impl<'a> Evaluator<'a> {
    pub fn new(scope: &'a dyn Scope) -> Self {
        Evaluator { scope, locals: Vec::new(), budget: Budget::default() }
    }

    pub fn eval(&mut self, node: &Node) -> Outcome {
        self.budget.spend(1)?;
        match node {
            Node::Literal(value) => Datum::from_value(value, &mut self.budget),
            Node::Variable(variable) => self.variable(*variable).ok_or_else(|| fail(node, "has no value yet")),
            Node::Local(index) => Ok(self.locals[*index].clone()),
            Node::Succeeded(activity) => Ok(Datum::Bool(self.scope.succeeded(activity))),
            Node::EvidenceOf(activity) => Ok(Datum::Map(self.scope.evidence_of(activity).cloned().unwrap_or_default())),
            Node::Field(owner, name) => self.field(owner, name),
            Node::Has(owner, name) => self.lookup(owner, name).map(|found| Datum::Bool(found.is_some())),
            Node::Index(operands) => self.index(&operands[0], &operands[1]),
            Node::List(items) => self.each(items).map(|items| Datum::List(items.into())),
            Node::Map(entries) => self.map(entries),
            Node::Not(operand) => self.condition(operand).map(|holds| Datum::Bool(!holds)),
            Node::Negate(operand) => match self.eval(operand)? {
                Datum::Number(number) => Ok(Datum::Number(if number.is_zero() { number } else { -number })),
                other => Err(wrong_type(operand, &other, Kind::Number)),
            },
            Node::Logic { decided_by, operands } => {
                decide(*decided_by, operands.iter().map(|node| self.condition(node)))
            }
            Node::Conditional(parts) => {
                let branch = if self.condition(&parts[0])? { &parts[1] } else { &parts[2] };
                self.eval(branch)
            }
            Node::Chain(first, rest) => self.chain(first, rest),
            Node::Call(function, arguments) => self.call(*function, arguments),
            Node::Loop { kind, over, body } => self.looping(*kind, over, body),
        }
    }

    pub fn condition(&mut self, node: &Node) -> Result<bool, EvalError> {
        match self.eval(node)? {
            Datum::Bool(holds) => Ok(holds),
            other => Err(wrong_type(node, &other, Kind::Boolean)),
        }
    }

    fn each(&mut self, nodes: &[Node]) -> Result<Vec<Datum>, EvalError> {
        nodes.iter().map(|node| self.eval(node)).collect()
    }

    fn variable(&self, variable: Variable) -> Option<Datum> {
        Some(match variable {
            Variable::Evidence => Datum::Map(self.scope.evidence().clone()),
            Variable::Terms => Datum::Map(self.scope.terms().clone()),
            Variable::Price => Datum::Number(self.scope.price()?),
            Variable::Cost => Datum::Number(self.scope.cost()),
            Variable::Enabled => Datum::Number(self.scope.enabled()),
            Variable::Attempt => Datum::Number(self.scope.attempt().into()),
            Variable::StartedAt => Datum::Time(self.scope.started_at()?),
            Variable::EndedAt => Datum::Time(self.scope.ended_at()?),
        })
    }

    fn field(&mut self, owner: &Node, name: &str) -> Outcome {
        let record = match self.eval(owner)? {
            Datum::Map(record) => record,
            other => return Err(wrong_type(owner, &other, Kind::Map)),
        };
        let Some(value) = record.get(name) else {
            let path = owner.name().map(|owner| format!("{owner}.{name}")).unwrap_or_default();
            return Err(match path.strip_prefix("evidence.") {
                Some(field) => EvalError::MissingEvidence(field.to_owned()),
                None => fail(owner, &format!("has no field `{name}`")),
            });
        };
        Datum::from_value(value, &mut self.budget)
    }

    /// Follows a path of fields, any of which may be absent.
    fn lookup(&mut self, owner: &Node, name: &str) -> Result<Option<Datum>, EvalError> {
        let found = match owner {
            Node::Field(outer, field) => self.lookup(outer, field)?,
            _ => Some(self.eval(owner)?),
        };
        let Some(Datum::Map(record)) = found else { return Ok(None) };
        record.get(name).map(|value| Datum::from_value(value, &mut self.budget)).transpose()
    }

    fn index(&mut self, owner: &Node, key: &Node) -> Outcome {
        match (self.eval(owner)?, self.eval(key)?) {
            (Datum::List(items), Datum::Number(position)) => {
                let item = position.to_usize().filter(|_| position.is_integer()).and_then(|at| items.get(at));
                item.cloned().ok_or_else(|| fail(owner, "has no item at that position"))
            }
            (Datum::List(_), other) => Err(wrong_type(key, &other, Kind::Number)),
            (Datum::Map(record), key) => {
                let value = key.as_key().and_then(|key| record.get(&key));
                Datum::from_value(value.ok_or_else(|| fail(owner, "has no entry for that key"))?, &mut self.budget)
            }
            (other, _) => Err(wrong_type(owner, &other, Kind::List)),
        }
    }

    fn map(&mut self, entries: &[(Node, Node)]) -> Outcome {
        let mut fields = Vec::new();
        for (key, value) in entries {
            let datum = self.eval(key)?;
            let name = datum.as_key().ok_or_else(|| wrong_type(key, &datum, Kind::Text))?;
            self.budget.spend_on(&name)?;
            fields.push((name.to_string(), self.eval(value)?.to_value(&mut self.budget)?));
        }
        Ok(Datum::Map(fields.into_iter().collect()))
    }

    fn chain(&mut self, first: &Node, rest: &[(Operator, Node)]) -> Outcome {
        let mut left = self.eval(first)?;
        for (position, (operator, node)) in rest.iter().enumerate() {
            let right = self.eval(node)?;
            left = operator.apply(&left, &right, self.scope.zone(), &mut self.budget)?.ok_or_else(|| {
                let left = if position == 0 { first.describe(left.kind()) } else { left.kind().to_string() };
                EvalError::Other(operator.mismatch(&left, &node.describe(right.kind())))
            })?;
        }
        Ok(left)
    }

    fn call(&mut self, function: Function, nodes: &[Node]) -> Outcome {
        let arguments = self.each(nodes)?;
        for argument in &arguments {
            if let Datum::Text(text) = argument {
                self.budget.spend_on(text)?;
            }
        }
        let result = match (function, arguments.as_slice()) {
            (Function::Min, _) => return self.extreme(Ordering::Less, &arguments),
            (Function::Max, _) => return self.extreme(Ordering::Greater, &arguments),
            (Function::Size, [Datum::Text(text)]) => Some(Datum::Number(text.chars().count().into())),
            (Function::Size, [Datum::List(items)]) => Some(Datum::Number(items.len().into())),
            (Function::Size, [Datum::Map(record)]) => Some(Datum::Number(record.len().into())),
            (Function::Contains, [Datum::Text(text), Datum::Text(part)]) => Some(Datum::Bool(text.contains(&**part))),
            (Function::StartsWith, [Datum::Text(text), Datum::Text(part)]) => {
                Some(Datum::Bool(text.starts_with(&**part)))
            }
            (Function::EndsWith, [Datum::Text(text), Datum::Text(part)]) => Some(Datum::Bool(text.ends_with(&**part))),
            (Function::Timestamp, [time]) => time.as_time(self.scope.zone()).map(Datum::Time),
            (Function::Duration, [Datum::Text(text)]) => parse_duration(text).map(Datum::Duration),
            (Function::Duration, [duration @ Datum::Duration(_)]) => Some(duration.clone()),
            _ => None,
        };
        result.ok_or_else(|| unusable(function, nodes, &arguments))
    }

    fn extreme(&mut self, wanted: Ordering, arguments: &[Datum]) -> Outcome {
        let items = match arguments {
            [Datum::List(items)] => items,
            _ => arguments,
        };
        let mut best = items.first().ok_or_else(|| EvalError::Other("an empty list has no `min` or `max`".into()))?;
        for item in items {
            self.budget.spend(1)?;
            let ordering = order(item, best, self.scope.zone(), &mut self.budget)?;
            let unordered = || EvalError::Other(format!("cannot order {} and {}", best.kind(), item.kind()));
            if ordering.ok_or_else(unordered)? == wanted {
                best = item;
            }
        }
        Ok(best.clone())
    }

    fn looping(&mut self, kind: Loop, over: &Node, body: &Node) -> Outcome {
        let items: Rc<[Datum]> = match self.eval(over)? {
            Datum::List(items) => items,
            Datum::Map(record) => {
                record.iter().map(|(name, _)| Datum::text(name, &mut self.budget)).collect::<Result<_, _>>()?
            }
            other => return Err(wrong_type(over, &other, Kind::List)),
        };
        if matches!(kind, Loop::Exists | Loop::All) {
            let outcomes = items.iter().map(|item| self.with_local(item, |this| this.condition(body)));
            return decide(kind == Loop::Exists, outcomes);
        }
        let mut kept = Vec::new();
        for item in items.iter() {
            if kind == Loop::Map {
                kept.push(self.with_local(item, |this| this.eval(body))?);
            } else if self.with_local(item, |this| this.condition(body))? {
                kept.push(item.clone());
            }
        }
        Ok(if kind == Loop::ExistsOne { Datum::Bool(kept.len() == 1) } else { Datum::List(kept.into()) })
    }

    fn with_local<T>(&mut self, item: &Datum, run: impl FnOnce(&mut Self) -> T) -> T {
        self.locals.push(item.clone());
        let result = run(self);
        self.locals.pop();
        result
    }
}

/// As in CEL, an operand that decides the result outweighs an error in another, whichever comes first.
fn decide(decided_by: bool, outcomes: impl Iterator<Item = Result<bool, EvalError>>) -> Outcome {
    let mut first_error = None;
    for outcome in outcomes {
        match outcome {
            Ok(holds) if holds == decided_by => return Ok(Datum::Bool(holds)),
            Ok(_) => {}
            Err(error) => first_error = first_error.or(Some(error)),
        }
    }
    first_error.map_or(Ok(Datum::Bool(!decided_by)), Err)
}

fn unusable(function: Function, nodes: &[Node], arguments: &[Datum]) -> EvalError {
    let needed = match function {
        Function::Size => "a list, a map or text",
        Function::Timestamp => "a date or time such as 2027-03-01T09:00:00Z",
        Function::Duration => "a duration such as 72h",
        _ => "text",
    };
    let found: Vec<String> = nodes.iter().zip(arguments).map(|(node, datum)| node.describe(datum.kind())).collect();
    EvalError::Other(format!("expected {needed}, found {}", found.join(" and ")))
}

pub(super) fn wrong_type(node: &Node, found: &Datum, expected: Kind) -> EvalError {
    EvalError::Other(format!("expected {expected}, found {}", node.describe(found.kind())))
}

fn fail(node: &Node, problem: &str) -> EvalError {
    EvalError::Other(format!("{} {problem}", node.describe(Kind::Any)))
}
