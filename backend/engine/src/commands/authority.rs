//! Which party may give which command.

use crate::step::Step;
use crate::{Action, ActivityId, Actor, Command, Contract, Name, Refusal, RefusalCode, Side};

/// On whose behalf a command acts, where it reaches beyond its own activity.
pub(crate) enum Mandate {
    Parties(Vec<Name>),
    /// A rule or an `auto` command, to which all parties agreed by signing.
    Agreed,
}

impl Mandate {
    pub fn covers(&self, role: &Name) -> bool {
        match self {
            Self::Parties(roles) => roles.contains(role),
            Self::Agreed => true,
        }
    }
}

impl Contract {
    /// The parties that may give a command on an activity now, the client first.
    pub fn entitled_roles(&self, id: ActivityId, action: &Action) -> Vec<Name> {
        let activity = &self.definition[id];
        let (performer, client) = (activity.performer.clone(), activity.client.clone());
        let holder = self.run(id).incident.map(|incident| incident.side);
        let mut roles = match action {
            Action::Start
            | Action::Report { .. }
            | Action::Abort { .. }
            | Action::Fault { .. }
            | Action::ReportCompensation { .. }
            | Action::Refund(_)
            | Action::ReversePayment { .. } => vec![performer],
            Action::Reexecute { .. } | Action::Compensate if holder == Some(Side::Own) => vec![client, performer],
            Action::Escalate if holder == Some(Side::Own) => vec![performer],
            Action::Escalate if holder.is_none() => vec![client, performer],
            Action::Forget | Action::ReleaseResult { .. } => vec![client, performer],
            _ => vec![client],
        };
        roles.dedup();
        roles
    }
}

impl Step {
    /// The parties as which the actor gives this command.
    pub(super) fn authorise(&self, command: &Command, actor: &Actor) -> Result<Vec<Name>, Refusal> {
        let everyone = || self.definition.parties.iter().map(|party| party.role.clone()).collect();
        let (entitled, together): (Vec<Name>, bool) = match command {
            Command::On { activity, action } => {
                let id = self.find(activity)?;
                if let Action::Reexecute { through: Some(last) } = action {
                    self.find(last).map_err(|refusal| refusal.at(&["through"]))?;
                }
                (self.contract.entitled_roles(id, action), *action == Action::Forget)
            }
            Command::Sign | Command::ProposeAmendment { .. } => (everyone(), true),
            Command::AgreeToAmendment { number } | Command::DeclineAmendment { number } => {
                return self.roles_in_proposal(*number, actor);
            }
            Command::AppointAuditor { .. } | Command::RemoveAuditor { .. } => {
                let refusal = || {
                    RefusalCode::Forbidden.because("no party may appoint or remove an auditor: only the operator may")
                };
                return (*actor == Actor::Entitled).then(Vec::new).ok_or_else(refusal);
            }
            Command::Tick | Command::Observe { .. } => return Ok(Vec::new()),
        };
        let held = entitled.iter().filter(|role| actor.holds(role, &self.definition)).cloned();
        let roles: Vec<_> = held.take(if together { usize::MAX } else { 1 }).collect();
        if roles.is_empty() {
            let who = if matches!(command, Command::On { .. }) { entitled.join(" or ") } else { "a party".into() };
            return Err(RefusalCode::Forbidden.because(format!("only {who} may give `{}` here", command.name())));
        }
        Ok(roles)
    }

    /// An organisation acts with all its roles, and anyone else with the role that gave the command.
    pub(super) fn mandate(&self, actor: &Actor, roles: &[Name]) -> Mandate {
        match actor {
            Actor::Org(org) => {
                let own = self.definition.parties.iter().filter(|party| party.org == *org);
                Mandate::Parties(own.map(|party| party.role.clone()).collect())
            }
            _ => Mandate::Parties(roles.to_vec()),
        }
    }
}

impl Actor {
    pub(super) fn holds(&self, role: &str, definition: &crate::Definition) -> bool {
        match self {
            Self::Role(own) => **own == *role,
            Self::Org(org) => definition.party(role).is_some_and(|party| party.org == *org),
            Self::Entitled => true,
        }
    }
}
