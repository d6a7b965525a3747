//! What a person decides about an entry that could not be matched.

use chrono::Days;
use pacta_engine::{Name, RefusalCode};
use sea_orm::{ColumnTrait, DatabaseTransaction, EntityTrait, QueryFilter, QueryOrder, QueryTrait};

use super::entry::{Booking, Direct, DirectKind, EntryStatus, StatementEntry};
use super::matching::{DAYS_IN_TRANSIT, Matcher};
use super::rows::{self, Column};
use crate::write::check_name;
use crate::{Error, Service, Viewer};

#[derive(Clone, Debug)]
pub enum Assignment {
    /// Confirms the instruction with this reference, or reverses it if the money went the other way.
    Instruction(String),
    /// A payment if the money went from client to performer, and otherwise a refund or a bounced payment.
    Activity { contract: String, activity: String },
}

impl Service {
    /// Records an unmatched or dismissed entry's money. Repeating an assignment changes nothing.
    pub async fn assign_entry(&self, viewer: &Viewer, id: &str, to: &Assignment) -> Result<StatementEntry, Error> {
        let entry = find(&self.shared.store.reader, viewer, id).await?;
        let mut matcher = self.matcher(&entry.org).await?;
        let wanted = match to {
            Assignment::Instruction(reference) => matcher.booking_for(&entry.line, reference)?,
            Assignment::Activity { contract, activity } => {
                Booking::Direct(self.direct(&entry, contract, activity).await?)
            }
        };
        let transaction = self.lock_entries().await?;
        let mut entry = find(&transaction, viewer, id).await?;
        if let Some(booking) = &entry.booking {
            if !has_same_target(booking, &wanted) {
                return Err(already_matched());
            }
        } else {
            matcher.claims = rows::claims(&transaction, &entry.org).await?;
            entry.book(checked(&transaction, &matcher, &entry, wanted).await?);
            rows::save(&transaction, std::slice::from_ref(&entry)).await?;
        }
        transaction.commit().await?;
        self.record(&mut entry).await?.map_or(Ok(entry), |refusal| Err(refusal.into()))
    }

    /// Takes an entry that has nothing to do with any contract off the list.
    pub async fn dismiss_entry(&self, viewer: &Viewer, id: &str) -> Result<StatementEntry, Error> {
        let transaction = self.lock_entries().await?;
        let mut entry = find(&transaction, viewer, id).await?;
        if entry.booking.is_some() {
            return Err(already_matched());
        }
        (entry.status, entry.doubt) = (EntryStatus::Dismissed, None);
        rows::save(&transaction, std::slice::from_ref(&entry)).await?;
        transaction.commit().await?;
        Ok(entry)
    }

    async fn direct(&self, entry: &StatementEntry, contract: &str, activity: &str) -> Result<Direct, Error> {
        let missing = |field| Error::refusal(RefusalCode::NotFound, field, format!("there is no {field} with this id"));
        let view =
            self.contract(&Viewer::Org(entry.org.clone()), contract).await?.ok_or_else(|| missing("contract"))?;
        let found = view.activity(activity).ok_or_else(|| missing("activity"))?;
        let org_of = |role: &Name| view.parties().iter().find(|party| party.role == *role).map(|party| &party.org);
        let sides = found.details().and_then(|it| Some((org_of(it.client)?, org_of(it.performer)?, it.currency)));
        let Some((client, performer, currency)) = sides.filter(|sides| [sides.0, sides.1].contains(&&entry.org)) else {
            let message = format!("{} is neither the client nor the performer of `{activity}`", entry.org);
            return Err(Error::refusal(RefusalCode::Forbidden, "activity", message));
        };
        if currency != entry.line.currency {
            let message = format!("`{activity}` is paid in {currency}, but the entry is in {}", entry.line.currency);
            return Err(Error::refusal(RefusalCode::InvalidAmount, "activity", message));
        }
        let is_client = *client == entry.org;
        let kind = match (is_client == entry.line.amount.is_sign_negative(), entry.line.reversal) {
            (true, _) => DirectKind::Payment,
            (false, false) => DirectKind::Refund,
            (false, true) => DirectKind::Reversal,
        };
        Ok(Direct {
            contract: contract.to_owned(),
            activity: activity.to_owned(),
            kind,
            reference: format!("entry-{}", entry.id),
            moved_at: entry.moved_at(),
            author: entry.org.clone(),
            other_party: if is_client { performer } else { client }.clone(),
        })
    }
}

