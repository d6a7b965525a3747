//! Lowers operators, functions and loops, all of which the parser presents as calls.

use cel::common::ast::{CallExpr, Expr as Syntax, IdedExpr, LiteralValue, operators};
use chrono_tz::Tz;

use super::ExprError;
use super::datum::parse_duration;
use super::lower::{Lowered, Lowering, closest, note};
use super::tree::{Function, Kind, Loop, Node, Operator};
use crate::Value;
use crate::calendar::parse_time;

/// Every function, with an example of its use.
const USAGE: [(&str, &str); 16] = [
    ("succeeded", "succeeded('walls')"),
    ("evidence_of", "evidence_of('walls').height"),
    ("has", "has(evidence.note)"),
    ("min", "min(price, 500)"),
    ("max", "max(price, 500)"),
    ("size", "size(evidence.photos)"),
    ("timestamp", "timestamp('2027-03-01T09:00:00Z')"),
    ("duration", "duration('72h')"),
    ("contains", "evidence.note.contains('dry')"),
    ("startsWith", "evidence.code.startsWith('A')"),
    ("endsWith", "evidence.file.endsWith('.pdf')"),
    ("exists", "evidence.depths.exists(d, d > 2)"),
    ("all", "evidence.depths.all(d, d > 2)"),
    ("exists_one", "evidence.depths.exists_one(d, d > 2)"),
    ("map", "evidence.rooms.map(r, r.area)"),
    ("filter", "evidence.depths.filter(d, d > 2)"),
];

