//! Proposing an amendment, agreeing to it, and putting it into effect.

use crate::amendment::Amendment;
use crate::definition::{SharedDefinition, Slot};
use crate::step::Step;
use crate::{Account, ActivityId, Actor, Cause, Fact, IncidentOutcome, Name, Proposal, Refusal, RefusalCode, Status};

const MONEY_KEYS: [&str; 3] = ["price", "payments", "retention"];
const HANDLER_KEYS: [&str; 2] = ["on_fault", "on_failure"];

impl Step {
    /// Returns the roles as which the actor has proposed it, and so agreed to it.
    pub(super) fn propose_amendment(&mut self, text: &str, actor: &Actor) -> Result<Vec<Name>, Refusal> {
        let amendment = self.prepare_amendment(text)?;
        let needs = amendment.needs();
        let roles: Vec<_> = needs.iter().filter(|role| actor.holds(role, &amendment.new)).cloned().collect();
        if roles.is_empty() {
            return Err(RefusalCode::Forbidden.because("only a party that an amendment affects may propose it"));
        }
        if amendment.pries(&|role| actor.holds(role, &amendment.new)) {
            let message = "it reads a term or evidence of other parties' work; ask one of them to propose it";
            return Err(RefusalCode::Forbidden.because(message).at(&["amendment"]));
        }
        self.cause = Cause::Command { name: "amend".into(), by: roles.clone() };
        let joining = amendment.new.parties.iter().filter(|party| amendment.old.party(&party.role).is_none());
        let joining = joining.map(|party| (party.role.clone(), party.org.clone())).collect();
        let number = self.contract.header.proposals_made + 1;
        self.emit(ActivityId::ROOT, Fact::AmendmentProposed { number, text: text.into(), needs, joining });
        if self.record_agreement(number, &roles) {
            self.put_into_effect(number, &amendment);
        }
        Ok(roles)
    }

    /// The last agreement puts it into effect, on the contract as it is by then.
    pub(super) fn agree_to_amendment(&mut self, number: u32, roles: &[Name]) -> Result<(), Refusal> {
        let proposal = self.proposal(number)?.clone();
        let amendment = self.prepare_amendment(&proposal.text)?;
        if !amendment.needs().iter().all(|role| proposal.needs.contains(role)) {
            return Err(invalid(
                "the contract has changed, and this amendment now affects other parties; propose it again".into(),
            ));
        }
        if self.record_agreement(number, roles) {
            self.put_into_effect(number, &amendment);
        }
        Ok(())
    }

    pub(super) fn decline_amendment(&mut self, number: u32, roles: &[Name]) {
        if let Some(role) = roles.first() {
            self.emit(ActivityId::ROOT, Fact::AmendmentDeclined { number, role: role.clone() });
        }
    }

    pub(super) fn roles_in_proposal(&self, number: u32, actor: &Actor) -> Result<Vec<Name>, Refusal> {
        let proposal = self.proposal(number)?;
        let joins_as =
            |role: &Name| matches!(actor, Actor::Org(org) if proposal.joining.contains(&(role.clone(), org.clone())));
        let roles: Vec<_> = proposal
            .needs
            .iter()
            .filter(|role| actor.holds(role, &self.definition) || joins_as(role))
            .cloned()
            .collect();
        if roles.is_empty() {
            return Err(RefusalCode::Forbidden.because("only a party that an amendment affects may answer it"));
        }
        Ok(roles)
    }

    fn proposal(&self, number: u32) -> Result<&Proposal, Refusal> {
        let missing =
            || RefusalCode::NotFound.because(format!("no amendment {number} waits for agreement")).at(&["number"]);
        self.contract.header.proposals.get(&number).ok_or_else(missing)
    }

    /// Returns whether all have now agreed.
    fn record_agreement(&mut self, number: u32, roles: &[Name]) -> bool {
        for role in roles {
            if self.proposal(number).is_ok_and(|proposal| !proposal.agreed.contains(role)) {
                self.emit(ActivityId::ROOT, Fact::AmendmentAgreed { number, role: role.clone() });
            }
        }
        self.proposal(number).is_ok_and(|proposal| proposal.needs.iter().all(|role| proposal.agreed.contains(role)))
    }

