//! What the pictures are made from.

use chrono::NaiveDate;
use pacta_engine::{Closure, Commitment, Currency, Name, Status};
use rust_decimal::Decimal;

/// An activity and what lies inside it. Nodes and flows refer to each other by index.
pub struct Shape {
    /// The top, which is always there, and then each node after its parent.
    pub nodes: Vec<Node>,
    pub flows: Vec<Flow>,
}

pub struct Node {
    pub id: Name,
    pub title: String,
    pub parent: Option<usize>,
    pub children: Vec<usize>,
    /// `None` in a contract file that has not been run.
    pub status: Option<Status>,
    pub executed: bool,
    pub start: Option<usize>,
    pub next: Option<usize>,
    pub is_handler: bool,
    /// `None` if the viewer sees only the outline.
    pub deal: Option<Deal>,
}

/// What an activity's performer and client know of it.
pub struct Deal {
    pub performer: Party,
    pub client: Party,
    pub commitment: Commitment,
    pub closure: Closure,
    /// Whether its last report was of the whole work.
    pub complete: bool,
    pub undo: Undo,
    pub currency: Currency,
    pub enabled: Decimal,
    pub paid: Decimal,
    pub differences: Vec<Difference>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Party {
    pub role: Name,
    pub name: String,
}

/// How an activity would be undone.
pub enum Undo {
    Ordinary,
    Impossible,
    Needless,
    /// By the handler activity with this title.
    With(String),
}

#[derive(Clone, Copy)]
pub enum Difference {
    ExecutedNotEnabled,
    EnabledNotPaid,
    PaidNotExecuted,
    RefundDue,
}

/// One operand of a ce-predicate.
pub struct Flow {
    pub form: Form,
    pub operands: Vec<usize>,
}

pub enum Form {
    Node(usize),
    /// An activity that the viewer does not see.
    Hidden,
    Sequence,
    All,
    First,
    Choose,
    Race,
    AtLeast {
        needed: u32,
        keep_rest: bool,
    },
    If(String),
}

pub struct Conversation {
    pub title: String,
    pub lines: Vec<Line>,
}

pub enum Line {
    Message(Message),
    Note(String),
    /// Opens a box of branches, which run together or are options.
    Begin {
        label: String,
        together: bool,
    },
    Branch {
        together: bool,
    },
    End,
}

pub struct Message {
    pub from: Party,
    pub to: Party,
    pub activity: Name,
    pub text: String,
    pub kind: MessageKind,
    pub day: Option<NaiveDate>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MessageKind {
    Request,
    Result,
    Fault,
    Compensation,
    Payment,
}

pub struct Chart {
    pub title: String,
    pub panels: Vec<Panel>,
}

/// Money that goes one way, in one currency.
pub struct Panel {
    pub title: String,
    pub currency: Currency,
    /// The totals at the end of each day on which one changed, oldest first.
    pub levels: Vec<Level>,
}

#[derive(Clone, Copy, Default)]
pub struct Level {
    pub day: NaiveDate,
    pub enabled: Decimal,
    pub retained: Decimal,
    pub paid: Decimal,
}

/// The steps of one composition that cannot be undone, and the orders that they can come in.
pub struct PivotGraph {
    pub title: String,
    /// The id and title of each.
    pub pivots: Vec<(Name, String)>,
    /// From a pivot, or from the start, to one that can come next.
    pub edges: Vec<(Option<usize>, usize)>,
    /// Whether the viewer may be missing some.
    pub is_partial: bool,
}