impl Lowering<'_> {
    pub fn call(&mut self, tree: &IdedExpr, call: &CallExpr) -> Lowered {
        let name = call.func_name.as_str();
        match (name, call.target.as_deref(), call.args.as_slice()) {
            (operators::IN, None, [key, owner]) if is_record(owner) && text_of(key).is_some() => {
                self.presence(owner, text_of(key).unwrap_or_default(), self.offset(key))
            }
            _ if binary(tree).is_some() => self.chain(tree),
            (operators::LOGICAL_AND | operators::LOGICAL_OR, None, [left, right]) => {
                let operands = Box::new([self.expect(left, Kind::Boolean)?, self.expect(right, Kind::Boolean)?]);
                Ok((Node::Logic { decided_by: name == operators::LOGICAL_OR, operands }, Kind::Boolean))
            }
            (operators::LOGICAL_NOT, None, [operand]) => {
                Ok((Node::Not(Box::new(self.expect(operand, Kind::Boolean)?)), Kind::Boolean))
            }
            (operators::NEGATE, None, [operand]) => {
                Ok((Node::Negate(Box::new(self.expect(operand, Kind::Number)?)), Kind::Number))
            }
            (operators::CONDITIONAL, None, [condition, then, otherwise]) => {
                self.conditional(condition, then, otherwise)
            }
            (operators::INDEX, None, [owner, key]) => self.index(owner, key),
            ("has", None, [IdedExpr { expr: Syntax::Select(select), .. }]) => {
                self.presence(&select.operand, &select.field, self.offset(&call.args[0]) + 1)
            }
            ("succeeded", None, [id]) => Ok((Node::Succeeded(self.activity(id)?), Kind::Boolean)),
            ("evidence_of", None, [id]) => Ok((Node::EvidenceOf(self.activity(id)?), Kind::Map)),
            ("min", None, arguments @ [_, ..]) => self.extreme(Function::Min, arguments),
            ("max", None, arguments @ [_, ..]) => self.extreme(Function::Max, arguments),
            ("size", None, [owner]) | ("size", Some(owner), []) => {
                let owner = self.one_of(owner, &[Kind::List, Kind::Map, Kind::Text])?;
                Ok((Node::Call(Function::Size, vec![owner]), Kind::Number))
            }
            ("timestamp", None, [text]) => self.conversion(Function::Timestamp, Kind::Time, text),
            ("duration", None, [text]) => self.conversion(Function::Duration, Kind::Duration, text),
            ("contains", Some(text), [part]) => self.text_test(Function::Contains, text, part),
            ("startsWith", Some(text), [part]) => self.text_test(Function::StartsWith, text, part),
            ("endsWith", Some(text), [part]) => self.text_test(Function::EndsWith, text, part),
            (_, Some(over), [IdedExpr { expr: Syntax::Ident(local), .. }, rest @ ..]) => {
                self.looping(name, over, local, rest).unwrap_or_else(|| Err(self.misuse(tree, name)))
            }
            _ => Err(self.misuse(tree, name)),
        }
    }

    fn misuse(&self, tree: &IdedExpr, name: &str) -> ExprError {
        // A call's span is its opening bracket.
        let offset = self.offset(tree).saturating_sub(name.len());
        if let Some((_, example)) = USAGE.iter().find(|(known, _)| *known == name) {
            return ExprError::new(
                offset,
                format!("`{name}` is not called like this"),
                format!("write it as in `{example}`"),
            );
        }
        let names = USAGE.map(|(known, _)| known);
        let help =
            closest(name, names.into_iter()).unwrap_or_else(|| format!("the functions are {}", names.join(", ")));
        ExprError::new(offset, format!("unknown function `{name}`"), help)
    }

    fn chain(&mut self, tree: &IdedExpr) -> Lowered {
        let mut steps = Vec::new();
        let mut leftmost = tree;
        while let Some((operator, left, right)) = binary(leftmost) {
            steps.push((leftmost, operator, right));
            leftmost = left;
        }
        let (first, mut kind) = self.lower(leftmost)?;
        let mut rest = Vec::new();
        for (at, operator, right) in steps.into_iter().rev() {
            let (right, right_kind) = self.lower(right)?;
            kind = operator.result(kind, right_kind).ok_or_else(|| {
                let left = if rest.is_empty() { first.describe(kind) } else { kind.to_string() };
                self.error(at, operator.mismatch(&left, &right.describe(right_kind)), operator.help())
            })?;
            rest.push((operator, right));
        }
        Ok((Node::Chain(Box::new(first), rest), kind))
    }

    fn conditional(&mut self, condition: &IdedExpr, then: &IdedExpr, otherwise: &IdedExpr) -> Lowered {
        let condition = self.expect(condition, Kind::Boolean)?;
        let (first, first_kind) = self.lower(then)?;
        let (second, second_kind) = self.lower(otherwise)?;
        if Operator::Equal.result(first_kind, second_kind).is_none() {
            let message = format!("one branch gives {first_kind} and the other {second_kind}");
            return Err(self.error(otherwise, message, "give both branches of `? :` the same type"));
        }
        let kind = if first_kind == second_kind { first_kind } else { Kind::Any };
        Ok((Node::Conditional(Box::new([condition, first, second])), kind))
    }

    fn index(&mut self, owner: &IdedExpr, key: &IdedExpr) -> Lowered {
        if let Some(name) = text_of(key) {
            return self.field(owner, name, self.offset(key));
        }
        let operands = [self.one_of(owner, &[Kind::List, Kind::Map])?, self.lower(key)?.0];
        Ok((Node::Index(Box::new(operands)), Kind::Any))
    }

    fn presence(&mut self, owner: &IdedExpr, name: &str, offset: usize) -> Lowered {
        let outer = std::mem::replace(&mut self.testing, true);
        let field = self.field(owner, name, offset);
        self.testing = outer;
        match field?.0 {
            Node::Field(owner, name) => Ok((Node::Has(owner, name), Kind::Boolean)),
            _ => Err(ExprError::new(offset, "`has` tests a field", "write it as in `has(evidence.note)`")),
        }
    }

    fn activity(&mut self, id: &IdedExpr) -> Result<String, ExprError> {
        let Some(name) = text_of(id) else {
            return Err(self.error(id, "an activity must be named in quotes", "write it as in `succeeded('walls')`"));
        };
        if !(self.context.is_activity)(name) {
            let help = match near_spellings(name).find(|near| (self.context.is_activity)(near)) {
                Some(near) => format!("did you mean `{near}`?"),
                None => "use the `id` of an activity in this contract".to_owned(),
            };
            return Err(self.error(id, format!("unknown activity `{name}`"), help));
        }
        note(&mut self.reads.activities, name.to_owned());
        Ok(name.to_owned())
    }

    fn extreme(&mut self, function: Function, arguments: &[IdedExpr]) -> Lowered {
        if let [list] = arguments {
            return Ok((Node::Call(function, vec![self.one_of(list, &[Kind::List, Kind::Number])?]), Kind::Any));
        }
        let mut nodes = Vec::new();
        let mut common = Kind::Any;
        for argument in arguments {
            let (node, kind) = self.lower(argument)?;
            if Operator::Less.result(common, kind).is_none() {
                let message = format!("cannot order {common} and {}", node.describe(kind));
                return Err(self.error(argument, message, Operator::Less.help()));
            }
            // Text may stand for a time, so it settles nothing.
            common = if matches!(kind, Kind::Any | Kind::Text) && common != Kind::Any { common } else { kind };
            nodes.push(node);
        }
        Ok((Node::Call(function, nodes), common))
    }

    fn conversion(&mut self, function: Function, kind: Kind, text: &IdedExpr) -> Lowered {
        let node = self.one_of(text, &[Kind::Text, kind])?;
        if let Node::Literal(Value::Text(literal)) = &node {
            if kind == Kind::Time {
                parse_time(literal, Tz::UTC).map_err(|why| self.error(text, why, "name a real date, year first"))?;
            } else if parse_duration(literal).is_none() {
                let help = "use the units h, m and s, as in '72h' or '1h30m'";
                return Err(self.error(text, format!("`{literal}` is not a duration"), help));
            }
        }
        Ok((Node::Call(function, vec![node]), kind))
    }

    fn text_test(&mut self, function: Function, text: &IdedExpr, part: &IdedExpr) -> Lowered {
        Ok((Node::Call(function, vec![self.expect(text, Kind::Text)?, self.expect(part, Kind::Text)?]), Kind::Boolean))
    }

    /// Gives nothing if this is no loop.
    fn looping(&mut self, name: &str, over: &IdedExpr, local: &str, rest: &[IdedExpr]) -> Option<Lowered> {
        let (stages, result): (&[Loop], _) = match (name, rest.len()) {
            ("exists", 1) => (&[Loop::Exists], Kind::Boolean),
            ("all", 1) => (&[Loop::All], Kind::Boolean),
            ("exists_one" | "existsOne", 1) => (&[Loop::ExistsOne], Kind::Boolean),
            ("filter", 1) => (&[Loop::Filter], Kind::List),
            ("map", 1) => (&[Loop::Map], Kind::List),
            ("map", 2) => (&[Loop::Filter, Loop::Map], Kind::List),
            _ => return None,
        };
        let lowered = self.one_of(over, &[Kind::List, Kind::Map]).and_then(|over| {
            self.locals.push(local.to_owned());
            let node = stages.iter().zip(rest).try_fold(over, |over, (&kind, body)| {
                let body = self.expect(body, if kind == Loop::Map { Kind::Any } else { Kind::Boolean })?;
                Ok(Node::Loop { kind, over: Box::new(over), body: Box::new(body) })
            });
            self.locals.pop();
            node
        });
        Some(lowered.map(|node| (node, result)))
    }

    fn one_of(&mut self, tree: &IdedExpr, kinds: &[Kind]) -> Result<Node, ExprError> {
        let (node, kind) = self.lower(tree)?;
        if kinds.iter().any(|&allowed| kind.fits(allowed)) {
            return Ok(node);
        }
        let allowed = kinds.iter().map(Kind::to_string).collect::<Vec<_>>().join(" or ");
        Err(self.error(tree, format!("{} cannot be used here", node.describe(kind)), format!("use {allowed}")))
    }
}

