//! Verifying a database. Each contract is read in a transaction of its own, so servers can go on writing.

use std::collections::BTreeSet;

use sea_orm::sea_query::Query;
use sea_orm::{
    ColumnTrait, DatabaseTransaction, DbBackend, EntityTrait, IsolationLevel, QueryFilter, QueryOrder, QuerySelect,
    QueryTrait, TransactionTrait,
};

use super::walk::Walk;
use super::{KeptReceipt, Verification};
use crate::access::participant_rows;
use crate::clock::to_micros;
use crate::journal::{Entry, Hash};
use crate::load::{Stored, off_thread};
use crate::money::{balance_row, table as balances};
use crate::store::{contracts, events, participants, snapshots};
use crate::{Error, Service};

const ROWS_PER_READ: u64 = 512;

impl Service {
    /// Checks every journal, and all that is derived from it. It holds one contract in memory at a time.
    pub async fn verify(&self, receipts: &[KeptReceipt]) -> Result<Verification, Error> {
        let (mut report, mut after) = (Verification::default(), None);
        let mut unseen: BTreeSet<_> = receipts.iter().map(|kept| kept.contract.as_str()).collect();
        loop {
            let ids = contracts::Entity::find()
                .select_only()
                .column(contracts::Column::Id)
                .apply_if(after, |query, after: String| query.filter(contracts::Column::Id.gt(after)))
                .order_by_asc(contracts::Column::Id)
                .limit(ROWS_PER_READ);
            let mut ids: Vec<String> = ids.into_tuple().all(&self.shared.store.reader).await?;
            for id in &ids {
                unseen.remove(id.as_str());
                report = self.verify_contract(id, Walk::begin(id, receipts, report)).await?.finish();
            }
            after = ids.pop();
            if after.is_none() {
                break;
            }
        }
        unseen.into_iter().for_each(|id| report.fault(id, 1, "the contract is missing, but there is a receipt for it"));
        for id in self.orphans::<events::Entity>(events::Column::Contract).await? {
            report.fault(&id, 1, "there are events of this contract, but the contract is missing");
        }
        for id in self.orphans::<balances::Entity>(balances::Column::Contract).await? {
            report.fault(&id, 1, "there are balances of this contract, but the contract is missing");
        }
        Ok(report)
    }

    async fn verify_contract(&self, id: &str, mut walk: Walk) -> Result<Walk, Error> {
        let reader = &self.shared.store.reader;
        // A SQLite transaction always reads one moment.
        let one_moment =
            (reader.get_database_backend() == DbBackend::Postgres).then_some(IsolationLevel::RepeatableRead);
        let db = reader.begin_with_config(one_moment, None).await?;
        walk = follow_journal(&db, id, walk).await?;
        if let Some(row) = contracts::Entity::find_by_id(id).one(&db).await? {
            walk.compare_head(row.version.cast_unsigned(), Hash::from_stored(&row.head));
            if let Some(stored) = walk.state() {
                let problems = derived_problems(&db, &row, stored).await?;
                problems.into_iter().for_each(|problem| walk.fault(walk.stated.version, problem));
            }
        }
        let later = snapshots::Entity::find().select_only().column(snapshots::Column::Version);
        let later = later.filter(snapshots::Column::Contract.eq(id));
        let later = later.filter(snapshots::Column::Version.gt(walk.stated.version.cast_signed()));
        for version in later.into_tuple::<i64>().all(&db).await? {
            walk.fault(version.cast_unsigned(), "there is a snapshot of this version, but the journal ends before it");
        }
        db.commit().await?;
        Ok(walk)
    }

    /// The contracts that a table names and that do not exist.
    async fn orphans<Table: EntityTrait>(&self, contract: Table::Column) -> Result<Vec<String>, Error> {
        let mut known = Query::select();
        known
            .expr(1)
            .from(contracts::Entity)
            .and_where(sea_orm::ExprTrait::equals(contracts::Column::Id.into_expr(), contract.as_column_ref()));
        let unknown = sea_orm::Condition::all().add(sea_orm::sea_query::Expr::exists(known)).not();
        let named = Table::find().select_only().column(contract).distinct().filter(unknown);
        Ok(named.into_tuple().all(&self.shared.store.reader).await?)
    }
}

