//! The checked form of an expression.

use std::fmt;

use super::Type;
use crate::Value;

#[derive(Debug)]
pub(super) enum Node {
    Literal(Value),
    Variable(Variable),
    /// The variable of an enclosing loop, counted from the outermost.
    Local(usize),
    Succeeded(String),
    EvidenceOf(String),
    Field(Box<Node>, String),
    Has(Box<Node>, String),
    Index(Box<[Node; 2]>),
    List(Vec<Node>),
    Map(Vec<(Node, Node)>),
    Not(Box<Node>),
    Negate(Box<Node>),
    /// `||` when one true operand decides, `&&` when one false operand does.
    Logic {
        decided_by: bool,
        operands: Box<[Node; 2]>,
    },
    Conditional(Box<[Node; 3]>),
    /// Operators applied from left to right. It is flat, so that a long sum needs no deep recursion.
    Chain(Box<Node>, Vec<(Operator, Node)>),
    Call(Function, Vec<Node>),
    Loop {
        kind: Loop,
        over: Box<Node>,
        body: Box<Node>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Variable {
    Evidence,
    Terms,
    Price,
    Cost,
    Enabled,
    Attempt,
    StartedAt,
    EndedAt,
}

pub(super) const VARIABLES: [(&str, Variable, Kind); 8] = [
    ("evidence", Variable::Evidence, Kind::Map),
    ("terms", Variable::Terms, Kind::Map),
    ("price", Variable::Price, Kind::Number),
    ("cost", Variable::Cost, Kind::Number),
    ("attempt", Variable::Attempt, Kind::Number),
    ("started_at", Variable::StartedAt, Kind::Time),
    ("ended_at", Variable::EndedAt, Kind::Time),
    ("enabled", Variable::Enabled, Kind::Number),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    In,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Function {
    Min,
    Max,
    Size,
    Contains,
    StartsWith,
    EndsWith,
    Timestamp,
    Duration,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Loop {
    Exists,
    All,
    ExistsOne,
    Map,
    Filter,
}

/// The type of a sub-expression, as far as it is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Any,
    Null,
    Boolean,
    Number,
    Text,
    Time,
    Duration,
    List,
    Map,
}

/// What an expression refers to, each thing once, in order of appearance.
#[derive(Debug, Default)]
pub(super) struct Reads {
    pub evidence: bool,
    pub evidence_fields: Vec<String>,
    pub required_evidence: Vec<String>,
    pub evidence_of: Vec<(String, String)>,
    pub activities: Vec<String>,
    pub terms: Vec<String>,
}

impl Node {
    /// How a message refers to this node, if it is a variable or a path of fields from one.
    pub fn name(&self) -> Option<String> {
        match self {
            Node::Variable(variable) => VARIABLES.iter().find(|entry| entry.1 == *variable).map(|entry| entry.0.into()),
            Node::EvidenceOf(activity) => Some(format!("evidence_of('{activity}')")),
            Node::Field(owner, field) => Some(format!("{}.{field}", owner.name()?)),
            Node::Call(Function::Timestamp, arguments) => arguments.first()?.name(),
            _ => None,
        }
    }

    /// Such as "`evidence.coats` (text)", or the type alone.
    pub fn describe(&self, kind: Kind) -> String {
        match self.name() {
            Some(name) if kind == Kind::Any => format!("`{name}`"),
            Some(name) => format!("`{name}` ({kind})"),
            None => kind.to_string(),
        }
    }
}

impl Kind {
    pub fn of(value: &Value) -> Kind {
        match value {
            Value::Null => Kind::Null,
            Value::Bool(_) => Kind::Boolean,
            Value::Number(_) => Kind::Number,
            Value::Text(_) => Kind::Text,
            Value::List(_) => Kind::List,
            Value::Map(_) => Kind::Map,
        }
    }

    pub fn fits(self, other: Kind) -> bool {
        self == other || self == Kind::Any || other == Kind::Any
    }
}

impl From<Type> for Kind {
    fn from(declared: Type) -> Kind {
        match declared {
            Type::Any => Kind::Any,
            Type::Boolean => Kind::Boolean,
            Type::Number => Kind::Number,
            Type::Text => Kind::Text,
            Type::Time => Kind::Time,
            Type::List => Kind::List,
            Type::Map => Kind::Map,
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Kind::Any => "a value",
            Kind::Null => "null",
            Kind::Boolean => "a boolean",
            Kind::Number => "a number",
            Kind::Text => "text",
            Kind::Time => "a time",
            Kind::Duration => "a duration",
            Kind::List => "a list",
            Kind::Map => "a map",
        })
    }
}
