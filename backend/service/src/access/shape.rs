//! What the pictures may show one viewer. It needs no database, so a file is cut by the same rules of sight.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use chrono_tz::Tz;
use pacta_engine::definition::{self, CompensationMethod, FlowId};
use pacta_engine::{ActivityId, Contract, ContractStatus, Event, Name, RefusalCode};
use pacta_formats::draw::{Deal, Difference, Flow, Form, Node, Party, PivotGraph, Shape, Undo};

use super::{ContractView, EventFilter, Sight, Viewer};
use crate::Error;
use crate::load::Stored;

/// A contract and who is looking at it.
pub(crate) struct Subject {
    viewer: Viewer,
    stored: Arc<Stored>,
}

impl ContractView {
    pub(crate) fn subject(&self) -> Subject {
        Subject { viewer: self.viewer.clone(), stored: self.stored.clone() }
    }

    /// The events, of one kind or of all, that the viewer may know in full.
    pub(crate) async fn visible_events(&self, kind: Option<&str>) -> Result<Vec<Event>, Error> {
        let subject = self.subject();
        let filter = EventFilter { kind: kind.map(str::to_owned), ..EventFilter::default() };
        Ok(self.scan(&filter, usize::MAX, |_, entry| subject.visible(entry.event)).await?.items)
    }
}

impl Subject {
    pub(crate) fn unstored(viewer: &Viewer, contract: Contract) -> Result<Self, Error> {
        if !viewer.has_part_in(&contract) {
            return Err(Error::refusal(RefusalCode::NotFound, "org", "this organisation has no part in the contract"));
        }
        let stored = Arc::new(Stored::new(contract.definition().root().name.clone(), contract));
        Ok(Self { viewer: viewer.clone(), stored })
    }

    pub(crate) fn visible(&self, event: Event) -> Option<Event> {
        let sight = self.sight();
        let id = sight.definition.find(&event.activity).filter(|_| sight.is_party())?;
        sight.fact(id, &event.fact).then(|| Event { fact: sight.masked(event.fact), ..event })
    }

    pub(crate) fn timezone(&self) -> Tz {
        self.sight().definition.timezone
    }

    pub(crate) fn is_unsigned(&self) -> bool {
        self.stored.contract.status() == ContractStatus::Proposed
    }

    /// `None` for a viewer who is not one organisation.
    pub(crate) fn own_roles(&self) -> Option<Vec<Name>> {
        self.viewer.org().map(|_| self.viewer.roles_in(self.sight().definition))
    }

    pub(crate) fn party(&self, role: &Name) -> Party {
        let name = self.sight().definition.party(role).map_or_else(|| role.to_string(), |party| party.name.clone());
        Party { role: role.clone(), name }
    }

    /// The visible activities from `top` down, or from the root.
    pub(crate) fn shape(&self, top: Option<&str>) -> Result<Shape, Error> {
        let (sight, definition) = (self.sight(), self.sight().definition);
        let missing = || Error::refusal(RefusalCode::NotFound, "activity", "the contract has no activity with this id");
        let top = top.map_or(Some(ActivityId::ROOT), |name| sight.find(name)).ok_or_else(missing)?;
        let ids: Vec<_> = std::iter::once(top).chain(definition.insides(top).filter(|&id| sight.outline(id))).collect();
        let places: HashMap<_, _> = ids.iter().copied().zip(0..).collect();
        let mut shape = Shape { nodes: Vec::new(), flows: Vec::new() };
        for (place, &id) in ids.iter().enumerate() {
            let activity = &definition[id];
            let mut copy = |flow| self.copy_flow(flow, &places, &mut shape.flows);
            let start = activity.start.filter(|_| sight.details(id) && sight.insides(id)).map(&mut copy);
            let next = activity.next.filter(|_| sight.details(id) && id != top).map(&mut copy);
            let parent = definition.ancestors(id).find_map(|ancestor| places.get(&ancestor).copied());
            if let Some(parent) = parent {
                shape.nodes[parent].children.push(place);
            }
            shape.nodes.push(Node { parent, start, next, ..self.node(id) });
        }
        for (ids, difference) in self.differences(top) {
            for &place in ids.iter().filter_map(|id| places.get(id)) {
                shape.nodes[place].deal.iter_mut().for_each(|deal| deal.differences.push(difference));
            }
        }
        Ok(shape)
    }

