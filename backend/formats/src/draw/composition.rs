//! The composition as nested frames. Paths and groups run from left to right, and wrap like text.

use pacta_engine::Commitment;

use super::blocks::{self, Block, GroupKind};
use super::canvas::{Canvas, Font, Pen, Point, Tone, WIDTH};
use super::text::{clip, columns, pixels, two_lines};
use super::{Node, Shape, Style, words};

/// Composites are folded once the picture has this many activities.
const BUDGET: usize = 120;
const CARD: Point = (168, 80);
const PAD: i32 = 12;
const GAP: i32 = 24;
const FRAME_HEAD: i32 = 44;
const GROUP_HEAD: i32 = 28;
const MARGIN: i32 = 4;

/// A block with its size, and its parts with their offsets.
struct Laid<'a> {
    block: &'a Block,
    size: Point,
    parts: Vec<(Point, Laid<'a>)>,
}

pub fn svg(shape: &Shape, style: &Style) -> String {
    let block = blocks::of(shape, BUDGET);
    let laid = lay_out(shape, &block, WIDTH - 2 * MARGIN);
    let mut canvas = Canvas::new(style);
    draw(&mut canvas, shape, &laid, (MARGIN, MARGIN));
    let title = format!("Composition of {}", shape.nodes[0].title);
    canvas.finish(&title, (laid.size.0 + 2 * MARGIN, laid.size.1 + 2 * MARGIN))
}

fn lay_out<'a>(shape: &Shape, block: &'a Block, room: i32) -> Laid<'a> {
    let inner = room - 2 * PAD;
    let each = |parts: &'a [Block], room| parts.iter().map(|part| lay_out(shape, part, room)).collect::<Vec<_>>();
    let boxed = |(size, mut parts): (Point, Vec<(Point, Laid<'a>)>), top: i32, heading: i32| {
        parts.iter_mut().for_each(|(at, _)| *at = (at.0 + PAD, at.1 + top));
        Laid { block, size: (size.0.max(heading.min(inner)) + 2 * PAD, size.1 + top + PAD), parts }
    };
    match block {
        Block::Card(_) | Block::Folded(_) => Laid { block, size: CARD, parts: Vec::new() },
        Block::More(_) => Laid { block, size: (CARD.0, 20), parts: Vec::new() },
        Block::Path(steps) => {
            let (size, parts) = wrap(each(steps, room), room, GAP);
            Laid { block, size, parts }
        }
        Block::Group(group) => {
            boxed(wrap(each(&group.members, inner), inner, leading(group.kind)), GROUP_HEAD, pixels(&group.label))
        }
        Block::Frame(index, parts) => {
            let node = &shape.nodes[*index];
            let heading = (pixels(&node.title) * 11 / 10).max(pixels(&byline(node)));
            boxed(wrap(each(parts, inner), 0, PAD), FRAME_HEAD + PAD, heading)
        }
    }
}

/// Rows of options leave room for the word between them.
fn leading(kind: GroupKind) -> i32 {
    if kind == GroupKind::Options { GAP } else { PAD }
}

fn wrap(items: Vec<Laid<'_>>, room: i32, leading: i32) -> (Point, Vec<(Point, Laid<'_>)>) {
    let (mut at, mut size, mut parts) = ((0, 0), (0, 0), Vec::new());
    for item in items {
        if at.0 > 0 && at.0 + item.size.0 > room {
            at = (0, size.1 + leading);
        }
        size = (size.0.max(at.0 + item.size.0), size.1.max(at.1 + item.size.1));
        let next = (at.0 + item.size.0 + GAP, at.1);
        parts.push((at, item));
        at = next;
    }
    (size, parts)
}

