//! The pictures as Mermaid text. Its ids are numbers of our own, so a user's words appear only in labels.

use super::blocks::{self, Block, MOST_NODES};
use super::canvas::Tone;
use super::money::{NO_MONEY, SERIES};
use super::text::mermaid as escape;
use super::trees::{self, Cell, HEADINGS};
use super::{Chart, Conversation, Line, MessageKind, Node, PivotGraph, Shape, money_text, words};

struct Flowchart {
    lines: Vec<String>,
    depth: usize,
    ids: usize,
}

impl Flowchart {
    fn new(direction: &str, title: &str) -> Self {
        Self {
            lines: vec![format!("flowchart {direction}"), format!("  accTitle: {}", escape(title))],
            depth: 1,
            ids: 0,
        }
    }

    fn push(&mut self, line: &str) {
        self.lines.push(format!("{}{line}", "  ".repeat(self.depth)));
    }

    fn new_id(&mut self) -> String {
        self.ids += 1;
        format!("n{}", self.ids)
    }

    fn node(&mut self, label: &[String], tone: Tone) -> String {
        let (id, label) = (self.new_id(), label.iter().map(|line| escape(line)).collect::<Vec<_>>().join("<br>"));
        self.push(&format!("{id}[\"{label}\"]:::{}", tone.paints()[0]));
        id
    }

    fn subgraph(&mut self, label: &str, direction: &str, fill: impl FnOnce(&mut Self)) -> String {
        let id = self.new_id();
        self.push(&format!("subgraph {id}[\"{}\"]", escape(label)));
        self.depth += 1;
        self.push(&format!("direction {direction}"));
        fill(self);
        self.depth -= 1;
        self.push("end");
        id
    }

    fn chain(&mut self, ids: &[String]) {
        ids.windows(2).for_each(|pair| self.push(&pair.join(" --> ")));
    }

    fn finish(mut self) -> String {
        for [name, ink, line, wash] in Tone::ALL.map(Tone::paints) {
            self.push(&format!("classDef {name} fill:{wash},stroke:{line},color:{ink}"));
        }
        self.lines.join("\n")
    }
}

pub fn composition(shape: &Shape) -> String {
    let mut chart = Flowchart::new("TB", &format!("Composition of {}", shape.nodes[0].title));
    block(&mut chart, shape, &blocks::of(shape, MOST_NODES));
    chart.finish()
}

/// Returns the block's id. A path has none, since it is never a step of another.
fn block(chart: &mut Flowchart, shape: &Shape, top: &Block) -> Option<String> {
    let each = |chart: &mut Flowchart, parts: &[Block]| -> Vec<_> {
        parts.iter().filter_map(|part| block(chart, shape, part)).collect()
    };
    let card = |chart: &mut Flowchart, node: &Node, summary| {
        let label = [Some(node.title.clone()), node.performer().map(str::to_owned), summary, node.marked_state()];
        chart.node(&label.into_iter().flatten().collect::<Vec<_>>(), node.tone())
    };
    Some(match top {
        Block::Card(index) => card(chart, &shape.nodes[*index], None),
        Block::Folded(index) => card(chart, &shape.nodes[*index], Some(shape.summary(*index))),
        Block::More(count) => chart.node(&[format!("and {} more", words::activities(*count))], Tone::Quiet),
        Block::Frame(index, parts) => {
            chart.subgraph(&shape.nodes[*index].description(), "TB", |chart| drop(each(chart, parts)))
        }
        Block::Group(group) => chart.subgraph(&group.label, "TB", |chart| drop(each(chart, &group.members))),
        Block::Path(steps) => {
            let ids = each(chart, steps);
            chart.chain(&ids);
            return None;
        }
    })
}

pub fn trees(shape: &Shape) -> String {
    let (rows, left_out) = trees::rows(shape);
    let mut chart = Flowchart::new("TB", &format!("The three trees of {}", shape.nodes[0].title));
    for (tree, heading) in HEADINGS.into_iter().enumerate() {
        chart.subgraph(heading, "LR", |chart| {
            let mut ids = vec![String::new(); rows.len()];
            for (index, row) in rows.iter().enumerate() {
                let mut label = vec![row.node.title.clone()];
                match &row.cells[tree] {
                    Cell::Absent => continue,
                    Cell::Connector => label.push("only connects".to_owned()),
                    Cell::Member(note) => {
                        label.push(note.clone());
                        label.extend(row.differences().iter().map(|difference| format!("≠ {}", difference.words())));
                    }
                }
                let is_member = matches!(row.cells[tree], Cell::Member(_));
                ids[index] = chart.node(&label, if is_member { row.node.tone() } else { Tone::Quiet });
                if let Some(parent) = row.parent {
                    chart.push(&format!("{} --- {}", ids[parent], ids[index]));
                }
            }
        });
    }
    if left_out > 0 {
        chart.node(&[format!("and {} more", words::activities(left_out))], Tone::Quiet);
    }
    chart.finish()
}

pub fn conversation(conversation: &Conversation) -> String {
    let parties = conversation.parties();
    let id = |party| format!("p{}", parties.get_index_of(party).unwrap_or(0));
    let mut lines = vec![format!("accTitle: {}", escape(&conversation.title))];
    lines.extend(parties.iter().map(|&party| format!("participant {} as {}", id(party), escape(&party.name))));
    lines.extend(conversation.lines.iter().map(|line| match line {
        Line::Message(message) => {
            let arrow = match message.kind {
                MessageKind::Result => "-->>",
                MessageKind::Fault => "--x",
                _ => "->>",
            };
            let day = message.day.map(|day| format!("{day} ")).unwrap_or_default();
            format!("{}{arrow}{}: {day}{}", id(&message.from), id(&message.to), escape(&message.marked_text()))
        }
        Line::Note(text) => format!("Note over p0: {}", escape(text)),
        Line::Begin { label, together } => format!("{} {}", if *together { "par" } else { "alt" }, escape(label)),
        Line::Branch { together } => (if *together { "and" } else { "else" }).to_owned(),
        Line::End => "end".to_owned(),
    }));
    format!("sequenceDiagram\n  {}", lines.join("\n  "))
}

/// Mermaid's own charts have neither steps nor panels, so each panel is a chain of its days.
pub fn money(money: &Chart) -> String {
    let mut chart = Flowchart::new("LR", &money.title);
    if money.panels.is_empty() {
        chart.node(&[NO_MONEY.to_owned()], Tone::Quiet);
    }
    for panel in &money.panels {
        chart.subgraph(&panel.title, "LR", |chart| {
            let days = panel.levels.iter().map(|level| {
                let amounts = SERIES.into_iter().zip(level.amounts());
                let amounts = amounts.map(|(name, amount)| format!("{name} {}", money_text(amount, panel.currency)));
                chart.node(&std::iter::once(level.day.to_string()).chain(amounts).collect::<Vec<_>>(), Tone::Plain)
            });
            let days: Vec<_> = days.collect();
            chart.chain(&days);
        });
    }
    chart.finish()
}

pub fn pivots(graph: &PivotGraph) -> String {
    let mut chart = Flowchart::new("TB", &graph.title);
    chart.subgraph(&graph.caption(), "TB", |chart| {
        let ids: Vec<_> = graph.rows().map(|(label, tone)| chart.node(&[label.to_owned()], tone)).collect();
        for (from, to) in graph.arrows() {
            chart.push(&format!("{} --> {}", ids[from], ids[to]));
        }
    });
    chart.finish()
}
