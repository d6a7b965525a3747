//! Who a viewer may act as. Whether that party is entitled to a command is for the engine to say.

use pacta_engine::{Action, ActivityId, Actor, Command, Definition, Name, Proposal, RefusalCode};

use super::reach::plays;
use super::{Sight, Viewer};
use crate::Error;
use crate::write::check_name;

impl Viewer {
    /// The parties that propose a new contract. The operator proposes for nobody, unless it names one.
    pub(crate) fn creating_roles(&self, definition: &Definition, role: Option<&Name>) -> Result<Vec<Name>, Error> {
        if let Some(role) = role {
            return Ok(vec![self.checked_role(definition, role)?]);
        }
        let Some(org) = self.org() else { return Ok(Vec::new()) };
        let roles = self.roles_in(definition);
        if roles.is_empty() {
            let message = format!("`{org}` is not a party to this contract: name it under `parties`");
            return Err(Error::refusal(RefusalCode::Forbidden, "definition", message));
        }
        Ok(roles)
    }

    /// The roles that the viewer may act as.
    pub(super) fn roles_in(&self, definition: &Definition) -> Vec<Name> {
        let own = definition.parties.iter().filter(|party| self.org().is_none_or(|org| party.org == *org));
        own.map(|party| party.role.clone()).collect()
    }

    fn checked_role(&self, definition: &Definition, role: &Name) -> Result<Name, Error> {
        let code = match self {
            Self::Operator if definition.party(role).is_none() => RefusalCode::InvalidInput,
            Self::Org(org) if !plays(definition, org, role) => RefusalCode::Forbidden,
            _ => return Ok(role.clone()),
        };
        let message = match self.roles_in(definition).join(", ") {
            roles if roles.is_empty() => "you have no role in this contract".to_owned(),
            roles => format!("you cannot act as that party in this contract: leave `as` out, or take one of {roles}"),
        };
        Err(Error::refusal(code, "as", message))
    }
}

impl<'a> Sight<'a> {
    pub(crate) fn actor_for(self, command: &Command, role: Option<&Name>) -> Result<Actor, Error> {
        if self.viewer.audits(&self.stored.contract) {
            let message = "an auditor reads a contract and cannot change it: ask one of its parties";
            return Err(Error::refusal(RefusalCode::Forbidden, "contract", message));
        }
        if self.viewer.org().is_some() {
            self.screen(command)?;
        }
        if let Command::AppointAuditor { org } | Command::RemoveAuditor { org } = command {
            self.viewer.require_operator("contract", "appoint or remove an auditor")?;
            check_name("org", org)?;
        }
        let answered = match command {
            Command::AgreeToAmendment { number } | Command::DeclineAmendment { number } => {
                Some(self.require_open_amendment(*number)?)
            }
            _ => None,
        };
        let joins = |role| answered.is_some_and(|open| open.needs.contains(role) && self.answers_for(role, open));
        match role {
            Some(role) if joins(role) => Ok(Actor::Role(role.clone())),
            Some(role) => self.viewer.checked_role(self.definition, role).map(Actor::Role),
            None => Ok(self.viewer.org().map_or(Actor::Entitled, |org| Actor::Org(org.clone()))),
        }
    }

    /// Answers for the engine wherever the engine's own refusal could tell an outsider something.
    fn screen(self, command: &Command) -> Result<(), Error> {
        match command {
            Command::On { activity, action } => {
                let id = self.require_visible("activity", activity)?;
                if let Action::Reexecute { through: Some(last) } = action {
                    self.require_visible("through", last)?;
                }
                if self.details(id) {
                    return Ok(());
                }
                let message = format!("only the performer and the client of `{activity}` can give commands on it");
                Err(Error::refusal(RefusalCode::Forbidden, "activity", message))
            }
            Command::Tick | Command::Observe { .. } => self.viewer.require_operator("contract", "send this command"),
            _ => Ok(()),
        }
    }

    /// The same words whether the amendment is missing or between others.
    fn require_open_amendment(self, number: u32) -> Result<&'a Proposal, Error> {
        let open = self.stored.contract.proposals().find(|open| open.number == number && self.amendment(open));
        let message = "no amendment with this number is open to you: check it against the contract's amendments";
        open.ok_or_else(|| Error::refusal(RefusalCode::NotFound, "number", message))
    }

    fn require_visible(self, field: &str, name: &str) -> Result<ActivityId, Error> {
        let message = "there is no activity with this id: check it against the contract's activities";
        self.find(name).ok_or_else(|| Error::refusal(RefusalCode::NotFound, field, message))
    }
}
