//! Terms of the t-calculus, and the words in which their behaviour is told.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Sequence,
    Parallel,
    InternalChoice,
    SpeculativeChoice,
    Alternative,
    BackwardHandling,
    ForwardHandling,
    ProgrammableCompensation,
}

#[derive(Clone, Debug)]
pub enum Term {
    Basic(char),
    Composite(Operator, Box<Term>, Box<Term>),
}

/// A terminal state: successful, aborted, failed, compensated or half-compensated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum State {
    Suc,
    Abt,
    Fal,
    Cmp,
    Hap,
}

/// The terminal actions of basic transactions, in order.
pub type Trace = Vec<(char, State)>;

/// One way in which a whole term ends. The trace of `Cmp` or `Hap` begins with the success that is undone.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Outcome {
    pub state: State,
    pub trace: Trace,
}

impl Operator {
    pub fn of(self, left: impl Into<Term>, right: impl Into<Term>) -> Term {
        Term::Composite(self, Box::new(left.into()), Box::new(right.into()))
    }

    pub fn is_concurrent(self) -> bool {
        matches!(self, Self::Parallel | Self::SpeculativeChoice)
    }
}

impl From<char> for Term {
    fn from(name: char) -> Self {
        Self::Basic(name)
    }
}

impl Term {
    /// The names of its basic transactions, joined. No name is used twice, so this tells sub-terms apart.
    pub fn id(&self) -> String {
        match self {
            Self::Basic(name) => name.to_string(),
            Self::Composite(_, left, right) => left.id() + &right.id(),
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}:", self.state)?;
        self.trace.iter().try_for_each(|(name, state)| write!(f, " {name}.{state:?}"))
    }
}
