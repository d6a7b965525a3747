//! Pictures of a contract, with no more in them than their viewer may see.

mod conversation;
mod money;

use pacta_engine::{Contract, Event};
pub use pacta_formats::draw::Style;
use pacta_formats::draw::{Conversation, Drawing};

use crate::access::Subject;
use crate::store::events;
use crate::{ActivityView, ContractView, Error, Viewer};

/// A further picture is a variant here, and an arm in [`compose`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Picture {
    Composition,
    Trees,
    Conversation,
    Money,
    Pivots,
}

impl ContractView {
    /// With `top`, only that activity and what lies inside it.
    pub async fn svg(&self, picture: Picture, top: Option<&ActivityView>, style: &Style) -> Result<String, Error> {
        Ok(self.drawing(picture, top.map(|top| &**top.name())).await?.svg(style))
    }

    pub async fn mermaid(&self, picture: Picture) -> Result<String, Error> {
        Ok(self.drawing(picture, None).await?.mermaid())
    }

    /// A picture that is yet to be given a format.
    pub async fn drawing(&self, picture: Picture, top: Option<&str>) -> Result<Drawing, Error> {
        let events = match picture {
            Picture::Composition | Picture::Trees | Picture::Pivots => Vec::new(),
            Picture::Conversation => self.visible_events(None).await?,
            Picture::Money => self.visible_events(Some(events::MONEY)).await?,
        };
        compose(&self.subject(), &events, picture, top)
    }
}

/// A picture of a contract that is in no database, with the events that led to its state.
pub fn of_unstored(
    contract: Contract,
    events: Vec<Event>,
    viewer: &Viewer,
    picture: Picture,
    top: Option<&str>,
) -> Result<Drawing, Error> {
    let subject = Subject::unstored(viewer, contract)?;
    let events: Vec<_> = events.into_iter().filter_map(|event| subject.visible(event)).collect();
    compose(&subject, &events, picture, top)
}

fn compose(subject: &Subject, events: &[Event], picture: Picture, top: Option<&str>) -> Result<Drawing, Error> {
    let shape = subject.shape(top)?;
    Ok(match picture {
        Picture::Composition => Drawing::Composition(shape),
        Picture::Pivots => Drawing::Pivots(subject.pivot_graph(&shape.nodes[0])),
        Picture::Trees => Drawing::Trees(shape),
        Picture::Conversation if subject.is_unsigned() => Drawing::Conversation(Conversation::planned(&shape)),
        Picture::Conversation => Drawing::Conversation(conversation::of(&shape, events, subject.timezone())),
        Picture::Money => Drawing::Money(money::of(subject, &shape, events)),
    })
}
