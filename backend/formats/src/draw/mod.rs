//! Pictures of a contract as SVG and Mermaid. They are made from plain data, already cut to one viewer's sight.

mod blocks;
mod canvas;
mod composition;
mod conversation;
mod mermaid;
mod model;
mod money;
mod pivots;
mod plan;
mod text;
mod trees;
mod words;

pub use model::*;
pub use words::money_text;

/// How an SVG is going to be used.
#[derive(Clone, Debug, Default)]
pub struct Style {
    /// Makes each activity a link to this prefix and its percent-encoded id.
    pub link: Option<String>,
    /// For embedding in a page: no XML header and no background.
    pub inline: bool,
}

/// One picture's data. A further picture is a variant here, with a module that writes it in both formats.
pub enum Drawing {
    Composition(Shape),
    Trees(Shape),
    Conversation(Conversation),
    Money(Chart),
    Pivots(PivotGraph),
}

impl Drawing {
    pub fn svg(&self, style: &Style) -> String {
        match self {
            Self::Composition(shape) => composition::svg(shape, style),
            Self::Trees(shape) => trees::svg(shape, style),
            Self::Conversation(conversation) => conversation::svg(conversation, style),
            Self::Money(chart) => money::svg(chart, style),
            Self::Pivots(graph) => pivots::svg(graph, style),
        }
    }

    pub fn mermaid(&self) -> String {
        match self {
            Self::Composition(shape) => mermaid::composition(shape),
            Self::Trees(shape) => mermaid::trees(shape),
            Self::Conversation(conversation) => mermaid::conversation(conversation),
            Self::Money(chart) => mermaid::money(chart),
            Self::Pivots(graph) => mermaid::pivots(graph),
        }
    }
}
