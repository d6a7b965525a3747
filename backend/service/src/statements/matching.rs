//! Finding the instruction that an entry answers. Whatever is unsure becomes a doubt, never a guess.

use std::collections::{HashMap, HashSet};

use pacta_engine::{Currency, Name, RefusalCode};
use rust_decimal::Decimal;

use super::counterparty::is_counterparty;
use super::entry::{BankLine, Booking, Doubt, StatementEntry};
use crate::settlement::{Account, Instruction, InstructionFilter, InstructionStatus, references_in};
use crate::{Error, Service, Viewer};

/// How far apart the two ends of one transfer may be booked.
pub(super) const DAYS_IN_TRANSIT: u64 = 10;
const INSTRUCTIONS_PER_READ: usize = 1000;
const MAX_CANDIDATES: usize = 20;

/// One organisation's instructions, and which of them its entries have answered.
pub(super) struct Matcher {
    org: Name,
    instructions: HashMap<String, Instruction>,
    by_amount: HashMap<(Currency, Decimal), Vec<String>>,
    payer_accounts: HashMap<String, Option<Account>>,
    pub claims: HashSet<String>,
}

type Verdict = Result<Booking, Doubt>;

impl Service {
    /// Its claims are to be filled in under the lock.
    pub(super) async fn matcher(&self, org: &Name) -> Result<Matcher, Error> {
        let (viewer, mut filter) = (Viewer::Org(org.clone()), InstructionFilter::default());
        let (mut instructions, mut payer_accounts) = (HashMap::new(), HashMap::new());
        let mut by_amount = HashMap::<_, Vec<_>>::new();
        loop {
            let page = self.instructions(&viewer, &filter, INSTRUCTIONS_PER_READ).await?;
            filter.after = page.items.last().map(|last| last.reference.clone());
            for instruction in page.items {
                let Instruction { payer, reference, currency, amount, .. } = &instruction;
                if !payer_accounts.contains_key(payer) {
                    payer_accounts.insert(payer.clone(), self.bank_details(&Viewer::Operator, payer).await?);
                }
                if !amount.is_zero() {
                    by_amount.entry((*currency, *amount)).or_default().push(reference.clone());
                }
                instructions.insert(reference.clone(), instruction);
            }
            if !page.has_more {
                return Ok(Matcher {
                    org: org.clone(),
                    instructions,
                    by_amount,
                    payer_accounts,
                    claims: HashSet::new(),
                });
            }
        }
    }
}

impl Matcher {
    /// Payments go before reversals, which may undo them, and references before amounts, which are weaker proof.
    pub fn match_all(&mut self, entries: &mut [StatementEntry]) {
        for reversals in [false, true] {
            let mut unquoted = Vec::new();
            for entry in entries.iter_mut().filter(|entry| entry.line.reversal == reversals) {
                match self.by_reference(&entry.line) {
                    Some(verdict) => self.apply(entry, verdict),
                    None => unquoted.push(entry),
                }
            }
            let verdicts: Vec<_> = unquoted.iter().map(|entry| self.by_counterparty(&entry.line)).collect();
            let mut rivals = HashMap::<_, usize>::new();
            verdicts.iter().flatten().for_each(|found| *rivals.entry(&found.reference).or_default() += 1);
            let unrivalled = |found: &Instruction| match rivals.get(&found.reference) {
                Some(1) => Ok(booking(found, reversals)),
                _ => Err(doubt("another entry fits the same instruction", &[found])),
            };
            let verdicts: Vec<Verdict> = verdicts.iter().map(|verdict| verdict.clone().and_then(unrivalled)).collect();
            unquoted.into_iter().zip(verdicts).for_each(|(entry, verdict)| self.apply(entry, verdict));
        }
    }

    /// What assigning the entry to this instruction would record.
    pub fn booking_for(&self, line: &BankLine, reference: &str) -> Result<Booking, Error> {
        let found = self.instructions.get(&reference.trim().to_ascii_uppercase()).ok_or_else(|| {
            Error::refusal(RefusalCode::NotFound, "instruction", "there is no instruction with this reference")
        })?;
        match other_amount(line, found) {
            Some(problem) => Err(Error::refusal(RefusalCode::InvalidAmount, "instruction", problem)),
            None => Ok(booking(found, !self.is_forwards(line, found))),
        }
    }

    /// Why an instruction cannot take this booking.
    pub fn obstacle(&self, wanted: &Booking) -> Option<String> {
        let (Booking::Confirm(reference) | Booking::Reverse(reference)) = wanted else { return None };
        let status = self.instructions.get(reference)?.status;
        let is_unpaid = status == InstructionStatus::Open && !self.has_claimed(&Booking::Confirm(reference.clone()));
        let problem = match wanted {
            _ if self.has_claimed(wanted) => "is answered by another entry already",
            _ if status == InstructionStatus::Cancelled => "was cancelled",
            Booking::Reverse(_) if is_unpaid => "is not confirmed, so there is nothing to reverse",
            _ => return None,
        };
        Some(format!("instruction {reference} {problem}"))
    }

