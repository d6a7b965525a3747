//! The conversation that a contract foresees, before anything has happened.

use super::blocks::{self, Block, Group, GroupKind, MOST_NODES};
use super::{Conversation, Line, Message, MessageKind, Node, Shape, Undo, words};

impl Conversation {
    pub fn planned(shape: &Shape) -> Self {
        let mut lines = Vec::new();
        foresee(shape, &blocks::of(shape, MOST_NODES), &mut lines);
        Self { title: format!("Planned conversation about {}", shape.nodes[0].title), lines }
    }
}

fn foresee(shape: &Shape, block: &Block, lines: &mut Vec<Line>) {
    match block {
        Block::Card(index) | Block::Folded(index) => exchange(shape, &shape.nodes[*index], &[], lines),
        Block::Frame(index, parts) => exchange(shape, &shape.nodes[*index], parts, lines),
        Block::Path(steps) => steps.iter().for_each(|step| foresee(shape, step, lines)),
        Block::Group(group) => branches(shape, group, lines),
        Block::More(count) => lines.push(Line::Note(format!("and {} more", words::activities(*count)))),
    }
}

fn branches(shape: &Shape, group: &Group, lines: &mut Vec<Line>) {
    let (together, before) = (matches!(group.kind, GroupKind::Together | GroupKind::Unordered), lines.len());
    for member in &group.members {
        let known = lines.len();
        lines.push(if known == before {
            Line::Begin { label: group.label.clone(), together }
        } else {
            Line::Branch { together }
        });
        foresee(shape, member, lines);
        // A branch between other parties has no messages.
        if lines.len() == known + 1 {
            lines.pop();
        }
    }
    lines.extend((lines.len() > before).then_some(Line::End));
}

fn exchange(shape: &Shape, node: &Node, insides: &[Block], lines: &mut Vec<Line>) {
    let say = |kind, words: &str| {
        let deal = node.deal.as_ref()?;
        let answers = matches!(kind, MessageKind::Result | MessageKind::Fault);
        let (from, to) = if answers { (&deal.performer, &deal.client) } else { (&deal.client, &deal.performer) };
        let (from, to, text) = (from.clone(), to.clone(), format!("{}: {words}", node.title));
        Some(Line::Message(Message { from, to, activity: node.id.clone(), text, kind, day: None }))
    };
    lines.extend(say(MessageKind::Request, "start"));
    insides.iter().for_each(|part| foresee(shape, part, lines));
    lines.extend(say(MessageKind::Result, "done, or a fault"));
    lines.extend(node.deal.as_ref().and_then(|deal| match &deal.undo {
        Undo::Ordinary => say(MessageKind::Compensation, "undo, if need be"),
        Undo::With(handler) => say(MessageKind::Compensation, &format!("undo by {handler}, if need be")),
        Undo::Impossible => say(MessageKind::Fault, "cannot be undone"),
        Undo::Needless => None,
    }));
}
