//! Resolves what a contract's keys refer to: activities, points and the names in expressions.

use std::cell::RefCell;
use std::collections::HashMap;

use super::header::Header;
use super::outline::Outline;
use super::{ActivityId, Condition, keys};
use crate::diagnostic::{closest, quote, suggest};
use crate::document::table::spellings;
use crate::document::{Node, Reader, is_odd_space};
use crate::expr::{Context, Type};
use crate::point::{Milestone, Point};
use crate::{Expr, Location, Name};

pub(super) struct Scope<'a> {
    pub reader: &'a Reader,
    pub header: &'a Header,
    pub outlines: &'a [Outline<'a>],
    pub by_name: &'a HashMap<Name, ActivityId>,
    pub references: RefCell<References>,
    /// Parsing an expression costs more than all else in an activity, and large contracts repeat theirs.
    compiled: RefCell<HashMap<ExpressionKey<'a>, Expr>>,
}

/// The source, the expected type, the declared evidence, and whether `enabled` can be read.
type ExpressionKey<'a> = (String, Type, &'a [(String, Type)], bool);

/// What the keys read so far say about other activities than their own.
#[derive(Default)]
pub(super) struct References {
    pub calls: Vec<Call>,
    pub relative_points: Vec<Point>,
    pub fields: Vec<(ActivityId, String)>,
}

/// A `with`, `undo_with` or `replace_with`.
pub(super) struct Call {
    pub handler: ActivityId,
    pub caller: ActivityId,
    pub location: Location,
}

/// A point's text, split but not resolved.
struct WrittenPoint<'a> {
    activity: Option<&'a str>,
    milestone: Milestone,
    ancestor: Option<&'a str>,
}

impl<'a> std::ops::Index<ActivityId> for Scope<'a> {
    type Output = Outline<'a>;

    fn index(&self, id: ActivityId) -> &Outline<'a> {
        &self.outlines[id.index()]
    }
}

