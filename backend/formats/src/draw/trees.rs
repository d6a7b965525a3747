//! The execution, payment-enabled and payment-made trees side by side, one row for each activity.

use rust_decimal::Decimal;

use super::blocks::MOST_NODES;
use super::canvas::{Canvas, Font, Pen, Point, Tone, WIDTH};
use super::text::{clip, columns};
use super::{Difference, Node, Shape, Style, money_text, words};

pub const HEADINGS: [&str; 3] = ["Started (execution)", "Earned (payment enabled)", "Paid (payment made)"];
const COLUMN: i32 = 276;
const ROW: i32 = 44;
const HEAD: i32 = 32;
const INDENT: i32 = 14;
const DEEPEST_INDENT: i32 = 8;

pub enum Cell {
    Absent,
    /// It only connects members.
    Connector,
    Member(String),
}

pub struct Row<'a> {
    pub node: &'a Node,
    /// The parent's row.
    pub parent: Option<usize>,
    pub cells: [Cell; 3],
    depth: i32,
}

impl Row<'_> {
    pub fn differences(&self) -> &[Difference] {
        self.node.deal.as_ref().map_or(&[], |deal| &deal.differences)
    }

    fn corner(&self, tree: usize, row: usize) -> Point {
        (6 + tree as i32 * COLUMN + self.depth.min(DEEPEST_INDENT) * INDENT, HEAD + row as i32 * ROW + 3)
    }
}

/// The activities that are in any of the trees, and how many of them found no room.
pub fn rows(shape: &Shape) -> (Vec<Row<'_>>, usize) {
    let mut cells: Vec<_> = shape.nodes.iter().map(membership).collect();
    for (index, node) in shape.nodes.iter().enumerate().rev() {
        for tree in 0..HEADINGS.len() {
            let above = node.parent.filter(|_| index == 0 || !matches!(cells[index][tree], Cell::Absent));
            if let Some(cell @ Cell::Absent) = cells.get_mut(above.unwrap_or(0)).map(|cells| &mut cells[tree]) {
                *cell = Cell::Connector;
            }
        }
    }
    let (mut rows, mut row_of) = (Vec::<Row>::new(), Vec::new());
    for (node, cells) in shape.nodes.iter().zip(cells) {
        row_of.push(rows.len());
        if cells.iter().any(|cell| !matches!(cell, Cell::Absent)) {
            let parent = node.parent.map(|parent| row_of[parent]);
            rows.push(Row { node, parent, cells, depth: parent.map_or(0, |parent| rows[parent].depth + 1) });
        }
    }
    let left_out = rows.len().saturating_sub(MOST_NODES);
    rows.truncate(MOST_NODES);
    (rows, left_out)
}

fn membership(node: &Node) -> [Cell; 3] {
    let money = |deal: &super::Deal, amount| (amount > Decimal::ZERO).then(|| money_text(amount, deal.currency));
    let enabled = node.deal.as_ref().and_then(|deal| money(deal, deal.enabled));
    let paid = node.deal.as_ref().and_then(|deal| money(deal, deal.paid));
    [node.marked_state().filter(|_| node.executed), enabled, paid].map(|note| note.map_or(Cell::Absent, Cell::Member))
}

pub fn svg(shape: &Shape, style: &Style) -> String {
    let (rows, left_out) = rows(shape);
    let mut canvas = Canvas::new(style);
    for (column, heading) in (0..).zip(HEADINGS.into_iter().chain(["Differences"])) {
        canvas.text((6 + column * COLUMN, 20), heading, Tone::Plain, Font::Bold);
    }
    for (index, row) in rows.iter().enumerate() {
        (0..HEADINGS.len()).for_each(|tree| branch(&mut canvas, &rows, index, tree));
        let notes = row.differences().iter().map(|difference| difference.words());
        let description = notes.fold(row.node.description(), |text, note| format!("{text}, {note}"));
        canvas.about(&row.node.id, &description, |canvas| draw_row(canvas, row, index));
    }
    let bottom = HEAD + rows.len() as i32 * ROW;
    if left_out > 0 {
        canvas.text((6, bottom + 12), &format!("and {} more", words::activities(left_out)), Tone::Quiet, Font::Normal);
    }
    canvas.finish(&format!("The three trees of {}", shape.nodes[0].title), (WIDTH, bottom + 18))
}

fn branch(canvas: &mut Canvas, rows: &[Row], index: usize, tree: usize) {
    let row = &rows[index];
    let Some(parent) = row.parent.filter(|_| !matches!(row.cells[tree], Cell::Absent)) else { return };
    let (from, to) = (rows[parent].corner(tree, parent), row.corner(tree, index));
    let (trunk, level) = (to.0 - INDENT / 2, to.1 + ROW / 2 - 3);
    canvas.line(&[(trunk, from.1 + ROW - 6), (trunk, level), (to.0, level)], Pen::solid(Tone::Quiet));
}

fn draw_row(canvas: &mut Canvas, row: &Row, index: usize) {
    for (tree, cell) in row.cells.iter().enumerate() {
        let (x, y) = row.corner(tree, index);
        let size = ((tree as i32 + 1) * COLUMN - 12 - x, ROW - 6);
        let tone = [row.node.tone(), Tone::Active, Tone::Good][tree];
        let (note, tone, pen, font) = match cell {
            Cell::Absent => continue,
            Cell::Connector => (
                if index == 0 { "nothing of its own" } else { "only connects" },
                Tone::Quiet,
                Pen::dashed(Tone::Quiet),
                Font::Normal,
            ),
            Cell::Member(note) => (note.as_str(), tone, Pen::solid(tone), Font::Bold),
        };
        canvas.rect((x, y), size, Some(tone), Some(pen));
        canvas.text((x + 8, y + 16), &clip(&row.node.title, columns(size.0 - 24)), Tone::Plain, font);
        canvas.text((x + 8, y + 31), note, tone, Font::Normal);
    }
    let (x, y) = (6 + 3 * COLUMN, row.corner(0, index).1 + 30 - 7 * row.differences().len() as i32);
    for (line, difference) in (0..).zip(row.differences()) {
        let tone = if matches!(difference, Difference::ExecutedNotEnabled) { Tone::Quiet } else { Tone::Warn };
        canvas.text((x, y + 14 * line), &format!("≠ {}", difference.words()), tone, Font::Normal);
    }
}
