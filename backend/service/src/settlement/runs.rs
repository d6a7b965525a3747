//! A run nets what is due into one instruction for each pair of organisations and currency.

use std::collections::BTreeMap;

use pacta_engine::{Currency, Time};
use rust_decimal::Decimal;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect, QueryTrait, Select};

use super::gather::Debt;
use super::instructions::visible_to;
use super::reference::new_reference;
use super::tables::{LineState, instructions, lines, runs};
use super::{Act, InstructionStatus};
use crate::clock::{from_micros, to_micros};
use crate::jobs::Outcome;
use crate::journal::random_hex;
use crate::store::{self, next_number, one_more, take_turns, to_json};
use crate::{Author, Error, Page, Service, Viewer};

#[derive(Clone, Copy, Debug)]
pub struct SettlementRun {
    pub id: u64,
    pub created_at: Time,
}

/// All that two organisations owe each other in one currency.
struct Netting {
    payer: String,
    payee: String,
    currency: Currency,
    amount: Decimal,
    debts: Vec<Debt>,
}

impl Service {
    /// Gathers what is due now: everything for the operator, and its own pairs for an organisation.
    /// With nothing to gather there is no run.
    pub async fn start_settlement_run(&self, viewer: &Viewer) -> Result<Option<SettlementRun>, Error> {
        let outcome = match viewer {
            Viewer::Operator => self.run_settlement_job().await?.outcome,
            Viewer::Org(_) => self.settle(viewer).await?,
        };
        let Some(id) = outcome.settlement_run else { return Ok(None) };
        self.settlement_run(viewer, id).await
    }

    /// `None` unless the run has an instruction that the viewer may see.
    pub async fn settlement_run(&self, viewer: &Viewer, id: u64) -> Result<Option<SettlementRun>, Error> {
        let run = runs_of(viewer).filter(runs::Column::Id.eq(id.cast_signed()));
        Ok(run.one(&self.shared.store.reader).await?.map(SettlementRun::from))
    }

    /// The viewer's runs with an id below `before`, newest first.
    pub async fn settlement_runs(
        &self,
        viewer: &Viewer,
        before: Option<u64>,
        limit: usize,
    ) -> Result<Page<SettlementRun>, Error> {
        let rows = runs_of(viewer)
            .apply_if(before, |query, id| query.filter(runs::Column::Id.lt(id.cast_signed())))
            .order_by_desc(runs::Column::Id)
            .limit(one_more(limit));
        Ok(Page::of(rows.all(&self.shared.store.reader).await?.into_iter().map(SettlementRun::from), limit))
    }

    pub(crate) async fn settle(&self, viewer: &Viewer) -> Result<Outcome, Error> {
        let (now, mut outcome) = (self.now(), Outcome::default());
        let candidates = self.candidates(viewer, now, &mut outcome.failures).await?;
        if candidates.is_empty() {
            return Ok(outcome);
        }
        let transaction = self.shared.store.begin().await?;
        take_turns(&transaction, "pacta settlement").await?;
        let nettings = net(self.debts(viewer, now, &candidates).await?);
        if nettings.is_empty() {
            return Ok(outcome);
        }
        let run = runs::Model { id: next_number(&transaction, runs::Column::Id).await?, created_at: to_micros(now) };
        let first = next_number(&transaction, instructions::Column::Number).await?;
        let (mut heads, mut all_lines) = (Vec::new(), Vec::new());
        for (netting, number) in nettings.into_iter().zip(first..) {
            let head = self.instruction_for(&netting, &run, number).await?;
            all_lines.extend(netting.debts.into_iter().zip(1..).map(|(debt, number)| line_for(debt, &head, number)));
            heads.push(head);
        }
        let offsets: Vec<_> = heads.iter().filter(|head| head.unfinished).cloned().collect();
        (outcome.done, outcome.settlement_run) = (heads.len() as u64, Some(run.id.cast_unsigned()));
        store::insert(&transaction, vec![run], None).await?;
        store::insert(&transaction, heads, None).await?;
        store::insert(&transaction, all_lines, None).await?;
        transaction.commit().await?;
        outcome.failures.extend(self.finish_all(offsets).await?);
        Ok(outcome)
    }

    /// An offset has no transfer to wait for, so it begins confirmed.
    async fn instruction_for(
        &self,
        netting: &Netting,
        run: &runs::Model,
        number: i64,
    ) -> Result<instructions::Model, Error> {
        let is_offset = netting.amount.is_zero();
        let confirmation = is_offset.then(|| Act { by: Author::System, at: from_micros(run.created_at) });
        let account = self.bank_details(&Viewer::Operator, &netting.payee).await?.filter(|_| !is_offset);
        Ok(instructions::Model {
            reference: new_reference()?,
            number,
            run: run.id,
            payer: netting.payer.clone(),
            payee: netting.payee.clone(),
            currency: netting.currency.code().to_owned(),
            amount: netting.currency.round(netting.amount).to_string(),
            status: if is_offset { InstructionStatus::Confirmed } else { InstructionStatus::Open },
            created_at: run.created_at,
            payee_account: account.as_ref().map(to_json).transpose()?,
            salt: random_hex::<16>()?,
            confirmation: confirmation.as_ref().map(to_json).transpose()?,
            moved_at: is_offset.then_some(run.created_at),
            ending: None,
            unfinished: is_offset,
        })
    }
}

fn net(debts: Vec<Debt>) -> Vec<Netting> {
    let mut pairs = BTreeMap::<_, Vec<Debt>>::new();
    for debt in debts {
        let mut pair = [debt.client.clone(), debt.performer.clone()];
        pair.sort();
        pairs.entry((pair, debt.currency)).or_default().push(debt);
    }
    let netting = |(([one, other], currency), debts): (([String; 2], Currency), Vec<Debt>)| {
        let owed: Decimal = debts.iter().map(|debt| if debt.client == one { debt.amount } else { -debt.amount }).sum();
        let (payer, payee) = if owed < Decimal::ZERO { (other, one) } else { (one, other) };
        Netting { payer, payee, currency, amount: owed.abs(), debts }
    };
    pairs.into_iter().map(netting).collect()
}

fn line_for(debt: Debt, instruction: &instructions::Model, number: i64) -> lines::Model {
    lines::Model {
        reference: instruction.reference.clone(),
        number,
        contract: debt.place.0,
        activity: debt.place.1,
        client: debt.client,
        amount: debt.currency.round(debt.amount).to_string(),
        state: LineState::Held,
        problem: None,
    }
}

fn runs_of(viewer: &Viewer) -> Select<runs::Entity> {
    let own = || visible_to(viewer).select_only().column(instructions::Column::Run).into_query();
    runs::Entity::find().apply_if(viewer.org(), |query, _| query.filter(runs::Column::Id.in_subquery(own())))
}

impl From<runs::Model> for SettlementRun {
    fn from(row: runs::Model) -> Self {
        Self { id: row.id.cast_unsigned(), created_at: from_micros(row.created_at) }
    }
}
