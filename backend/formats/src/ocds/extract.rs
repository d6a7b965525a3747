//! Takes the contracts out of a merged process.

use indexmap::IndexMap;
use pacta_engine::{Currency, Time};

use super::merge::{Merged, Numbering};
use super::{
    Amount, Milestone, Notes, Organisation, Payment, Progress, PublishedContract, Release, UNNUMBERED, fields,
};

const MAX_TITLE: usize = 1000;

pub(super) fn contracts(
    ocid: &str,
    process: &Merged,
    releases: &[Release],
    notes: &mut Notes,
) -> Vec<PublishedContract> {
    let buyer = buyer(process);
    let mut contracts = Vec::new();
    for (id, contract) in process.at("contracts").items() {
        let id = id.unwrap_or_default();
        let mut extractor = Extractor { label: format!("{ocid}/{id}"), process, releases, notes };
        if matches!(contract, Merged::Object { .. }) {
            contracts.extend(extractor.contract(ocid, id, contract, buyer));
        } else {
            notes.skip(format!("{ocid}/{id}"), "this entry of `contracts` is not an object");
        }
    }
    if process.at("contracts").items().next().is_none() {
        notes.skip(ocid, "the process has no contracts");
    }
    contracts
}

fn buyer(process: &Merged) -> Option<&Merged> {
    let says_buyer = |role: &Merged| role.text().is_some_and(|role| role.eq_ignore_ascii_case("buyer"));
    let is_buyer = |party: &&Merged| party.at("roles").items().any(|(_, role)| says_buyer(role));
    let by_role = process.at("parties").items().map(|(_, party)| party).find(is_buyer);
    [Some(process.at("buyer")), by_role, Some(process.at("tender.procuringentity"))]
        .into_iter()
        .flatten()
        .find(is_named)
}

fn is_named(party: &&Merged) -> bool {
    party.first_text(&["name", "legalname", "id", "identifier.id", "identifier.legalname"]).is_some()
}

struct Extractor<'a> {
    label: String,
    process: &'a Merged,
    releases: &'a [Release],
    notes: &'a mut Notes,
}

impl<'a> Extractor<'a> {
    fn contract(
        &mut self,
        ocid: &str,
        id: &str,
        contract: &'a Merged,
        buyer: Option<&Merged>,
    ) -> Option<PublishedContract> {
        let (price, code) = fields::money(contract);
        let currency = match code.map(fields::currency).transpose() {
            Ok(currency) => currency,
            Err(why) => {
                self.notes.skip(&self.label, format!("{why}, so neither the contract nor its payments are imported"));
                return None;
            }
        };
        let award = self.award(contract);
        let transactions = contract.at("implementation.transactions");
        let party_to_payment =
            |keys: [&str; 2]| transactions.items().flat_map(|(_, item)| keys.map(|key| item.at(key))).find(is_named);
        let buyer = Some(contract.at("buyer")).filter(is_named).or(buyer);
        let buyer = buyer.or_else(|| party_to_payment(["payer", "providerorganization"]));
        let supplier = self.supplier(contract, award).or_else(|| party_to_payment(["payee", "receiverorganization"]));
        let payments = self.payments(transactions, currency);
        let implied_currency = self.implied_currency(&payments, award);
        let title = [contract, award, self.process.at("tender")].iter().find_map(|titled| title(titled));
        if contract.at("status").text().is_some_and(|status| status.eq_ignore_ascii_case("cancelled")) {
            self.warn("it is published as cancelled; its value and payments are imported all the same");
        }
        Some(PublishedContract {
            ocid: ocid.to_owned(),
            id: id.to_owned(),
            release: self.release_of(contract),
            title,
            buyer: buyer.map(|buyer| self.organisation(ocid, buyer)),
            supplier: supplier.map(|supplier| self.organisation(ocid, supplier)),
            currency,
            implied_currency,
            price: price.and_then(|price| self.price(price, currency.or(implied_currency))),
            signed_at: self.signing(contract, award),
            milestones: self.milestones(contract),
            payments,
        })
    }

