//! Turns a shape into nested blocks, few and shallow enough to draw. A path of any length is one flat block.

use std::collections::VecDeque;

use pacta_engine::Status;

use super::{Form, Shape};

/// No picture has more activities than this. The rest are counted.
pub const MOST_NODES: usize = 1000;
/// Frames and groups around one card. It bounds both recursion and the width lost to borders.
const DEEPEST: usize = 14;

pub enum Block {
    Card(usize),
    /// A composite whose insides are only counted.
    Folded(usize),
    Frame(usize, Vec<Block>),
    Path(Vec<Block>),
    Group(Group),
    /// So many activities that found no room.
    More(usize),
}

pub struct Group {
    pub label: String,
    pub kind: GroupKind,
    pub members: Vec<Block>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum GroupKind {
    Together,
    Options,
    Handlers,
    Unordered,
}

/// `budget` is the number of activities beyond which composites are folded.
pub fn of(shape: &Shape, budget: usize) -> Block {
    let placed = vec![false; shape.nodes.len()];
    Builder { shape, open: unfolded(shape, budget), placed, room: MOST_NODES }.node(0, 0)
}

/// Opens composites from the top down: those with work or trouble in them, then the waiting, then the finished.
fn unfolded(shape: &Shape, mut budget: usize) -> Vec<bool> {
    let mut open = vec![false; shape.nodes.len()];
    let mut queues = [VecDeque::from([0]), VecDeque::new(), VecDeque::new()];
    while let Some(index) = queues.iter_mut().find_map(VecDeque::pop_front) {
        let children = &shape.nodes[index].children;
        if index > 0 && children.len() > budget {
            continue;
        }
        open[index] = true;
        budget = budget.saturating_sub(children.len());
        for &child in children {
            match shape.nodes[child].status {
                Some(status) if status.is_broken() => queues[0].push_front(child),
                Some(status) if status.is_null() || status == Status::Succeeded => queues[2].push_back(child),
                None | Some(Status::Pending) => queues[1].push_back(child),
                _ => queues[0].push_back(child),
            }
        }
    }
    open
}

struct Builder<'a> {
    shape: &'a Shape,
    open: Vec<bool>,
    placed: Vec<bool>,
    room: usize,
}

impl Builder<'_> {
    fn node(&mut self, index: usize, depth: usize) -> Block {
        self.room = self.room.saturating_sub(1);
        let repeated = std::mem::replace(&mut self.placed[index], true);
        if self.shape.nodes[index].children.is_empty() {
            Block::Card(index)
        } else if repeated || !self.open[index] || depth >= DEEPEST {
            Block::Folded(index)
        } else {
            Block::Frame(index, self.insides(index, depth + 1))
        }
    }

    fn insides(&mut self, index: usize, depth: usize) -> Vec<Block> {
        let node = &self.shape.nodes[index];
        let mut parts: Vec<_> = node.start.and_then(|start| self.path(start, depth)).into_iter().collect();
        let rest = [
            (
                GroupKind::Unordered,
                if parts.is_empty() { "Parts, order not shown" } else { "Further parts, order not shown" },
            ),
            (GroupKind::Handlers, "Only if something goes wrong"),
        ];
        for (kind, label) in rest {
            let mut members = Vec::new();
            for &child in &node.children {
                let belongs = self.shape.nodes[child].is_handler == (kind == GroupKind::Handlers);
                if belongs && !self.placed[child] && self.room > 0 {
                    let mut steps = vec![self.node(child, depth + 1)];
                    steps.extend(
                        self.shape.nodes[child].next.map(|next| self.steps(next, depth + 1)).unwrap_or_default(),
                    );
                    members.extend(path_of(steps));
                }
            }
            parts.extend(group(label.to_owned(), kind, members));
        }
        let left = node.children.iter().filter(|&&child| !self.placed[child]).count();
        parts.extend((left > 0).then_some(Block::More(left)));
        parts
    }

    fn path(&mut self, top: usize, depth: usize) -> Option<Block> {
        path_of(self.steps(top, depth))
    }

    fn steps(&mut self, top: usize, depth: usize) -> Vec<Block> {
        let (mut steps, mut ahead) = (Vec::new(), vec![top]);
        while let Some(index) = ahead.pop().filter(|_| self.room > 0) {
            let flow = &self.shape.flows[index];
            match flow.form {
                Form::Hidden => {}
                Form::Sequence => ahead.extend(flow.operands.iter().rev()),
                Form::Node(node) => {
                    ahead.extend(self.shape.nodes[node].next.filter(|_| !self.placed[node]));
                    steps.push(self.node(node, depth));
                }
                _ if depth >= DEEPEST => {}
                _ => steps.extend(self.operator(index, depth + 1)),
            }
        }
        steps
    }

    fn operator(&mut self, index: usize, depth: usize) -> Option<Block> {
        let flow = &self.shape.flows[index];
        let members: Vec<_> = flow.operands.iter().map(|&operand| self.path(operand, depth)).collect();
        let (kind, label) = match &flow.form {
            Form::First => (GroupKind::Options, "The first that works, tried in turn".to_owned()),
            Form::Choose => (GroupKind::Options, "One of these, by choice".to_owned()),
            Form::Race => (GroupKind::Together, "A race: the first to succeed counts".to_owned()),
            Form::AtLeast { needed, keep_rest } => {
                let rest = if *keep_rest { "go on" } else { "are withdrawn" };
                (GroupKind::Together, format!("At least {needed} of these, the rest {rest}"))
            }
            Form::If(condition) => match members[..] {
                [Some(_), Some(_)] => (GroupKind::Options, format!("The first if {condition}, otherwise the second")),
                [None, _] => (GroupKind::Options, format!("Unless {condition}")),
                _ => (GroupKind::Options, format!("Only if {condition}")),
            },
            _ => (GroupKind::Together, "All of these, side by side".to_owned()),
        };
        group(label, kind, members.into_iter().flatten().collect())
    }
}

fn path_of(mut steps: Vec<Block>) -> Option<Block> {
    if steps.len() > 1 { Some(Block::Path(steps)) } else { steps.pop() }
}

fn group(label: String, kind: GroupKind, members: Vec<Block>) -> Option<Block> {
    (!members.is_empty()).then_some(Block::Group(Group { label, kind, members }))
}

impl Shape {
    /// What a folded composite says of its insides.
    pub(super) fn summary(&self, index: usize) -> String {
        let (mut inside, mut done, mut broken, mut ahead) = (0, 0, 0, self.nodes[index].children.clone());
        while let Some(node) = ahead.pop().map(|index| &self.nodes[index]) {
            inside += 1;
            done += usize::from(node.status == Some(Status::Succeeded));
            broken += usize::from(node.status.is_some_and(Status::is_broken));
            ahead.extend(&node.children);
        }
        match (done, broken) {
            (0, 0) => format!("{inside} inside"),
            (_, 0) => format!("{inside} inside, {done} done"),
            _ => format!("{inside} inside, {broken} in trouble"),
        }
    }
}