async fn follow_journal(db: &DatabaseTransaction, id: &str, mut walk: Walk) -> Result<Walk, Error> {
    let mut after = i64::MIN;
    loop {
        let rows =
            events::Entity::find().filter(events::Column::Contract.eq(id)).filter(events::Column::Version.gt(after));
        let rows = rows.order_by_asc(events::Column::Version).limit(ROWS_PER_READ).all(db).await?;
        let Some(last) = rows.last().map(|row| row.version) else { return Ok(walk) };
        let taken = snapshots::Entity::find().filter(snapshots::Column::Contract.eq(id));
        let taken = taken.filter(snapshots::Column::Version.between(after + 1, last)).all(db).await?;
        after = last;
        walk = off_thread(move || {
            for row in &rows {
                follow(&mut walk, row, taken.iter().find(|snapshot| snapshot.version == row.version));
            }
            walk
        })
        .await?;
    }
}

fn follow(walk: &mut Walk, row: &events::Model, snapshot: Option<&snapshots::Model>) {
    let version = u64::try_from(row.version).unwrap_or(0);
    if !walk.link(version, Hash::of(&row.body), Hash::from_stored(&row.hash)) {
        return;
    }
    let entry: Entry = match Entry::read(row) {
        Ok(entry) => entry,
        Err(Error::Unreadable { reason, .. }) => {
            return walk.break_off(version, format!("the event is unreadable: {reason}"));
        }
        Err(other) => return walk.break_off(version, other.to_string()),
    };
    let columns = [
        ("activity", *row.activity == *entry.event.activity),
        ("kind", row.kind == entry.event.fact.kind()),
        ("at", row.at == to_micros(entry.event.at)),
    ];
    disagreeing("events", columns).for_each(|problem| walk.fault(version, problem));
    walk.apply(&entry);
    if snapshot.zip(walk.state()).is_some_and(|(snapshot, stored)| stored.contradicts(snapshot)) {
        walk.fault(version, "the snapshot differs from the replayed journal; it can be deleted");
    }
}

async fn derived_problems(
    db: &DatabaseTransaction,
    row: &contracts::Model,
    stored: &Stored,
) -> Result<Vec<String>, Error> {
    let (contract, definition) = (&stored.contract, stored.contract.definition());
    let columns = [
        ("title", row.title == definition.root().label()),
        ("status", row.status == contract.status().as_str()),
        ("next_timer", row.next_timer == contract.next_timer().map(to_micros)),
    ];
    let mut problems: Vec<_> = disagreeing("contracts", columns).collect();

    let found = balances::Entity::find().filter(balances::Column::Contract.eq(&row.id)).all(db).await?;
    let expected = definition.ids().filter_map(|id| balance_row(stored, &definition[id].name));
    let activities = differing(found, expected, |row| &row.activity);
    problems.extend(activities.iter().map(|activity| format!("the balance of {activity} differs from the journal")));

    // The table is indexed by organisation, so a search by contract alone would read all of it each time.
    let of_orgs = participants::Column::Org.is_in(participant_rows(stored).map(|row| row.org));
    let found =
        participants::Entity::find().filter(of_orgs).filter(participants::Column::Contract.eq(&row.id)).all(db).await?;
    let orgs = differing(found, participant_rows(stored), |row| &row.org);
    problems.extend(orgs.iter().map(|org| format!("the participant {org} differs from the journal")));
    Ok(problems)
}

fn disagreeing<const N: usize>(table: &str, columns: [(&str, bool); N]) -> impl Iterator<Item = String> {
    let wrong = columns.into_iter().filter(|(_, agrees)| !agrees);
    wrong.map(move |(column, _)| format!("the column {table}.{column} differs from the journal"))
}

/// The names of the rows that only one side has.
fn differing<Row: Ord>(
    found: Vec<Row>,
    expected: impl Iterator<Item = Row>,
    name: fn(&Row) -> &String,
) -> BTreeSet<String> {
    let (found, expected): (BTreeSet<_>, BTreeSet<_>) = (found.into_iter().collect(), expected.collect());
    found.symmetric_difference(&expected).map(name).cloned().collect()
}
