//! The journal as one viewer may read it: events, the ledger and attempts.

use pacta_engine::history::{self, Attempt};
use pacta_engine::{Audience, Cause, Event, Fact, Movement, Name, Time};
use serde_json::{Value, json};

use super::amendments::amendment_number;
use super::rows::Selection;
use super::{ActivityView, AmendmentView, ContractView};
use crate::journal::{Author, Entry, Hash};
use crate::service::is_storable;
use crate::store::events;
use crate::{Error, Page};

const MAX_ROWS_PER_READ: usize = 1024;

#[derive(Clone, Debug, Default)]
pub struct EventFilter {
    pub activity: Option<String>,
    /// As [`Fact::kind`] spells it.
    pub kind: Option<String>,
    /// Only events with a higher version.
    pub after: u64,
    /// Only events with a lower version.
    pub before: Option<u64>,
    /// Only events that a request by this role, or by this organisation, led to.
    pub party: Option<String>,
    /// Only events at or after this time.
    pub from: Option<Time>,
    /// Only events at or before this time.
    pub to: Option<Time>,
    /// Begins at the end. The next page then lies `before` the last event of this one.
    pub newest_first: bool,
}

#[derive(Clone, Debug)]
pub struct EventView {
    pub version: u64,
    pub at: Time,
    pub activity: Name,
    pub kind: &'static str,
    /// What happened, as the rest of a sentence that begins with the activity's name.
    pub text: String,
    /// False for bookkeeping, which a timeline can leave out.
    pub notable: bool,
    /// The fact's fields, as far as the viewer may know them.
    pub data: Value,
    /// The head of the journal after this event.
    pub hash: Hash,
    /// Who sent the request, as which parties, and what then led to this event. All three are left out
    /// for an activity of which the viewer sees only the outline.
    pub author: Option<Author>,
    pub roles: Vec<Name>,
    pub cause: Option<Cause>,
}

impl EventView {
    /// It goes by what the viewer is told of the sender, so a filter gives nothing away.
    fn is_by(&self, party: &str) -> bool {
        self.roles.iter().any(|role| &**role == party)
            || matches!(&self.author, Some(Author::Org(org)) if &**org == party)
    }
}

#[derive(Clone, Debug)]
pub struct LedgerEntry {
    pub version: u64,
    pub at: Time,
    pub activity: Name,
    pub movement: Movement,
}

impl ContractView {
    /// Up to `limit` visible events, oldest first unless the filter says otherwise.
    pub async fn events(&self, filter: &EventFilter, limit: usize) -> Result<Page<EventView>, Error> {
        let amendments: Vec<_> = self.amendments().await?.iter().map(AmendmentView::number).collect();
        let known = |fact: &Fact| amendment_number(fact).is_none_or(|number| amendments.contains(&number));
        let wanted = |event: &EventView| filter.party.as_deref().is_none_or(|party| event.is_by(party));
        self.scan(filter, limit, |row, entry| {
            known(&entry.event.fact).then(|| self.event_view(row, entry))?.filter(wanted)
        })
        .await
    }

    /// Up to `limit` entries in which the viewer is payer or payee, oldest first. Kind and party are not filtered.
    pub async fn ledger(&self, filter: &EventFilter, limit: usize) -> Result<Page<LedgerEntry>, Error> {
        let money = EventFilter { kind: Some(events::MONEY.to_owned()), ..filter.clone() };
        self.scan(&money, limit, |row, entry| match self.visible(entry.event)? {
            Event { at, activity, fact: Fact::Money(movement), .. } => {
                Some(LedgerEntry { version: row.version.cast_unsigned(), at, activity, movement })
            }
            _ => None,
        })
        .await
    }