    pub fn has_claimed(&self, booking: &Booking) -> bool {
        self.claims.contains(&booking.claim())
    }

    /// An instruction with this organisation that records the same transfer, or will.
    pub fn instruction_like(&self, line: &BankLine, other: &str) -> Option<&str> {
        let is_like = |found: &&Instruction| (found.payer == other || found.payee == other) && !predates(line, found);
        self.with_amount(line).into_iter().find(is_like).map(|found| &*found.reference)
    }

    fn apply(&mut self, entry: &mut StatementEntry, verdict: Verdict) {
        match verdict {
            Ok(booking) => {
                self.claims.insert(booking.claim());
                entry.book(booking);
            }
            Err(doubt) => entry.list(doubt),
        }
    }

    /// `None` if the entry quotes no reference.
    fn by_reference(&self, line: &BankLine) -> Option<Verdict> {
        let quoted = references_in(&format!("{};{}", line.references.join(";"), line.text));
        let known: Vec<_> = quoted.iter().filter_map(|reference| self.instructions.get(reference)).collect();
        Some(match known[..] {
            [] => Err(doubt(format!("{} is none of your instructions", quoted.first()?), &self.with_amount(line))),
            [only] => self.misfit(line, only).map_or(Ok(booking(only, line.reversal)), |why| Err(doubt(why, &known))),
            _ => Err(doubt("it quotes several instructions", &known)),
        })
    }

    fn by_counterparty(&self, line: &BankLine) -> Result<&Instruction, Doubt> {
        let candidates = self.with_amount(line);
        let fitting: Vec<_> = candidates.iter().copied().filter(|found| self.has_counterparty(line, found)).collect();
        match fitting[..] {
            [] if candidates.is_empty() => Err(doubt("no instruction waits for this amount", &[])),
            [] => Err(doubt("the amount fits, but the counterparty is not recognised", &candidates)),
            [only] if predates(line, only) => Err(doubt("it is older than the instruction that it fits", &fitting)),
            [only] => Ok(only),
            _ => Err(doubt("several instructions have this amount and counterparty", &fitting)),
        }
    }

    /// The instructions that the entry could answer, leaving out those that were paid at another time.
    fn with_amount(&self, line: &BankLine) -> Vec<&Instruction> {
        let is_near =
            |time: pacta_engine::Time| (time.date_naive() - line.date).num_days().unsigned_abs() <= DAYS_IN_TRANSIT;
        let references = self.by_amount.get(&(line.currency, line.amount.abs())).into_iter().flatten();
        references
            .filter_map(|reference| self.instructions.get(reference))
            .filter(|found| self.misfit(line, found).is_none() && (line.reversal || found.moved_at.is_none_or(is_near)))
            .collect()
    }

    fn misfit(&self, line: &BankLine, found: &Instruction) -> Option<String> {
        if self.is_forwards(line, found) == line.reversal {
            return Some(format!("the money went the other way than instruction {} has it", found.reference));
        }
        other_amount(line, found).or_else(|| self.obstacle(&booking(found, line.reversal)))
    }

    /// Whether the money went from the instruction's payer to its payee.
    fn is_forwards(&self, line: &BankLine, found: &Instruction) -> bool {
        (found.payer == *self.org) == line.amount.is_sign_negative()
    }

    fn has_counterparty(&self, line: &BankLine, found: &Instruction) -> bool {
        if found.payer == *self.org {
            is_counterparty(line, &found.payee, found.payee_account.as_ref())
        } else {
            is_counterparty(line, &found.payer, self.payer_accounts.get(&found.payer).and_then(Option::as_ref))
        }
    }
}

fn other_amount(line: &BankLine, Instruction { reference, amount, currency, .. }: &Instruction) -> Option<String> {
    let moved = line.amount.abs();
    ((moved, line.currency) != (*amount, *currency))
        .then(|| format!("instruction {reference} is for {amount} {currency}, not {moved} {}", line.currency))
}

/// A day's grace allows for the bank's time zone.
fn predates(line: &BankLine, found: &Instruction) -> bool {
    (found.created_at.date_naive() - line.date).num_days() > 1
}

fn booking(found: &Instruction, reverses: bool) -> Booking {
    if reverses { Booking::Reverse(found.reference.clone()) } else { Booking::Confirm(found.reference.clone()) }
}

fn doubt(reason: impl Into<String>, candidates: &[&Instruction]) -> Doubt {
    let candidates = candidates.iter().take(MAX_CANDIDATES).map(|found| found.reference.clone()).collect();
    Doubt { reason: reason.into(), candidates }
}