impl<'a> Scope<'a> {
    pub fn new(
        reader: &'a Reader,
        header: &'a Header,
        outlines: &'a [Outline<'a>],
        by_name: &'a HashMap<Name, ActivityId>,
    ) -> Self {
        Self { reader, header, outlines, by_name, references: RefCell::default(), compiled: RefCell::default() }
    }

    pub fn into_references(self) -> References {
        self.references.into_inner()
    }

    pub fn ids(&self) -> impl Iterator<Item = ActivityId> + use<> {
        (0..self.outlines.len() as u32).map(ActivityId)
    }

    /// An activity's id as a message shows it.
    pub fn quoted(&self, id: ActivityId) -> String {
        quote(&self[id].name)
    }

    pub fn find(&self, name: &str, location: Location) -> Option<ActivityId> {
        self.by_name.get(name).copied().or_else(|| {
            let known = self.outlines.iter().map(|outline| &*outline.name).filter(|name| !name.is_empty());
            if self.reader.is_full() {
                return None;
            }
            let help = match closest(name, known) {
                Some(meant) => format!("did you mean {}?", quote(meant)),
                None => "use the `id` of an activity in this contract, or add one with this id".to_owned(),
            };
            self.reader.refuse(location, format!("unknown activity {}", quote(name)), help)
        })
    }

    pub fn named(&self, node: &Node) -> Option<ActivityId> {
        self.find(self.reader.scalar(node, "an activity's id", "walls")?, node.location)
    }

    /// A point of this contract. Without an activity it is one of `own`.
    pub fn point(&self, node: &Node, own: ActivityId) -> Option<Point> {
        let WrittenPoint { activity, milestone, ancestor } = self.split_point(node)?;
        let activity = activity.map_or(Some(own), |name| self.find(name, node.location))?;
        let activity = if milestone == Milestone::Signed { ActivityId::ROOT } else { activity };
        let Some(ancestor) = ancestor else {
            return Some(Point { activity, milestone, relative_to: None });
        };

        let location = node.location_at(node.text()?.len() - ancestor.len());
        if !matches!(milestone, Milestone::WeakCommit | Milestone::StrongCommit) {
            let help = "only `weak_commit` and `strong_commit` are relative to an ancestor: remove the `@` part";
            return self.reader.refuse(location, format!("`{milestone}` takes no ancestor"), help);
        }
        let point = Point { activity, milestone, relative_to: Some(self.ancestor(activity, ancestor, location)?) };
        self.references.borrow_mut().relative_points.push(point);
        Some(point)
    }

    fn ancestor(&self, of: ActivityId, name: &str, location: Location) -> Option<ActivityId> {
        let ancestor = self.find(name, location)?;
        let ancestors = std::iter::successors(self[of].parent, |&id| self[id].parent);
        ancestors.clone().find(|&id| id == ancestor).or_else(|| {
            let help = match self[of].parent {
                Some(_) => suggest("", ancestors.map(|id| &*self[id].name)),
                None => "the contract itself has no ancestor: remove the `@` part".to_owned(),
            };
            self.reader.refuse(location, format!("{} is not an ancestor of {}", quote(name), self.quoted(of)), help)
        })
    }

    fn split_point<'n>(&self, node: &'n Node) -> Option<WrittenPoint<'n>> {
        let text = self.reader.scalar(node, "a point", "walls.success")?;
        let (local, ancestor) = text.split_once('@').map_or((text, None), |(local, rest)| (local, Some(rest)));
        let (activity, event) = local.rsplit_once('.').map_or((None, local), |(id, event)| (Some(id), event));
        if let Some(milestone) = Milestone::parse(event) {
            return Some(WrittenPoint { activity, milestone, ancestor });
        }
        if self.by_name.contains_key(local) && closest(event, spellings!(Milestone)).is_none() {
            let help = format!("add one, like {}", quote(&format!("{local}.success")));
            return self.reader.refuse(node.location, format!("the point {} names no event", quote(text)), help);
        }
        self.reader.unknown(node.location_at(local.len() - event.len()), "event", event, spellings!(Milestone))
    }

    /// A point of this contract or of another one.
    pub fn condition(&self, node: &Node, own: ActivityId) -> Option<Condition> {
        if !node.is_map() {
            return self.point(node, own).map(Condition::Local);
        }
        let fields = self.reader.fields(node, &keys::FOREIGN_POINT)?;
        let contract = fields.read("contract", |node| self.reader.name(node));
        let point = fields.get("point")?;
        match self.split_point(point)? {
            WrittenPoint { activity: Some(activity), milestone, ancestor: None } if !activity.is_empty() => {
                Some(Condition::Foreign { contract: contract?, activity: activity.into(), milestone })
            }
            _ => {
                let help = "name the other contract's activity and no ancestor, like `walls.success`";
                self.reader.expected(point, "`activity.event`", help)
            }
        }
    }

    /// A condition over the evidence of `about`.
    pub fn predicate(&self, node: &Node, about: ActivityId) -> Option<Expr> {
        self.noted(self.expression(node, Type::Boolean, Some(about), false))
    }

    /// Notes the fields that a predicate or price reads of other activities, whose reports must then have them.
    pub fn noted(&self, expression: Option<Expr>) -> Option<Expr> {
        expression.inspect(|expression| {
            let reads = expression.evidence_read_of().iter();
            let reads =
                reads.filter_map(|(activity, field)| Some((*self.by_name.get(activity.as_str())?, field.clone())));
            self.references.borrow_mut().fields.extend(reads);
        })
    }

    /// `enabled` says whether the expression can read the enabled amount.
    pub fn expression(&self, node: &Node, expects: Type, about: Option<ActivityId>, enabled: bool) -> Option<Expr> {
        let source =
            self.reader.scalar(node, "an expression", "evidence.coats >= 2").filter(|_| !self.reader.is_full())?;
        let declared = about.map_or(&[][..], |id| &self.outlines[id.index()].evidence_types);
        let key = (source.to_owned(), expects, declared, enabled);
        if let Some(known) = self.compiled.borrow().get(&key) {
            return Some(known.clone());
        }
        let context = Context {
            expects,
            evidence: Some(declared).filter(|declared| !declared.is_empty()),
            terms: &self.header.terms,
            is_activity: &|name| self.by_name.contains_key(name),
            enabled,
        };
        match Expr::parse(source, &context) {
            Ok(expression) => {
                self.refuse_split_number(node, source)?;
                Some(self.compiled.borrow_mut().entry(key).or_insert(expression).clone())
            }
            Err(error) if source.get(error.offset..).is_some_and(|rest| rest.starts_with(is_odd_space)) => {
                let help = "type an ordinary space in its place, or none inside a number";
                self.reader.refuse(node.location_at(error.offset), "this is a non-breaking or special space", help)
            }
            Err(error) => self.reader.refuse(node.location_at(error.offset), error.message, error.help),
        }
    }
}
