//! Step charts of what is earned, retained and paid.

use chrono::NaiveDate;
use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use super::canvas::{Canvas, Font, Pen, Tone, WIDTH};
use super::text::clip;
use super::words::grouped;
use super::{Chart, Level, Panel, Style, money_text};

pub const SERIES: [&str; 3] = ["Earned", "Retained", "Paid"];
pub const NO_MONEY: &str = "No money has been earned yet.";
const PENS: [Pen; 3] = [
    Pen { tone: Tone::Active, width: 2, dashes: "none" },
    Pen { tone: Tone::Warn, width: 2, dashes: "2 3" },
    Pen { tone: Tone::Good, width: 3, dashes: "8 4" },
];
const PANEL: i32 = 240;
const PLOT: i32 = 160;
const LEFT: i32 = 96;
const RIGHT: i32 = WIDTH - 220;
/// The last level runs on for this far, so that it shows as a step.
const TAIL: i32 = 40;

impl Level {
    pub(super) fn amounts(&self) -> [Decimal; 3] {
        [self.enabled, self.retained, self.paid]
    }
}

pub fn svg(chart: &Chart, style: &Style) -> String {
    // The panels share their days, so that what comes in can be read against what goes out.
    let days = chart.panels.iter().flat_map(|panel| &panel.levels).map(|level| level.day);
    let (Some(first_day), Some(last_day)) = (days.clone().min(), days.max()) else {
        return Canvas::notice(style, &chart.title, NO_MONEY);
    };
    let (mut canvas, mut title) = (Canvas::new(style), chart.title.clone());
    for (index, panel) in (0..).zip(&chart.panels) {
        let Some(last) = panel.levels.last() else { continue };
        let axes = Axes::new(panel, [first_day, last_day], index * PANEL + 40);
        canvas.text((4, axes.top - 20), &clip(&panel.title, 120), Tone::Plain, Font::Bold);
        axes.draw(&mut canvas, panel);
        title += &format!(". {}", panel.title);
        for (series, name) in SERIES.into_iter().enumerate() {
            let (pen, y) = (PENS[series], axes.top + 14 + 44 * series as i32);
            let amount = money_text(last.amounts()[series], panel.currency);
            canvas.line(&axes.steps(panel, series), pen);
            canvas.line(&[(RIGHT + 20, y - 4), (RIGHT + 48, y - 4)], pen);
            canvas.text((RIGHT + 56, y), name, pen.tone, Font::Bold);
            canvas.text((RIGHT + 56, y + 16), &amount, Tone::Plain, Font::Normal);
            title += &format!(", {name} {amount}");
        }
    }
    canvas.finish(&title, (WIDTH, chart.panels.len() as i32 * PANEL))
}

struct Axes {
    days: [NaiveDate; 2],
    top: i32,
    /// The amount between two grid lines, and the lowest and highest line as multiples of it.
    step: Decimal,
    lines: [i32; 2],
}

impl Axes {
    fn new(panel: &Panel, days: [NaiveDate; 2], top: i32) -> Self {
        let amounts = panel.levels.iter().flat_map(Level::amounts);
        let (low, high) = amounts.fold((Decimal::ZERO, Decimal::ONE), |(low, high), one| (low.min(one), high.max(one)));
        let rough = high.saturating_sub(low) / Decimal::from(5);
        let mut round = (0..27).flat_map(|power| [1, 2, 5].map(|digit| Decimal::from(digit * 10_i128.pow(power))));
        let step = round.find(|&step| step >= rough).unwrap_or(rough);
        let lines = [(low / step).floor(), (high / step).ceil()].map(|line| line.to_i32().unwrap_or(0));
        Self { days, top, step, lines }
    }

    fn x(&self, day: NaiveDate) -> i32 {
        let span = (self.days[1] - self.days[0]).num_days().max(1);
        LEFT + ((day - self.days[0]).num_days() * i64::from(RIGHT - LEFT - TAIL) / span) as i32
    }

    fn y(&self, amount: Decimal) -> i32 {
        let [low, high] = self.lines.map(Decimal::from);
        self.top + ((high - amount / self.step) * Decimal::from(PLOT) / (high - low)).to_i32().unwrap_or(0)
    }

    fn draw(&self, canvas: &mut Canvas, panel: &Panel) {
        for amount in (self.lines[0]..=self.lines[1]).map(|line| self.step.saturating_mul(line.into())) {
            let (y, dashes) = (self.y(amount), if amount.is_zero() { "none" } else { "1 5" });
            canvas.line(&[(LEFT, y), (RIGHT, y)], Pen { dashes, ..Pen::solid(Tone::Quiet) });
            canvas.text((LEFT - 8, y + 4), &grouped(amount), Tone::Quiet, Font::Right);
        }
        // From the right, so that the latest day always has its label.
        let (mut taken, bottom) = (i32::MAX, self.top + PLOT);
        for level in panel.levels.iter().rev() {
            let x = self.x(level.day);
            if x <= taken - 84 {
                canvas.line(&[(x, bottom), (x, bottom + 5)], Pen::solid(Tone::Quiet));
                canvas.text((x, bottom + 19), &level.day.to_string(), Tone::Quiet, Font::Centred);
                taken = x;
            }
        }
    }

    fn steps(&self, panel: &Panel, series: usize) -> Vec<(i32, i32)> {
        let (mut points, mut y) = (Vec::new(), self.y(Decimal::ZERO));
        for level in &panel.levels {
            let x = self.x(level.day);
            points.push((x, y));
            y = self.y(level.amounts()[series]);
            points.push((x, y));
        }
        points.push((RIGHT, y));
        points.dedup();
        points
    }
}