    /// Reads on until the page is full, since any number of rows in between may be hidden.
    pub(super) async fn scan<T>(
        &self,
        filter: &EventFilter,
        limit: usize,
        pick: impl Fn(&events::Model, Entry) -> Option<T>,
    ) -> Result<Page<T>, Error> {
        let last = self.receipt().version;
        let hidden = filter.activity.as_ref().is_some_and(|name| self.sight().find(name).is_none());
        let mut done = hidden || !self.sight().is_party() || !filter.kind.as_deref().is_none_or(is_storable);
        let (mut picked, mut wanted) = (Vec::new(), limit.saturating_add(1));
        let &EventFilter { after, before, from, to, newest_first, .. } = filter;
        let (activity, kind) = (filter.activity.as_deref(), filter.kind.as_deref());
        let (kinds, after) = (kind.as_slice(), after.min(last));
        let mut rest = Selection { activity, kinds, after, before, from, to, newest_first, limit: None };
        while !done && picked.len() <= limit {
            wanted = wanted.min(MAX_ROWS_PER_READ);
            let rows = self.rows(Selection { limit: Some(wanted), ..rest }).await?;
            for row in &rows {
                picked.extend(pick(row, self.stored.read(row)?));
                if newest_first {
                    rest.before = Some(row.version.cast_unsigned());
                } else {
                    rest.after = row.version.cast_unsigned();
                }
            }
            done = rows.len() < wanted;
            wanted *= 2;
        }
        Ok(Page::of(picked, limit))
    }

    pub(super) fn visible(&self, event: Event) -> Option<Event> {
        let id = self.sight().definition.find(&event.activity)?;
        self.sight().fact(id, &event.fact).then_some(event)
    }

    /// A visible event, unless it is about an amendment.
    pub(super) fn plain_event_view(&self, row: &events::Model, entry: Entry) -> Option<EventView> {
        amendment_number(&entry.event.fact).is_none().then(|| self.event_view(row, entry))?
    }

    pub(super) fn event_view(&self, row: &events::Model, entry: Entry) -> Option<EventView> {
        let Entry { event: Event { at, activity, fact, cause }, author, roles, .. } = entry;
        let sight = self.sight();
        let id = sight.definition.find(&activity)?;
        let fact = sight.masked(fact);
        let (kind, notable, mut text) = (fact.kind(), fact.is_notable(), fact.narration());
        let told_why = sight.details(id) || fact.audience() == Audience::Parties || amendment_number(&fact).is_some();
        let data = match fact {
            Fact::Created { .. } if !sight.fact(id, &fact) => json!({}),
            Fact::TermsSet { terms } => {
                let terms = Some(self.visible_terms(&terms)).filter(|terms| !terms.is_empty())?;
                let pairs: Vec<_> = terms.iter().map(|(name, value)| format!("{name} = {value}")).collect();
                text = format!("has new terms: {}", pairs.join(", "));
                json!({ "terms": terms })
            }
            // `events` has chosen among these. Their texts are left to the views that can redact them.
            Fact::AmendmentProposed { number, needs, .. } => json!({ "number": number, "needs": needs }),
            Fact::Amended { number, .. } => json!({ "number": number }),
            Fact::AmendmentAgreed { .. } | Fact::AmendmentDeclined { .. } => fields_of(&fact, kind),
            _ if !sight.fact(id, &fact) => return None,
            Fact::Reported { evidence, complete } => {
                json!({ "evidence": evidence.to_serde(), "complete": complete })
            }
            fact => fields_of(&fact, kind),
        };
        let names_hidden = matches!(&cause, Cause::Handler(name) if sight.find(name).is_none());
        Some(EventView {
            version: row.version.cast_unsigned(),
            at,
            activity,
            kind,
            text,
            notable,
            data,
            hash: Hash::from_stored(&row.hash)?,
            author: told_why.then_some(author),
            roles: if told_why { roles } else { Vec::new() },
            cause: (told_why && !names_hidden).then_some(cause),
        })
    }
}

/// A fact is serialised as `{kind: fields}`, or as its kind alone if it has no fields.
fn fields_of(fact: &Fact, kind: &str) -> Value {
    json!(fact).get_mut(kind).map_or_else(|| json!({}), Value::take)
}

impl ActivityView {
    /// Every attempt, oldest first. They are made of visible events, so only the performer's show costs.
    pub async fn attempts(&self) -> Result<Option<Vec<Attempt>>, Error> {
        if self.details().is_none() {
            return Ok(None);
        }
        let own = EventFilter { activity: Some(self.name().to_string()), ..EventFilter::default() };
        let events = self.contract.scan(&own, usize::MAX, |_, entry| self.contract.visible(entry.event)).await?;
        Ok(Some(history::attempts(&events.items)))
    }
}
