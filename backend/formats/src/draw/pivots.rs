//! The pivot graph: one step that cannot be undone to a row, with arrows to those that can come next.

use super::canvas::{Canvas, Font, Pen, Tone};
use super::text::clip;
use super::{PivotGraph, Style, words};

const MOST_PIVOTS: usize = 200;
const CARD: (i32, i32) = (360, 36);
const ROW: i32 = 60;
const LANE: i32 = 14;
const TOP: i32 = 52;

impl PivotGraph {
    /// The label and tone of the start, and of each pivot that fits.
    pub(super) fn rows(&self) -> impl Iterator<Item = (&str, Tone)> {
        let pivots = self.pivots.iter().take(MOST_PIVOTS).map(|(_, title)| (title.as_str(), Tone::Warn));
        std::iter::once(("Start", Tone::Quiet)).chain(pivots)
    }

    /// The edges between rows, sorted.
    pub(super) fn arrows(&self) -> Vec<(usize, usize)> {
        let rows = self.edges.iter().map(|&(from, to)| (from.map_or(0, |from| from + 1), to + 1));
        let mut arrows: Vec<_> = rows.filter(|&(from, to)| from.max(to) <= MOST_PIVOTS).collect();
        arrows.sort_unstable();
        arrows
    }

    pub(super) fn caption(&self) -> String {
        match (self.pivots.len(), self.is_partial) {
            (0, false) => "There is no step here that cannot be undone.".to_owned(),
            (0, true) => "You see no step here that cannot be undone.".to_owned(),
            (count, _) if count > MOST_PIVOTS => format!("Left out: {}.", words::activities(count - MOST_PIVOTS)),
            (_, true) => "These of your steps cannot be undone. There may be others between them.".to_owned(),
            (_, false) => "These steps cannot be undone. An arrow leads to one that can come next.".to_owned(),
        }
    }
}

pub fn svg(graph: &PivotGraph, style: &Style) -> String {
    if graph.pivots.is_empty() {
        return Canvas::notice(style, &graph.title, &graph.caption());
    }
    let (mut canvas, pen) = (Canvas::new(style), Pen::solid(Tone::Plain));
    let (straight, bent): (Vec<_>, Vec<_>) = graph.arrows().into_iter().partition(|&(from, to)| to == from + 1);
    let lanes = lanes(&bent);
    let left = 8 + lanes.iter().max().map_or(0, |last| (last + 2) * LANE);
    let top = |row: usize| TOP + row as i32 * ROW;
    canvas.text((8, 18), &clip(&graph.title, 64), Tone::Plain, Font::Bold);
    canvas.text((8, 36), &graph.caption(), Tone::Quiet, Font::Normal);
    let middle = left + CARD.0 / 2;
    for (from, to) in straight {
        canvas.arrow(&[(middle, top(from) + CARD.1), (middle, top(to))], pen);
    }
    for ((from, to), lane) in bent.into_iter().zip(lanes) {
        let (x, leaves, arrives) = (left - (lane + 2) * LANE, top(from) + 26, top(to) + 10);
        canvas.arrow(&[(left, leaves), (x, leaves), (x, arrives), (left, arrives)], pen);
    }
    for (row, (label, tone)) in graph.rows().enumerate() {
        let card = |canvas: &mut Canvas| {
            canvas.rect((left, top(row)), CARD, Some(tone), Some(Pen::solid(tone)));
            canvas.text((middle, top(row) + 22), &clip(label, 48), tone, Font::Centred);
        };
        match row.checked_sub(1) {
            Some(pivot) => canvas.about(&graph.pivots[pivot].0, label, card),
            None => card(&mut canvas),
        }
    }
    canvas.finish(&graph.title, ((left + CARD.0 + 8).max(500), top(graph.rows().count()) - 16))
}

/// A lane beside the cards for each sorted arrow. Those from one row share theirs, and a lane is reused once free.
fn lanes(arrows: &[(usize, usize)]) -> Vec<i32> {
    let (mut last_rows, mut lanes) = (Vec::new(), Vec::new());
    for fan in arrows.chunk_by(|one, other| one.0 == other.0) {
        let rows = fan.iter().flat_map(|&(from, to)| [from, to]);
        let (first, last) = rows.fold((usize::MAX, 0), |(first, last), row| (first.min(row), last.max(row)));
        let lane = last_rows.iter().position(|&taken| taken < first).unwrap_or(last_rows.len());
        last_rows.resize(last_rows.len().max(lane + 1), 0);
        last_rows[lane] = last;
        lanes.extend(fan.iter().map(|_| lane as i32));
    }
    lanes
}
