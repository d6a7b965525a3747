//! Writes SVG without styles or ids, so that it passes a strict content security policy and can share a page.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::Style;
use super::text::xml;

pub const WIDTH: i32 = 1000;
const ESCAPED_IN_LINKS: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'~');

/// A dark ink with a pale wash. A stylesheet can replace them by the classes `d-ink-`, `d-line-` and `d-wash-NAME`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tone {
    Plain,
    Quiet,
    Active,
    Good,
    Warn,
    Bad,
}

impl Tone {
    pub const ALL: [Self; 6] = [Self::Plain, Self::Quiet, Self::Active, Self::Good, Self::Warn, Self::Bad];

    /// Name, ink, line and wash.
    pub fn paints(self) -> [&'static str; 4] {
        match self {
            Self::Plain => ["plain", "#1b2430", "#8591a0", "#ffffff"],
            Self::Quiet => ["quiet", "#515c6b", "#8591a0", "#f1f3f6"],
            Self::Active => ["active", "#174ea6", "#3b78d8", "#e8f0fd"],
            Self::Good => ["good", "#14612f", "#2f8f52", "#e6f5eb"],
            Self::Warn => ["warn", "#7a4a00", "#b9770e", "#fdf3dc"],
            Self::Bad => ["bad", "#a31d1d", "#d04040", "#fdeaea"],
        }
    }
}

#[derive(Clone, Copy)]
pub struct Pen {
    pub tone: Tone,
    pub width: i32,
    pub dashes: &'static str,
}

impl Pen {
    pub fn solid(tone: Tone) -> Self {
        Self { tone, width: 1, dashes: "none" }
    }

    pub fn dashed(tone: Tone) -> Self {
        Self { dashes: "5 4", ..Self::solid(tone) }
    }

    fn attributes(self) -> String {
        let dashes =
            if self.dashes == "none" { String::new() } else { format!(r#" stroke-dasharray="{}""#, self.dashes) };
        format!(r#"stroke="{}" stroke-width="{}"{dashes}"#, self.tone.paints()[2], self.width)
    }
}

#[derive(Clone, Copy)]
pub enum Font {
    Normal,
    Bold,
    Centred,
    Right,
}

pub type Point = (i32, i32);

pub struct Canvas<'a> {
    style: &'a Style,
    body: String,
    has_links: bool,
}

impl<'a> Canvas<'a> {
    pub fn new(style: &'a Style) -> Self {
        Self { style, body: String::new(), has_links: false }
    }

    /// A picture that has only one thing to say.
    pub fn notice(style: &Style, title: &str, text: &str) -> String {
        let mut canvas = Canvas::new(style);
        canvas.text((8, 24), text, Tone::Quiet, Font::Normal);
        canvas.finish(&format!("{title}. {text}"), (320, 40))
    }

    pub fn rect(&mut self, (x, y): Point, (width, height): Point, wash: Option<Tone>, pen: Option<Pen>) {
        let [name, _, _, fill] = wash.map_or(["none"; 4], Tone::paints);
        let (line, stroke) = pen.map_or(("none", String::new()), |pen| (pen.tone.paints()[0], pen.attributes()));
        self.body += &format!(
            r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" rx="6" class="d-wash-{name} d-line-{line}" fill="{fill}" {stroke}/>"#
        );
    }

    pub fn line(&mut self, points: &[Point], pen: Pen) {
        let points = points.iter().map(|(x, y)| format!("{x},{y}")).collect::<Vec<_>>().join(" ");
        let (name, stroke) = (pen.tone.paints()[0], pen.attributes());
        self.body += &format!(r#"<polyline points="{points}" class="d-line-{name}" fill="none" {stroke}/>"#);
    }

    /// The last stretch must be level or upright.
    pub fn arrow(&mut self, points: &[Point], pen: Pen) {
        self.line(points, pen);
        let [.., (from_x, from_y), (x, y)] = *points else { return };
        let (dx, dy) = ((x - from_x).signum(), (y - from_y).signum());
        let barb = |side: i32| format!("{},{}", x - 7 * dx + side * dy, y - 7 * dy + side * dx);
        let [name, ink, ..] = pen.tone.paints();
        self.body +=
            &format!(r#"<polygon points="{x},{y} {} {}" class="d-ink-{name}" fill="{ink}"/>"#, barb(4), barb(-4));
    }

    pub fn text(&mut self, (x, y): Point, text: &str, tone: Tone, font: Font) {
        let font = match font {
            Font::Normal => "",
            Font::Bold => r#" font-weight="600""#,
            Font::Centred => r#" text-anchor="middle""#,
            Font::Right => r#" text-anchor="end""#,
        };
        let [name, ink, ..] = tone.paints();
        self.body += &format!(r#"<text x="{x}" y="{y}" class="d-ink-{name}" fill="{ink}"{font}>{}</text>"#, xml(text));
    }

    /// Gives what `draw` draws a title, as tooltip and accessible name, and links it to the activity if the style has links.
    pub fn about(&mut self, activity: &str, description: &str, draw: impl FnOnce(&mut Self)) {
        let (description, id) = (xml(description), xml(activity));
        let (tag, link) = match &self.style.link {
            Some(prefix) => {
                let target = utf8_percent_encode(activity, ESCAPED_IN_LINKS);
                ("a", format!(r#" href="{}{target}""#, xml(prefix)))
            }
            None => ("g", String::new()),
        };
        self.has_links |= !link.is_empty();
        self.body += &format!("\n<{tag}{link} data-activity=\"{id}\"><title>{description}</title>");
        draw(self);
        self.body += &format!("</{tag}>");
    }

    pub fn finish(self, title: &str, (width, height): Point) -> String {
        let (header, background) = match self.style.inline {
            true => ("", ""),
            false => (
                "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n",
                r##"<rect width="100%" height="100%" fill="#ffffff"/>"##,
            ),
        };
        // An image hides the links inside it from screen readers.
        let role = if self.has_links { "group" } else { "img" };
        let (title, body) = (xml(title), self.body);
        format!(
            "{header}<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"drawing\" role=\"{role}\" aria-label=\"{title}\" \
             width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" font-size=\"12\" \
             font-family=\"system-ui, Helvetica, Arial, sans-serif\"><title>{title}</title>{background}{body}\n</svg>"
        )
    }
}