fn draw(canvas: &mut Canvas, shape: &Shape, laid: &Laid, (x, y): Point) {
    match laid.block {
        Block::Card(index) => card(canvas, &shape.nodes[*index], None, (x, y)),
        Block::Folded(index) => card(canvas, &shape.nodes[*index], Some(shape.summary(*index)), (x, y)),
        Block::Frame(index, _) => frame(canvas, &shape.nodes[*index], (x, y), laid.size),
        Block::More(count) => {
            canvas.text((x, y + 14), &format!("and {} more", words::activities(*count)), Tone::Quiet, Font::Normal);
        }
        Block::Path(_) => arrows(canvas, laid, (x, y)),
        Block::Group(group) => {
            let tone = if group.kind == GroupKind::Handlers { Tone::Warn } else { Tone::Quiet };
            canvas.rect((x, y), laid.size, None, Some(Pen::dashed(tone)));
            canvas.text((x + PAD, y + 18), &clip(&group.label, columns(laid.size.0 - 2 * PAD)), tone, Font::Normal);
            for ((left, top), _) in laid.parts.iter().skip(1).filter(|_| group.kind == GroupKind::Options) {
                let (dx, dy) = if *left > PAD { (-GAP / 2, CARD.1 / 2) } else { (CARD.0 / 2, -GAP / 2) };
                canvas.text((x + left + dx, y + top + dy + 4), "or", tone, Font::Centred);
            }
        }
    }
    for (at, part) in &laid.parts {
        draw(canvas, shape, part, (x + at.0, y + at.1));
    }
}

fn arrows(canvas: &mut Canvas, path: &Laid, (x, y): Point) {
    let pen = Pen::solid(Tone::Quiet);
    for ((from, earlier), (to, _)) in path.parts.iter().zip(&path.parts[1..]) {
        let (from, to) = ((x + from.0, y + from.1), (x + to.0, y + to.1));
        if from.1 == to.1 {
            let level = from.1 + CARD.1 / 2;
            canvas.arrow(&[(from.0 + earlier.size.0, level), (to.0 - 1, level)], pen);
        } else {
            let (out, back, lane) = (from.0 + CARD.0 / 2, to.0 + CARD.0 / 2, to.1 - GAP / 2 - 2);
            canvas.arrow(&[(out, from.1 + earlier.size.1), (out, lane), (back, lane), (back, to.1 - 1)], pen);
        }
    }
}

/// The firmer the commitment, the heavier the border.
fn border(node: &Node) -> Pen {
    let width = match node.deal.as_ref().map(|deal| deal.commitment) {
        Some(Commitment::Strong) => 3,
        Some(Commitment::Weak) => 2,
        _ => 1,
    };
    Pen { width, ..Pen::solid(node.tone()) }
}

fn card(canvas: &mut Canvas, node: &Node, folded: Option<String>, (x, y): Point) {
    let description = folded.iter().fold(node.description(), |text, summary| format!("{text}, {summary}"));
    canvas.about(&node.id, &description, |canvas| {
        if folded.is_some() {
            canvas.rect((x + 4, y + 4), CARD, Some(node.tone()), Some(Pen::solid(node.tone())));
        }
        canvas.rect((x, y), CARD, Some(node.tone()), Some(border(node)));
        let title = if folded.is_some() { vec![clip(&node.title, 20)] } else { two_lines(&node.title, 20) };
        let titles = title.iter().map(|line| (line.as_str(), Tone::Plain, Font::Bold));
        let notes = node.performer().into_iter().chain(folded.as_deref()).map(|note| (note, Tone::Quiet, Font::Normal));
        for (row, (line, tone, font)) in (0..).zip(titles.chain(notes)) {
            canvas.text((x + 10, y + 20 + 16 * row), &clip(line, 23), tone, font);
        }
        if let Some(state) = node.marked_state() {
            canvas.text((x + 10, y + CARD.1 - 10), &state, node.tone(), Font::Normal);
        }
    });
}

fn byline(node: &Node) -> String {
    node.marked_state().into_iter().chain(node.performer().map(str::to_owned)).collect::<Vec<_>>().join(" · ")
}

fn frame(canvas: &mut Canvas, node: &Node, (x, y): Point, size: Point) {
    let room = columns(size.0 - 2 * PAD);
    canvas.about(&node.id, &node.description(), |canvas| {
        canvas.rect((x, y), (size.0, FRAME_HEAD), Some(node.tone()), None);
        canvas.text((x + PAD, y + 19), &clip(&node.title, room), Tone::Plain, Font::Bold);
        canvas.text((x + PAD, y + 35), &clip(&byline(node), room), node.tone(), Font::Normal);
    });
    canvas.rect((x, y), size, None, Some(border(node)));
}