    fn prepare_amendment(&self, text: &str) -> Result<Amendment, Refusal> {
        if !self.contract.header.active {
            return Err(RefusalCode::NotReady
                .because("a contract can be amended once all have signed; propose a new one instead"));
        }
        let amendment = Amendment::prepare(&self.contract, text).map_err(|faults| invalid(faults.to_string()))?;
        for (before, after) in amendment.carried_over() {
            self.require_amendable(&amendment, before, after)?;
        }
        for (before, _) in amendment.reassigned() {
            let run = self.run(before);
            let at_work = run.status == Status::Running && !self.definition[before].is_composite();
            if at_work || self.contract.has_effects(before) || has_money(&run.account) {
                let message = format!(
                    "{} has work or money on record, so its parties and currency stay; add a new activity instead",
                    self.name(before)
                );
                return Err(invalid(message).mentioning(self.name(before)));
            }
        }
        let new = &amendment.new;
        if let Some(party) = new.parties.iter().find(|party| self.contract.header.appointed.contains(&party.org)) {
            return Err(invalid(format!("`{}` audits this contract, so it cannot become a party", party.org)));
        }
        if let Some(unnamed) =
            new.ids().find(|&id| amendment.is_added(id) && new[id].occurrences.is_empty() && new[id].serves.is_none())
        {
            return Err(invalid(format!(
                "{} would never run; name it in a `start` or a `next` too",
                new[unnamed].name
            )));
        }
        Ok(amendment)
    }

    fn require_amendable(&self, amendment: &Amendment, before: ActivityId, after: ActivityId) -> Result<(), Refusal> {
        let (run, name, patch) = (self.run(before), self.name(before), &amendment.patch);
        let restructured = patch.adds_to(name) || patch.touches(name, &["start"]);
        if restructured {
            self.contract.require_unsealed(before)?;
        }
        if let Some(composite) = self.definition[before].parent.filter(|_| patch.touches(name, &["next"])) {
            self.contract.require_unsealed(composite)?;
        }
        if patch.touches(name, &MONEY_KEYS) {
            self.contract.require_open(before)?;
        }
        if run.undo.is_some()
            && (restructured || patch.touches(name, &["compensation"]) && run.status == Status::Compensating)
        {
            return Err(self.wrong_status(before, "be amended like this"));
        }
        let points = |definition: &crate::Definition, id: ActivityId, index: u32| {
            let tranche = definition[id].payments.get(index as usize)?;
            Some(tranche.at.iter().map(|point| point.text(definition)).collect::<Vec<_>>())
        };
        let moved = |&&index: &&u32| {
            points(&amendment.new, after, index).is_some_and(|new| Some(new) != points(&amendment.old, before, index))
        };
        match run.account.tranches.keys().find(moved) {
            Some(index) => Err(invalid(format!(
                "tranche {} of {name} is enabled, so it keeps its place in `payments` and its `at`",
                index + 1
            ))),
            None => Ok(()),
        }
    }

    fn put_into_effect(&mut self, number: u32, amendment: &Amendment) {
        let Amendment { old, new, patch, .. } = amendment;
        // An incident whose steps are replaced begins again with the new ones.
        let rehandled: Vec<_> = (amendment.carried_over())
            .filter(|&(before, _)| patch.touches(&old[before].name, &HANDLER_KEYS) && self.run(before).undo.is_none())
            .filter_map(|(before, after)| Some((before, after, self.run(before).incident?.kind)))
            .collect();
        rehandled.iter().for_each(|&(before, ..)| self.end_incident(before, IncidentOutcome::Dropped));
        self.forget_agenda();
        let renumbered = |id: ActivityId| new.find(&old[id].name).unwrap_or(id);
        for point in &mut self.points {
            (point.activity, point.relative_to) = (renumbered(point.activity), point.relative_to.map(renumbered));
        }
        self.emit(ActivityId::ROOT, Fact::Amended { number, definition: SharedDefinition(new.clone()) });
        rehandled.into_iter().for_each(|(_, after, kind)| self.emit(after, Fact::IncidentOpened { kind }));

        for (before, id) in amendment.carried_over() {
            let repriced = new[id].price.as_ref().is_some_and(|price| amendment.reads_changed_term(price));
            if repriced || patch.touches(&new[id].name, &["price"]) {
                self.review_price(id, true);
            }
            for slot in [Slot::Start, Slot::Next] {
                if let Some(top) = new.predicate(id, slot).filter(|_| !old.has_same_predicate(before, new, id, slot)) {
                    self.keep_choices_with_work(top);
                }
            }
            if new[id].occurrences.is_empty() && !old[before].occurrences.is_empty() {
                self.withdraw(&self.contract.lineage(&[id]));
            }
        }
        self.judge_all_again();
    }
}

fn has_money(account: &Account) -> bool {
    [account.enabled, account.paid, account.own_cost].iter().any(|amount| !amount.is_zero())
}

fn invalid(message: String) -> Refusal {
    RefusalCode::InvalidAmendment.because(message).at(&["amendment"])
}
