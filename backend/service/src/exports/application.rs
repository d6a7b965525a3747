//! Pay applications, from a contract as it stood at the two ends of a period.

use std::collections::BTreeMap;

use chrono::{Datelike, NaiveDate, TimeDelta};
use pacta_engine::calendar::{date_in, end_of_day, start_of_day};
use pacta_engine::{Currency, Name, RefusalCode, Time, Value};
use pacta_formats::application::{self, Application, Line, Progress};
use rust_decimal::Decimal;

use crate::{ActivityView, ContractView, Error, Moment, Service, Viewer};

/// Performer, client and currency.
type Account = (Name, Name, Currency);

impl Service {
    /// CSV for the days `from` to `to`, which default to the first of the month of `to` and to today. It covers
    /// what the viewer bills or, if that is nothing, what the viewer is billed.
    pub async fn pay_application(
        &self,
        viewer: &Viewer,
        contract: &str,
        from: Option<NaiveDate>,
        to: Option<NaiveDate>,
    ) -> Result<String, Error> {
        let missing = || Error::refusal(RefusalCode::NotFound, "contract", format!("there is no contract {contract}"));
        let latest = self.contract(viewer, contract).await?.ok_or_else(missing)?;
        let zone = latest.timezone();
        let to = to.unwrap_or_else(|| date_in(self.now(), zone));
        let from = from.or(to.with_day(1)).unwrap_or(to);
        if from > to || from.year() < 1 || to.year() > 9999 {
            let why = format!("{from} to {to} is not a period: it must run forwards, within the years 1 to 9999");
            return Err(Error::refusal(RefusalCode::InvalidInput, "from", why));
        }
        let just_before =
            |time: Time| self.contract_at(viewer, contract, Moment::Time(time - TimeDelta::microseconds(1)));
        let too_early =
            || Error::refusal(RefusalCode::NotFound, "to", format!("the contract did not exist yet on {to}"));
        let after = just_before(end_of_day(to, zone)).await?.ok_or_else(too_early)?;
        let before = just_before(start_of_day(from, zone)).await?;
        let original = self.before_amendments(viewer, &after).await?;
        let original = original.map(|first| lines(&first, None)).unwrap_or_default();
        let name = |role: &Name| {
            after.parties().iter().find(|it| it.role == *role).map_or(role.to_string(), |it| it.name.to_string())
        };
        let applications = billed(&after, before.as_ref()).into_iter().map(|(account, lines)| Application {
            title: after.summary().title,
            performer: name(&account.0),
            client: name(&account.1),
            currency: account.2,
            from,
            to,
            original_sum: original.get(&account).into_iter().flatten().map(|line| line.scheduled).sum(),
            lines,
        });
        let applications: Vec<_> = applications.collect();
        if applications.is_empty() {
            return Err(Error::refusal(RefusalCode::NotFound, "contract", "the contract has no priced work of yours"));
        }
        application::to_csv(&applications).map_err(Error::internal)
    }

    /// The last version of the first revision, found by halving. The first version would not do: it has no prices yet.
    async fn before_amendments(&self, viewer: &Viewer, view: &ContractView) -> Result<Option<ContractView>, Error> {
        let at = |version| self.contract_at(viewer, view.id(), Moment::Version(version));
        let Some(mut original) = at(1).await? else { return Ok(None) };
        if original.revision() == view.revision() {
            return Ok(Some(view.clone()));
        }
        let (mut low, mut high) = (1, view.receipt().version);
        while high - low > 1 {
            let middle = low.midpoint(high);
            match at(middle).await?.filter(|it| it.revision() == original.revision()) {
                Some(unamended) => (low, original) = (middle, unamended),
                None => high = middle,
            }
        }
        Ok(Some(original))
    }
}

fn billed(after: &ContractView, before: Option<&ContractView>) -> BTreeMap<Account, Vec<Line>> {
    let mut accounts = lines(after, before);
    let roles = after.own_roles();
    if accounts.keys().any(|(performer, ..)| roles.contains(performer)) {
        accounts.retain(|(performer, ..), _| roles.contains(performer));
    }
    accounts
}

fn lines(after: &ContractView, before: Option<&ContractView>) -> BTreeMap<Account, Vec<Line>> {
    let mut accounts = BTreeMap::<_, Vec<_>>::new();
    for activity in after.activities(None) {
        let Some(details) = activity.details().filter(|it| it.performer != it.client) else { continue };
        let earlier = before.and_then(|before| progress(&before.activity(activity.name())?)).unwrap_or_default();
        if details.price.is_none() && [details.enabled, details.paid, earlier.earned].iter().all(Decimal::is_zero) {
            continue;
        }
        accounts.entry((details.performer.clone(), details.client.clone(), details.currency)).or_default().push(Line {
            item: activity.name().to_string(),
            description: activity.title().unwrap_or(activity.name()).to_owned(),
            scheduled: details.price.unwrap_or(details.enabled),
            before: earlier,
            after: progress(&activity).unwrap_or_default(),
        });
    }
    accounts
}

fn progress(activity: &ActivityView) -> Option<Progress> {
    let details = activity.details()?;
    let stored = match details.evidence.get("stored") {
        Some(Value::Number(stored)) => details.currency.round((*stored).min(details.enabled).max(Decimal::ZERO)),
        _ => Decimal::ZERO,
    };
    Some(Progress { earned: details.enabled, stored, retained: details.retained, paid: details.paid })
}
