//! A contract's first screen: what needs the viewer, the money, the parties and the diagram.

use askama::Template;
use axum::response::Response;
use pacta_engine::{ContractStatus, Status};
use pacta_service::drawings::Picture;
use pacta_service::{ActivityView, AmendmentStatus, AmendmentView, Error};

use super::money::{self, Account};
use super::offers::{self, Offer};
use super::place::{Link, Place};
use super::terms;
use super::verbs::Verb;
use crate::portal::Problem;

/// Each costs a dry run, so a large contract gets only its first few.
const MOST_NEEDS: usize = 6;
const MOST_TRIED: usize = 40;

#[derive(Template)]
#[template(path = "contract/overview.html")]
struct Overview<'a> {
    place: &'a Place,
    must_sign: bool,
    amendments: usize,
    needs: Vec<Need>,
    has_more: bool,
    accounts: Vec<Account>,
    diagram: String,
}

struct Need {
    activity: ActivityView,
    link: Link,
    offer: Offer,
}

pub async fn show(place: Place) -> Result<Response, Problem> {
    let (contract, roles) = (&place.contract, place.contract.own_roles());
    let waits_for_viewer = |one: &&AmendmentView| {
        // An organisation that is yet to join has no role, and sees only what is put to it.
        one.status == AmendmentStatus::Open
            && (contract.parties().is_empty() || one.waiting_for().any(|role| roles.contains(role)))
    };
    let (needs, has_more) = needs(&place).await?;
    let overview = Overview {
        place: &place,
        must_sign: contract.status() == ContractStatus::Proposed && roles.iter().any(|role| !contract.has_signed(role)),
        amendments: contract.amendments().await?.iter().filter(waits_for_viewer).count(),
        needs,
        has_more,
        accounts: money::accounts(contract)?,
        diagram: place.picture(Picture::Composition, None).await?,
    };
    place.render_tab("", &overview)
}

async fn needs(place: &Place) -> Result<(Vec<Need>, bool), Error> {
    let calls = |activity: ActivityView| {
        let mut verbs = offers::expected(&activity);
        verbs.extend((activity.parent().is_none() && activity.status() == Status::Succeeded).then_some(Verb::Close));
        (!verbs.is_empty()).then_some((activity, verbs))
    };
    let mut calling: Vec<_> = place.contract.activities(None).filter(|_| place.can_act()).filter_map(calls).collect();
    calling.sort_by_key(|(activity, verbs)| (activity.incident().is_none(), verbs.first() == Some(&Verb::WeakCommit)));
    let mut needs = Vec::new();
    for (tried, (activity, verbs)) in calling.into_iter().enumerate() {
        if needs.len() == MOST_NEEDS || tried == MOST_TRIED {
            return Ok((needs, true));
        }
        for verb in verbs {
            let offer = offers::offer(place, &activity, verb).await?;
            if offer.obstacle.is_none() {
                needs.push(Need { link: place.link(&activity), activity, offer });
                break;
            }
        }
    }
    Ok((needs, false))
}