    /// The pivots of the top of a shape, as far as the viewer knows how they are undone and ordered.
    pub(crate) fn pivot_graph(&self, top: &Node) -> PivotGraph {
        let (sight, definition) = (self.sight(), self.sight().definition);
        let composite = sight.find(&top.id).filter(|&id| sight.details(id) && sight.insides(id));
        let known = |name: &Name| sight.find(name).filter(|&id| sight.details(id)).map(ActivityId::index);
        let all = composite.map(|id| pacta_verify::pivot_graph(definition, id)).unwrap_or_default();
        let seen: BTreeSet<_> = all.iter().filter_map(|edge| known(&edge.to)).collect();
        let pivots = definition.ids().filter(|id| seen.contains(&id.index())).map(|id| &definition[id]);
        let pivots: Vec<_> = pivots.map(|pivot| (pivot.name.clone(), pivot.label().to_owned())).collect();
        let places: HashMap<_, usize> = pivots.iter().map(|(name, _)| name).zip(0..).collect();
        let edges = all.iter().filter_map(|edge| match &edge.from {
            Some(from) => Some((Some(*places.get(from)?), *places.get(&edge.to)?)),
            None => Some((None, *places.get(&edge.to)?)),
        });
        let (title, edges) = (format!("Pivots of {}", top.title), edges.collect());
        PivotGraph { title, pivots, edges, is_partial: !sight.whole_definition() }
    }

    fn node(&self, id: ActivityId) -> Node {
        let (sight, activity, run) = (self.sight(), &self.sight().definition[id], self.stored.contract.run(id));
        let deal = sight.details(id).then(|| Deal {
            performer: self.party(&activity.performer),
            client: self.party(&activity.client),
            commitment: run.commitment,
            closure: run.closure,
            complete: run.complete,
            undo: match activity.compensation.method {
                CompensationMethod::Pivot => Undo::Impossible,
                CompensationMethod::Forget => Undo::Needless,
                CompensationMethod::With(by) if sight.outline(by) => {
                    Undo::With(sight.definition[by].label().to_owned())
                }
                _ => Undo::Ordinary,
            },
            currency: activity.currency,
            enabled: run.account.enabled,
            paid: run.account.paid,
            differences: Vec::new(),
        });
        Node {
            id: activity.name.clone(),
            title: activity.label().to_owned(),
            parent: None,
            children: Vec::new(),
            status: (!self.is_unsigned()).then_some(run.status),
            executed: run.attempts > 0,
            start: None,
            next: None,
            is_handler: activity.serves.is_some_and(|served| sight.details(served)),
            deal,
        }
    }

    /// Recurses only as deep as one ce-predicate is nested, which a file bounds.
    fn copy_flow(&self, id: FlowId, places: &HashMap<ActivityId, usize>, flows: &mut Vec<Flow>) -> usize {
        let flow = &self.sight().definition[id];
        let form = match &flow.form {
            definition::Form::Activity(id) => places.get(id).map_or(Form::Hidden, |&place| Form::Node(place)),
            definition::Form::Sequence => Form::Sequence,
            definition::Form::All => Form::All,
            definition::Form::First => Form::First,
            definition::Form::Choose => Form::Choose,
            definition::Form::Race => Form::Race,
            &definition::Form::AtLeast { needed, keep_rest } => Form::AtLeast { needed, keep_rest },
            definition::Form::If(condition) => Form::If(condition.source().to_owned()),
        };
        let operands = flow.operands.iter().map(|&operand| self.copy_flow(operand, places, flows)).collect();
        flows.push(Flow { form, operands });
        flows.len() - 1
    }

    fn differences(&self, top: ActivityId) -> [(Vec<ActivityId>, Difference); 4] {
        let comparison = self.stored.contract.compare_trees(top);
        [
            (comparison.executed_not_enabled, Difference::ExecutedNotEnabled),
            (comparison.enabled_not_paid, Difference::EnabledNotPaid),
            (comparison.paid_not_executed, Difference::PaidNotExecuted),
            (comparison.refund_due, Difference::RefundDue),
        ]
    }

    fn sight(&self) -> Sight<'_> {
        Sight::new(&self.viewer, &self.stored)
    }
}
