//! Follows `checks.properties` along a run, with a few bits for each pair of points.

use pacta_engine::definition::Formula;
use pacta_engine::{Definition, Point};

use crate::focus::Question;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Seen {
    a: bool,
    b: bool,
    /// Some `b` came after an `a`.
    b_after_a: bool,
    /// Some `b` came before any `a`.
    b_first: bool,
    /// The latest `a` has had no `b` after it.
    a_last: bool,
}

#[derive(Default)]
pub struct Monitor {
    pairs: Vec<(Point, Point)>,
}

impl Monitor {
    pub fn of(definition: &Definition, question: Question) -> Self {
        let mut monitor = Self::default();
        if question == Question::Checks {
            definition.checks.properties.iter().for_each(|property| monitor.add(&property.holds));
        }
        monitor
    }

    fn add(&mut self, formula: &Formula) {
        match formula {
            Formula::Not(inner) => self.add(inner),
            Formula::And(parts) | Formula::Or(parts) => parts.iter().for_each(|part| self.add(part)),
            atom => self.pairs.extend(pair_of(atom).filter(|pair| !self.pairs.contains(pair))),
        }
    }

    pub fn points(&self) -> impl Iterator<Item = Point> {
        self.pairs.iter().flat_map(|&(a, b)| [a, b])
    }

    pub fn start(&self) -> Vec<Seen> {
        vec![Seen::default(); self.pairs.len()]
    }

    pub fn observe(&self, seen: &mut [Seen], point: Point) {
        for (&(a, b), seen) in self.pairs.iter().zip(seen) {
            if point == b {
                *seen = Seen {
                    b: true,
                    b_after_a: seen.b_after_a || seen.a,
                    b_first: seen.b_first || !seen.a,
                    a_last: false,
                    ..*seen
                };
            }
            if point == a {
                (seen.a, seen.a_last) = (true, true);
            }
        }
    }

    pub fn holds(&self, formula: &Formula, seen: &[Seen]) -> bool {
        let position = pair_of(formula).and_then(|pair| self.pairs.iter().position(|known| *known == pair));
        let own = position.map(|position| seen[position]).unwrap_or_default();
        match formula {
            Formula::Eventually(_) => own.a,
            Formula::LeadsTo(..) => !own.a_last,
            Formula::Precedes(..) => !own.b_first,
            Formula::Triggers(..) => own.b_after_a || !own.a && !own.b,
            Formula::Together(..) => own.a == own.b,
            Formula::Excludes(..) => !(own.a && own.b),
            Formula::Not(inner) => !self.holds(inner, seen),
            Formula::And(parts) => parts.iter().all(|part| self.holds(part, seen)),
            Formula::Or(parts) => parts.iter().any(|part| self.holds(part, seen)),
        }
    }
}

fn pair_of(formula: &Formula) -> Option<(Point, Point)> {
    use Formula::{Eventually, Excludes, LeadsTo, Precedes, Together, Triggers};
    match *formula {
        Eventually(a) => Some((a, a)),
        LeadsTo(a, b) | Precedes(a, b) | Triggers(a, b) | Together(a, b) | Excludes(a, b) => Some((a, b)),
        _ => None,
    }
}
