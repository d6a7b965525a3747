//! The ledger balances, and agrees with the accounts and the trees.

use std::collections::BTreeMap;

use pacta_engine::{ActivityId, Fact, LedgerAccount, TreeKind};
use rust_decimal::Decimal;

use crate::runs::for_every_move;

fn require(condition: bool, fault: impl FnOnce() -> String) -> Result<(), String> {
    if condition { Ok(()) } else { Err(fault()) }
}

#[test]
fn the_ledger_balances_in_each_currency_and_agrees_with_the_trees() -> Result<(), String> {
    for_every_move(|step| {
        let contract = &step.rehearsal.contract;
        if contract.version() == step.before.version() {
            return Ok(());
        }
        let (mut by_party, mut by_activity) = (BTreeMap::<_, Decimal>::new(), BTreeMap::<_, Decimal>::new());
        for event in &step.rehearsal.journal {
            let Fact::Money(movement) = &event.fact else { continue };
            for (index, posting) in movement.postings().into_iter().enumerate() {
                require(movement.currency.is_exact(posting.amount), || format!("{posting:?} is too fine"))?;
                *by_party.entry((movement.currency, posting.party)).or_default() += posting.amount;
                // The payee's postings come last.
                if index >= 2 {
                    *by_activity.entry((&event.activity, posting.account)).or_default() += posting.amount;
                }
            }
        }
        require(by_party.values().all(Decimal::is_zero), || format!("the books do not balance: {by_party:?}"))?;

        let members = |kind| {
            contract
                .tree(kind, ActivityId::ROOT, None)
                .into_iter()
                .filter(|node| node.member)
                .map(|node| node.activity)
                .collect::<Vec<_>>()
        };
        let (enabled_tree, made_tree) = (members(TreeKind::PaymentEnabled), members(TreeKind::PaymentMade));
        for id in contract.definition().ids() {
            let (name, account) = (&contract.definition()[id].name, &contract.run(id).account);
            let booked = |account| by_activity.get(&(name, account)).copied().unwrap_or_default();
            let (enabled, paid) = (-booked(LedgerAccount::Income), booked(LedgerAccount::Cash));
            let books = [enabled, booked(LedgerAccount::RetentionReceivable), paid, booked(LedgerAccount::Receivable)];
            require(books == [account.enabled, account.retained, account.paid, account.balance()], || {
                format!("{name} differs from its books")
            })?;
            let in_trees = (enabled_tree.contains(&id), made_tree.contains(&id));
            require(in_trees == (enabled > Decimal::ZERO, paid > Decimal::ZERO), || {
                format!("{name} is in the wrong trees")
            })?;
            let unpaid: Decimal = contract.unpaid(id).iter().map(|part| part.amount).sum();
            require(unpaid == account.balance().max(Decimal::ZERO), || {
                format!("the due parts of {name} do not sum to its balance")
            })?;
            require((Decimal::ZERO..=enabled.max(Decimal::ZERO)).contains(&account.retained), || {
                format!("{name} retains too much")
            })?;
        }
        Ok(())
    })
}
