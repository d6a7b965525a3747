//! Turns the parser's tree into ours, resolving names and checking types on the way.

use cel::common::ast::{EntryExpr, Expr as Syntax, IdedExpr, LiteralValue, MapExpr, SourceInfo};
use rust_decimal::Decimal;

use super::tree::{Function, Kind, Node, Reads, VARIABLES, Variable};
use super::{Context, ExprError, syntax};
use crate::Value;
use crate::value::exact_number;

/// Keeps evaluation, which recurses, within a small stack.
const MAX_DEPTH: usize = 100;

pub(super) type Lowered = Result<(Node, Kind), ExprError>;

pub(super) struct Lowering<'a> {
    pub context: &'a Context<'a>,
    pub reads: Reads,
    pub locals: Vec<String>,
    /// Whether fields named now are being tested for presence.
    pub testing: bool,
    /// The tested fields, each with its activity if it is another's.
    tested: Vec<(Option<String>, String)>,
    spans: &'a SourceInfo,
    depth: usize,
}

pub(super) fn lower(tree: &IdedExpr, spans: &SourceInfo, context: &Context) -> Result<(Node, Kind, Reads), ExprError> {
    let mut lowering =
        Lowering { context, reads: Reads::default(), locals: vec![], testing: false, tested: vec![], spans, depth: 0 };
    let (root, kind) = lowering.lower(tree)?;
    let Lowering { mut reads, tested, .. } = lowering;
    let is_tested = |activity: Option<&String>, field: &String| tested.contains(&(activity.cloned(), field.clone()));
    reads.required_evidence = reads.evidence_fields.iter().filter(|field| !is_tested(None, field)).cloned().collect();
    reads.evidence_of.retain(|(activity, field)| !is_tested(Some(activity), field));
    Ok((root, kind, reads))
}

