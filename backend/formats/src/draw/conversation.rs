//! The conversation as a sequence diagram: a lifeline for each party, and time running down.

use indexmap::IndexSet;

use super::canvas::{Canvas, Font, Pen, Tone, WIDTH};
use super::text::{clip, columns, pixels};
use super::{Conversation, Line, Message, MessageKind, Party, Style};

const ROW: i32 = 32;
const HEAD: i32 = 36;
const DATES: i32 = 84;
const NARROWEST_LANE: i32 = 120;

impl Conversation {
    /// In the order in which they first take part.
    pub(super) fn parties(&self) -> IndexSet<&Party> {
        let messages =
            self.lines.iter().filter_map(|line| if let Line::Message(message) = line { Some(message) } else { None });
        messages.flat_map(|message| [&message.from, &message.to]).collect()
    }
}

impl Message {
    /// The text behind a sign of its kind, so that colour is not the only one.
    pub(super) fn marked_text(&self) -> String {
        let mark = match self.kind {
            MessageKind::Fault => "✕ ",
            MessageKind::Compensation => "↺ ",
            _ => "",
        };
        format!("{mark}{}", self.text)
    }
}

pub fn svg(conversation: &Conversation, style: &Style) -> String {
    let parties = conversation.parties();
    if parties.is_empty() {
        return Canvas::notice(style, &conversation.title, "Nothing has been exchanged yet.");
    }
    let lane = ((WIDTH - DATES) / parties.len() as i32).max(NARROWEST_LANE);
    let (width, height) = (DATES + lane * parties.len() as i32, HEAD + ROW * conversation.lines.len() as i32 + 16);
    let place = |party: &Party| DATES + lane * parties.get_index_of(party).unwrap_or(0) as i32 + lane / 2;
    let mut canvas = Canvas::new(style);
    for party in &parties {
        let (x, half) = (place(party), (lane / 2 - 3).min(110));
        canvas.line(&[(x, HEAD - 4), (x, height - 4)], Pen { dashes: "2 3", ..Pen::solid(Tone::Quiet) });
        canvas.rect((x - half, 2), (2 * half, HEAD - 6), Some(Tone::Quiet), Some(Pen::solid(Tone::Quiet)));
        canvas.text((x, 21), &clip(&party.name, columns(2 * half)), Tone::Plain, Font::Centred);
    }
    let (mut boxes, mut day) = (Vec::new(), None);
    for (row, line) in (0..).zip(&conversation.lines) {
        let (top, inset, pen) = (HEAD + ROW * row, 6 * boxes.len() as i32, Pen::solid(Tone::Quiet));
        match line {
            Line::Message(message) => {
                if let Some(new) = message.day.filter(|&new| day.replace(new) != Some(new)) {
                    canvas.text((4, top + 28), &new.to_string(), Tone::Quiet, Font::Normal);
                }
                draw_message(&mut canvas, message, [place(&message.from), place(&message.to)], top, width);
            }
            Line::Note(text) => label(&mut canvas, text, DATES, top + 6, Tone::Quiet, width),
            Line::Begin { label: text, .. } => {
                boxes.push(top + 8);
                label(&mut canvas, text, inset + 12, top + 12, Tone::Quiet, width);
            }
            Line::Branch { together } => {
                canvas.line(&[(inset, top + 10), (width - inset, top + 10)], Pen::dashed(Tone::Quiet));
                label(&mut canvas, if *together { "and" } else { "or" }, inset + 6, top + 13, Tone::Quiet, width);
            }
            Line::End => {
                let begin = boxes.pop().unwrap_or(top);
                canvas.rect((inset, begin), (width - 2 * inset, top + 16 - begin), None, Some(pen));
            }
        }
    }
    canvas.finish(&conversation.title, (width, height))
}

fn draw_message(canvas: &mut Canvas, message: &Message, [from, to]: [i32; 2], top: i32, width: i32) {
    let pen = match message.kind {
        MessageKind::Request => Pen::solid(Tone::Plain),
        MessageKind::Result => Pen::dashed(Tone::Good),
        MessageKind::Fault => Pen::dashed(Tone::Bad),
        MessageKind::Compensation => Pen::solid(Tone::Warn),
        MessageKind::Payment => Pen { width: 2, ..Pen::solid(Tone::Active) },
    };
    let (level, text) = (top + 26, clip(&message.marked_text(), 72));
    let description = format!("{} to {}: {}", message.from.name, message.to.name, message.text);
    canvas.about(&message.activity, &description, |canvas| {
        let fits = |left: i32| left.min(width - pixels(&text) * 9 / 10 - 12).max(DATES);
        if from == to {
            canvas.arrow(&[(from, level - 6), (from + 22, level - 6), (from + 22, level + 2), (from, level + 2)], pen);
        } else {
            canvas.arrow(&[(from, level), (to, level)], pen);
        }
        label(canvas, &text, fits(from.min(to) + 6), top + if from == to { 2 } else { 5 }, pen.tone, width);
    });
}

/// Text on a patch that hides the lifelines behind it.
fn label(canvas: &mut Canvas, text: &str, left: i32, top: i32, tone: Tone, width: i32) {
    let text = clip(text, columns(width - left) * 10 / 9);
    canvas.rect((left, top), (pixels(&text) * 9 / 10 + 8, 17), Some(Tone::Plain), None);
    canvas.text((left + 4, top + 13), &text, tone, Font::Normal);
}