async fn find(db: &impl sea_orm::ConnectionTrait, viewer: &Viewer, id: &str) -> Result<StatementEntry, Error> {
    check_name("entry", id)?;
    let query = rows::Entity::find_by_id(id).apply_if(viewer.org(), |query, org| query.filter(Column::Org.eq(&**org)));
    let found = rows::load(db, query).await?.pop();
    found.ok_or_else(|| Error::refusal(RefusalCode::NotFound, "entry", "there is no statement entry with this id"))
}

fn already_matched() -> Error {
    Error::refusal(RefusalCode::NotReady, "entry", "the entry is matched already, and its money is recorded")
}

fn has_same_target(one: &Booking, other: &Booking) -> bool {
    match (one, other) {
        (Booking::Direct(one), Booking::Direct(other)) => is_same_activity(one, other),
        _ => one == other,
    }
}

fn is_same_activity(one: &Direct, other: &Direct) -> bool {
    (&one.contract, &one.activity) == (&other.contract, &other.activity)
}

/// The booking to make, unless it would record a transfer for the second time.
async fn checked(
    db: &DatabaseTransaction,
    matcher: &Matcher,
    entry: &StatementEntry,
    wanted: Booking,
) -> Result<Booking, Error> {
    let refuse = |field, message: String| Err(Error::refusal(RefusalCode::NotReady, field, message));
    let Booking::Direct(direct) = wanted else {
        return matcher.obstacle(&wanted).map_or(Ok(wanted), |obstacle| refuse("instruction", obstacle));
    };
    let twins = twins(db, matcher, entry, &direct).await?;
    if let Some(twin) = twins.iter().find(|twin| is_same_activity(twin, &direct)) {
        return Ok(Booking::Direct(twin.clone()));
    }
    if let Some(Direct { author, activity, contract, .. }) = twins.first() {
        let message = format!("{author} assigned this transfer to `{activity}` of contract {contract}: do the same");
        return refuse("activity", message);
    }
    if let Some(reference) = matcher.instruction_like(&entry.line, &direct.other_party) {
        let message = format!("instruction {reference} is for this amount: assign the entry to it, or cancel it first");
        return refuse("activity", message);
    }
    if direct.kind != DirectKind::Reversal {
        return Ok(Booking::Direct(direct));
    }
    match bounced(db, matcher, entry, &direct).await? {
        Some(reversal) => Ok(reversal),
        None => {
            refuse("activity", "no entry with this amount is assigned to the activity: assign the payment first".into())
        }
    }
}

fn assigned_between(org: &str, other: &str) -> sea_orm::Select<rows::Entity> {
    rows::of(org).filter(Column::OtherOrg.eq(other))
}

fn is_opposite(one: &StatementEntry, other: &StatementEntry) -> bool {
    (one.line.amount, one.line.currency) == (-other.line.amount, other.line.currency)
}

/// What the other party has recorded that could be the other end of this transfer, the nearest in time first.
async fn twins(
    db: &DatabaseTransaction,
    matcher: &Matcher,
    entry: &StatementEntry,
    direct: &Direct,
) -> Result<Vec<Direct>, Error> {
    let (date, transit) = (entry.line.date, Days::new(DAYS_IN_TRANSIT));
    let [from, to] = [date.checked_sub_days(transit), date.checked_add_days(transit)].map(|day| day.unwrap_or(date));
    let near = Column::Date.between(from.to_string(), to.to_string());
    let mut theirs = rows::load(db, assigned_between(&direct.other_party, &entry.org).filter(near)).await?;
    theirs
        .retain(|other| is_opposite(entry, other) && other.booking.as_ref().is_some_and(|it| !matcher.has_claimed(it)));
    theirs.sort_by_key(|other| (other.line.date - date).abs());
    Ok(theirs.iter().filter_map(StatementEntry::direct).cloned().collect())
}

/// The reversal of the latest payment of this amount that the organisation assigned to the activity.
async fn bounced(
    db: &DatabaseTransaction,
    matcher: &Matcher,
    entry: &StatementEntry,
    direct: &Direct,
) -> Result<Option<Booking>, Error> {
    let own = rows::load(db, assigned_between(&entry.org, &direct.other_party).order_by_desc(Column::Date)).await?;
    Ok(own
        .iter()
        .filter(|other| is_opposite(entry, other))
        .filter_map(StatementEntry::direct)
        .filter(|payment| is_same_activity(payment, direct))
        .map(|payment| Booking::Direct(Direct { reference: payment.reference.clone(), ..direct.clone() }))
        .find(|reversal| !matcher.has_claimed(reversal)))
}