impl Lowering<'_> {
    pub fn lower(&mut self, tree: &IdedExpr) -> Lowered {
        let lowered = self.lower_owner(tree)?;
        if matches!(lowered.0, Node::Variable(Variable::Terms)) {
            self.reads.terms.retain(|name| self.context.terms.get(name).is_none());
            self.reads.terms.extend(self.context.terms.iter().map(|(name, _)| name.clone()));
        }
        Ok(lowered)
    }

    /// Lowers a tree that must be of one type.
    pub fn expect(&mut self, tree: &IdedExpr, expected: Kind) -> Result<Node, ExprError> {
        let (node, kind) = self.lower(tree)?;
        if kind.fits(expected) {
            return Ok(node);
        }
        let help = if expected == Kind::Boolean { "compare it, as in `x > 0`" } else { "use a value of that type" };
        Err(self.error(tree, format!("expected {expected}, found {}", node.describe(kind)), help))
    }

    /// Like `lower`, for a tree of which only one field is read.
    fn lower_owner(&mut self, tree: &IdedExpr) -> Lowered {
        if self.depth == MAX_DEPTH {
            return Err(syntax::too_deep(self.offset(tree)));
        }
        self.depth += 1;
        let lowered = match &tree.expr {
            Syntax::Literal(literal) => self.literal(tree, literal),
            Syntax::Ident(name) => self.variable(tree, name),
            Syntax::Select(select) => self.field(&select.operand, &select.field, self.offset(tree) + 1),
            Syntax::Call(call) => self.call(tree, call),
            Syntax::List(list) => {
                let items = list.elements.iter().map(|item| Ok(self.lower(item)?.0));
                items.collect::<Result<_, _>>().map(|items| (Node::List(items), Kind::List))
            }
            Syntax::Map(map) => self.map(map),
            _ => Err(self.unsupported(tree)),
        };
        self.depth -= 1;
        lowered
    }

    fn literal(&self, tree: &IdedExpr, literal: &LiteralValue) -> Lowered {
        let value = match literal {
            LiteralValue::Null => Value::Null,
            LiteralValue::Boolean(flag) => Value::Bool(*flag.inner()),
            LiteralValue::String(text) => Value::Text(text.inner().to_owned()),
            LiteralValue::Int(number) => Value::Number((*number.inner()).into()),
            LiteralValue::UInt(number) => Value::Number((*number.inner()).into()),
            LiteralValue::Double(float) => Value::Number(self.decimal(tree, float.inner().is_sign_negative())?),
            LiteralValue::Bytes(_) => return Err(self.unsupported(tree)),
        };
        let kind = Kind::of(&value);
        Ok((Node::Literal(value), kind))
    }

    /// The parser made a float of the literal, so its digits come from the source. Its span omits the sign.
    fn decimal(&self, tree: &IdedExpr, negative: bool) -> Result<Decimal, ExprError> {
        let span = self.spans.offset_for(tree.id);
        let digits = span.and_then(|(first, last)| self.spans.source.get(first as usize..=last as usize));
        let number = digits.and_then(exact_number);
        let number = number.ok_or_else(|| self.error(tree, "this number does not fit in 28 digits", "round it"))?;
        Ok(if negative && !number.is_zero() { -number } else { number })
    }

    fn variable(&mut self, tree: &IdedExpr, name: &str) -> Lowered {
        if let Some(index) = self.locals.iter().rposition(|local| local == name) {
            return Ok((Node::Local(index), Kind::Any));
        }
        let Some(&(_, variable, kind)) = VARIABLES.iter().find(|entry| entry.0 == name) else {
            return Err(self.error(tree, format!("unknown variable `{name}`"), self.help_for_variable(name)));
        };
        if variable == Variable::Enabled && !self.context.enabled {
            return Err(self.error(tree, "`enabled` cannot be read here", "did you mean `price`?"));
        }
        self.reads.evidence |= variable == Variable::Evidence;
        Ok((Node::Variable(variable), kind))
    }

    fn help_for_variable(&self, name: &str) -> String {
        if self.context.terms.get(name).is_some() {
            return format!("did you mean `terms.{name}`?");
        }
        if self.context.evidence.is_some_and(|fields| fields.iter().any(|(field, _)| field == name)) {
            return format!("did you mean `evidence.{name}`?");
        }
        let known = VARIABLES.iter().map(|entry| entry.0).chain(["true", "false", "null"]);
        closest(name, known.chain(self.locals.iter().map(String::as_str))).unwrap_or_else(|| {
            format!("write `evidence.{name}` for a reported field, `terms.{name}` for a term, or `'{name}'` for text")
        })
    }

    /// `owner.name` or `owner['name']`, where the name starts at byte `offset`.
    pub fn field(&mut self, owner: &IdedExpr, name: &str, offset: usize) -> Lowered {
        let (owner, kind) = self.lower_owner(owner)?;
        if !kind.fits(Kind::Map) {
            let message = format!("{} has no field `{name}`", owner.describe(kind));
            return Err(ExprError::new(offset, message, "only maps have fields; for a length, write `size(x)`"));
        }
        let kind = match &owner {
            Node::Variable(Variable::Evidence) => self.evidence_field(name, offset)?,
            Node::Variable(Variable::Terms) => self.term(name, offset)?,
            Node::EvidenceOf(activity) => {
                note(&mut self.reads.evidence_of, (activity.clone(), name.to_owned()));
                self.tested.extend(self.testing.then(|| (Some(activity.clone()), name.to_owned())));
                Kind::Any
            }
            _ => Kind::Any,
        };
        let field = Node::Field(Box::new(owner), name.to_owned());
        // Times are reported as text, which would compare letter by letter.
        let is_time = kind == Kind::Time && !self.testing;
        Ok((if is_time { Node::Call(Function::Timestamp, vec![field]) } else { field }, kind))
    }

    fn evidence_field(&mut self, name: &str, offset: usize) -> Result<Kind, ExprError> {
        note(&mut self.reads.evidence_fields, name.to_owned());
        self.tested.extend(self.testing.then(|| (None, name.to_owned())));
        let Some(declared) = self.context.evidence else { return Ok(Kind::Any) };
        declared.iter().find(|(field, _)| field == name).map(|&(_, declared)| declared.into()).ok_or_else(|| {
            let help = closest(name, declared.iter().map(|(field, _)| field.as_str()));
            let help = help.unwrap_or_else(|| format!("declare `{name}` and its type under `evidence`"));
            ExprError::new(offset, format!("unknown evidence field `{name}`"), help)
        })
    }

    fn term(&mut self, name: &str, offset: usize) -> Result<Kind, ExprError> {
        let tested_earlier = self.reads.terms.iter().any(|term| term == name);
        note(&mut self.reads.terms, name.to_owned());
        match self.context.terms.get(name) {
            Some(Value::Null) => Ok(Kind::Any),
            Some(value) => Ok(Kind::of(value)),
            // An amendment may bring the term that `has` asks about.
            None if self.testing || tested_earlier => Ok(Kind::Any),
            None => {
                let help = closest(name, self.context.terms.iter().map(|(term, _)| term.as_str()));
                let help = help.unwrap_or_else(|| format!("give `{name}` a value under `terms`"));
                Err(ExprError::new(offset, format!("unknown term `{name}`"), help))
            }
        }
    }

    fn map(&mut self, map: &MapExpr) -> Lowered {
        let mut entries = Vec::new();
        for entry in &map.entries {
            if let EntryExpr::MapEntry(entry) = &entry.expr {
                entries.push((self.lower(&entry.key)?.0, self.lower(&entry.value)?.0));
            }
        }
        Ok((Node::Map(entries), Kind::Map))
    }

    pub fn offset(&self, tree: &IdedExpr) -> usize {
        self.spans.offset_for(tree.id).map_or(0, |(first, _)| first as usize)
    }

    pub fn error(&self, tree: &IdedExpr, message: impl Into<String>, help: impl Into<String>) -> ExprError {
        ExprError::new(self.offset(tree), message, help)
    }

    fn unsupported(&self, tree: &IdedExpr) -> ExprError {
        self.error(tree, "this part of CEL is not supported", "use numbers, text, booleans, lists and maps")
    }
}

pub(super) fn note<T: PartialEq>(seen: &mut Vec<T>, item: T) {
    if !seen.contains(&item) {
        seen.push(item);
    }
}

/// A question that offers the most similar known name, if any is similar.
pub(super) fn closest<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Option<String> {
    let name = name.to_lowercase();
    let distances = known.map(|known| (strsim::osa_distance(&name, &known.to_lowercase()), known));
    let (distance, best) = distances.min_by_key(|(distance, _)| *distance)?;
    (distance <= name.len().div_ceil(3)).then(|| format!("did you mean `{best}`?"))
}