    fn award(&mut self, contract: &Merged) -> &'a Merged {
        let awards = self.process.at("awards");
        let id = contract.at("awardid").text();
        if let Some(award) = id.and_then(|id| awards.item(id)) {
            return award;
        }
        let mut all = awards.items();
        let (Some((_, only)), None) = (all.next(), all.next()) else { return &Merged::Absent };
        if let Some(id) = id {
            self.warn(format!("there is no award `{id}`, so the only award of the process is used"));
        }
        only
    }

    fn supplier(&mut self, contract: &'a Merged, award: &'a Merged) -> Option<&'a Merged> {
        let named = |owner: &'a Merged| owner.at("suppliers").items().map(|(_, supplier)| supplier).filter(is_named);
        let mut suppliers = named(if named(contract).next().is_some() { contract } else { award });
        let first = suppliers.next()?;
        if suppliers.next().is_some() {
            self.warn("it has several suppliers, and the first became its performer");
        }
        Some(first)
    }

    /// The id decides who may see the contract, so one that is only a position in this process does not serve.
    fn organisation(&self, ocid: &str, reference: &Merged) -> Organisation {
        let local_id = reference.at("id").text();
        let party = local_id.and_then(|id| self.process.at("parties").item(id)).unwrap_or(reference);
        let name = [reference, party]
            .into_iter()
            .find_map(|org| org.first_text(&["name", "legalname", "identifier.legalname"]));
        let registered = [party.at("identifier"), reference.at("identifier")].into_iter().find_map(|identifier| {
            let id = identifier.at("id").text()?;
            Some(identifier.at("scheme").text().map_or_else(|| id.to_owned(), |scheme| format!("{scheme}-{id}")))
        });
        let distinctive = local_id.filter(|id| id.len() > 5 || id.bytes().any(|byte| !byte.is_ascii_digit()));
        let id = registered.or(distinctive.or(name).map(str::to_owned));
        let id = id.unwrap_or_else(|| format!("{ocid}/{}", local_id.unwrap_or_default()));
        Organisation { name: format!("{:.MAX_TITLE$}", name.unwrap_or(&id)), id: fields::bounded(&id) }
    }

    fn implied_currency(&self, payments: &[Payment], award: &Merged) -> Option<Currency> {
        let of = |owner: &Merged| Currency::parse(fields::money(owner).1?);
        payments.iter().find_map(|payment| payment.currency).or_else(|| of(award).or(of(self.process.at("tender"))))
    }

    fn price(&mut self, field: &Merged, currency: Option<Currency>) -> Option<Amount> {
        let problem = match self.amount(field, currency) {
            Ok(amount) if amount.value >= 0.into() => return Some(amount),
            Ok(amount) => format!("{} is negative", amount.value),
            Err(why) => why,
        };
        self.notes.skip(format!("{}, value", self.label), problem);
        None
    }

    fn signing(&mut self, contract: &Merged, award: &Merged) -> Option<Time> {
        let start = self.time(contract.at("period.startdate"), "its start date");
        let end = contract.at("period.enddate").text().and_then(|text| fields::time(text).ok());
        if start.zip(end).is_some_and(|(start, end)| end < start) {
            self.warn("its period ends before it starts");
        }
        let signed = self.time(contract.at("datesigned"), "its signing date");
        signed.or(start).or_else(|| self.time(award.at("date"), "its award's date"))
    }

    /// A milestone in both lists is taken from the implementation, which is the later word.
    fn milestones(&mut self, contract: &Merged) -> Vec<Milestone> {
        let mut milestones = IndexMap::new();
        for list in ["milestones", "implementation.milestones"] {
            let mut names = Numbering::default();
            for (id, item) in contract.at(list).items() {
                let name = id.or(item.first_text(&["title", "description", "duedate"])).unwrap_or("milestone");
                let activity = fields::activity_id(&names.unique(name));
                if id.is_none() {
                    self.warn(format!("a milestone has no id, so it became the activity `{activity}`"));
                } else if activity != name {
                    self.warn(format!("milestone `{name}` became the activity `{activity}`"));
                }
                if milestones.insert(activity.clone(), self.milestone(activity, item)).is_some() {
                    self.warn(format!("milestone `{name}` is also in the implementation, and is taken from there"));
                }
            }
        }
        milestones.into_values().collect()
    }

    fn milestone(&mut self, activity: String, item: &Merged) -> Milestone {
        let subject = format!("a date of milestone `{activity}`");
        let met_at = self.time(item.at("datemet"), &subject);
        let status = item.at("status").text();
        let progress = match status.map(|status| status.replace([' ', '_', '-'], "").to_lowercase()).as_deref() {
            Some("met") => Some(Progress::Met),
            Some("partiallymet") => Some(Progress::PartlyMet),
            Some("notmet" | "scheduled") => Some(Progress::NotMet),
            Some(_) => {
                let status = status.unwrap_or_default();
                self.warn(format!("milestone `{activity}` has the unknown status `{status}`, and counts as not met"));
                None
            }
            None if met_at.is_some() => {
                self.warn(format!("milestone `{activity}` has no status but a `dateMet`, and counts as met"));
                Some(Progress::Met)
            }
            None => None,
        };
        let met_at = met_at.or_else(|| self.time(item.at("datemodified"), &subject));
        Milestone { title: title(item), due: self.time(item.at("duedate"), &subject), progress, met_at, activity }
    }

    fn payments(&mut self, transactions: &Merged, currency: Option<Currency>) -> Vec<Payment> {
        if let Some(text) = transactions.text() {
            self.notes.skip(format!("{}, transactions", self.label), format!("expected a list, found `{text:.100}`"));
        }
        let mut names = Numbering::default();
        let mut payments = Vec::new();
        for (id, item) in transactions.items() {
            let name = id.map_or_else(|| format!("{UNNUMBERED}{}", fields::summary(item)), str::to_owned);
            let reference = fields::bounded(&names.unique(&name));
            if id.is_none() {
                self.warn(format!("a transaction has no id, so its reference is `{reference}`"));
            }
            match self.payment(&reference, item, currency) {
                Ok(payment) => payments.push(payment),
                Err(why) => self.notes.skip(format!("{}, transaction {reference}", self.label), why),
            }
        }
        payments
    }

    fn payment(&mut self, reference: &str, item: &Merged, usual: Option<Currency>) -> Result<Payment, String> {
        let (amount, code) = fields::money(item);
        let amount = self.amount(amount.ok_or("it has no amount")?, code.and_then(Currency::parse).or(usual))?;
        let currency = code.map(fields::currency).transpose();
        let currency = currency.map_err(|why| format!("{} is not recorded: {why}", amount.value))?;
        let date = self.time(item.at("date"), &format!("the date of transaction `{reference}`"));
        Ok(Payment { reference: reference.to_owned(), amount, currency, date })
    }

    fn amount(&self, field: &Merged, currency: Option<Currency>) -> Result<Amount, String> {
        Ok(Amount {
            value: fields::amount_in(field.text().unwrap_or_default(), currency)?,
            release: self.release_of(field),
        })
    }

    fn time(&mut self, field: &Merged, subject: &str) -> Option<Time> {
        fields::time(field.text()?).map_err(|why| self.warn(format!("{subject} is left out: {why}"))).ok()
    }

    fn release_of(&self, value: &Merged) -> Release {
        self.releases.get(value.release()).cloned().unwrap_or_default()
    }

    fn warn(&mut self, message: impl AsRef<str>) {
        self.notes.warn(&self.label, message);
    }
}

fn title(item: &Merged) -> Option<String> {
    item.first_text(&["title", "description"]).map(|title| format!("{title:.MAX_TITLE$}"))
}
