//! The body of a delivery.

use serde_json::{Value, json};

use super::tables::deliveries;
use crate::{Author, Error, EventFilter, EventView, Moment, Service, Viewer};

/// `None` if the viewer may see none of the events. They are read as of their version, so each attempt has the same.
pub(super) async fn body(service: &Service, viewer: &Viewer, row: &deliveries::Model) -> Result<Option<String>, Error> {
    let (after, version) = (row.version_before.cast_unsigned(), row.version.cast_unsigned());
    let Some(contract) = service.contract_at(viewer, &row.contract, Moment::Version(version)).await? else {
        return Ok(None);
    };
    let events = contract.events(&EventFilter { after, ..EventFilter::default() }, usize::MAX).await?.items;
    let Some(timestamp) = events.last().map(|last| last.at) else { return Ok(None) };
    let events: Vec<_> = events.into_iter().map(event).collect();
    let data = json!({ "contract": row.contract, "version": version, "events": events });
    Ok(Some(json!({ "type": "contract.events", "timestamp": timestamp, "data": data }).to_string()))
}

/// The fields are spelt as those of `Event` in GraphQL, so that a client can read both alike.
fn event(event: EventView) -> Value {
    let actor = event.author.map(|author| {
        let (kind, org) = match author {
            Author::Org(org) => ("ORG", Some(org)),
            Author::Operator => ("OPERATOR", None),
            Author::System => ("SYSTEM", None),
        };
        json!({ "kind": kind, "org": org, "roles": event.roles })
    });
    json!({
        "version": event.version,
        "at": event.at,
        "activityId": event.activity,
        "kind": event.kind,
        "data": event.data,
        "actor": actor,
        "hash": event.hash.to_string(),
    })
}