/// The parts of an operation that belongs in a chain. `'field' in evidence` does not: it is a presence test.
fn binary(tree: &IdedExpr) -> Option<(Operator, &IdedExpr, &IdedExpr)> {
    let Syntax::Call(call) = &tree.expr else { return None };
    let [left, right] = call.args.as_slice() else { return None };
    let operator = Operator::named(&call.func_name)?;
    let is_presence_test = operator == Operator::In && is_record(right) && text_of(left).is_some();
    (!is_presence_test).then_some((operator, left, right))
}

fn is_record(tree: &IdedExpr) -> bool {
    match &tree.expr {
        Syntax::Ident(name) => name == "evidence" || name == "terms",
        Syntax::Call(call) => call.func_name == "evidence_of",
        _ => false,
    }
}

fn text_of(tree: &IdedExpr) -> Option<&str> {
    match &tree.expr {
        Syntax::Literal(LiteralValue::String(text)) => Some(text.inner()),
        _ => None,
    }
}

/// The ids one slip of the keyboard away. Trying these costs the same however many activities there are.
fn near_spellings(id: &str) -> impl Iterator<Item = String> {
    let letters = || ('a'..='z').chain('A'..='Z').chain('0'..='9').chain(['-', '_', '.']);
    let places = (0..=id.len().min(64)).filter_map(|at| id.split_at_checked(at));
    let slips = places.flat_map(move |(head, tail)| {
        let mut rest = tail.chars();
        let (first, after) = (rest.next(), rest.as_str());
        let swapped = first.zip(rest.next()).map(|(a, b)| format!("{head}{b}{a}{}", rest.as_str()));
        let typed = letters().flat_map(move |c| [format!("{head}{c}{tail}"), format!("{head}{c}{after}")]);
        swapped.into_iter().chain([format!("{head}{after}")]).chain(typed)
    });
    [id.to_lowercase(), id.to_uppercase()].into_iter().chain(slips)
}
