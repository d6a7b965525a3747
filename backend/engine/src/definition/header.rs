//! The keys that only the top of a contract file has.

use std::collections::HashSet;

use chrono_tz::{TZ_VARIANTS, Tz};

use super::{Party, Recovery, keys};
use crate::diagnostic::{closest, quote};
use crate::document::{Fields, Node, Reader};
use crate::{Name, Record};

pub(super) struct Header {
    pub timezone: Tz,
    pub recovery: Recovery,
    pub parties: Vec<Party>,
    pub auditors: Vec<Name>,
    pub terms: Record,
}

impl Header {
    pub fn read(reader: &Reader, fields: &Fields<'_>) -> Self {
        let modes = [("manual", Recovery::Manual), ("automatic", Recovery::Automatic)];
        let recovery = fields.read("recovery", |node| reader.word(node, "recovery mode", &modes, |mode| mode.0));
        let parties = fields.get("parties").map(|node| parties(reader, node)).unwrap_or_default();
        let mut auditors: Vec<_> = fields.each("auditors", |node| auditor(reader, node, &parties));
        auditors.sort();
        auditors.dedup();
        Self {
            timezone: fields.read("timezone", |node| timezone(reader, node)).unwrap_or(Tz::UTC),
            recovery: recovery.map_or(Recovery::Manual, |mode| mode.1),
            auditors,
            parties,
            terms: fields.get("terms").map(|node| reader.record(node)).unwrap_or_default(),
        }
    }
}

/// Refuses another version of the format before its keys, which may mean other things, are read.
pub(super) fn check_version(reader: &Reader, root: &Node) -> Option<()> {
    match root.get("pacta") {
        Some(version) if !matches!(version.text(), Some("1" | "1.0")) => {
            reader.expected(version, "format version 1", "write `pacta: 1`; later versions need a newer Pacta")
        }
        _ => Some(()),
    }
}

fn timezone(reader: &Reader, node: &Node) -> Option<Tz> {
    let text = reader.scalar(node, "a time zone", "Europe/Berlin")?;
    TZ_VARIANTS.iter().copied().find(|zone| zone.name().eq_ignore_ascii_case(text)).or_else(|| {
        let mut names = TZ_VARIANTS.iter().map(|zone| zone.name());
        let is_that_city = |name: &&str| name.rsplit('/').next().is_some_and(|city| city.eq_ignore_ascii_case(text));
        let help = match closest(text, names.clone()).or_else(|| names.find(is_that_city)) {
            Some(name) => format!("did you mean `{name}`?"),
            None => "use an IANA name such as `Europe/Berlin`, or `UTC`".to_owned(),
        };
        reader.refuse(node.location, format!("unknown time zone {}", quote(text)), help)
    })
}

fn parties(reader: &Reader, node: &Node) -> Vec<Party> {
    if node.entries().is_empty() && (node.is_map() || node.items().is_empty()) {
        reader.report(node.location, "a contract needs parties", "list their roles, like `[customer, builder]`");
    }
    if node.is_map() {
        return node.entries().iter().map(|entry| party(reader, entry.key.as_str().into(), &entry.value)).collect();
    }
    let mut seen = HashSet::new();
    let listed = |item: &Node| {
        if item.is_map() {
            let help = "to give names, make `parties` a map, like `{builder: {name: Example Builders}}`";
            return reader.expected(item, "a role", help);
        }
        let role = reader.scalar(item, "a role", "builder").map(Name::from)?;
        if !seen.insert(role.clone()) {
            return reader.refuse(item.location, format!("the party {} is listed twice", quote(&role)), "remove one");
        }
        Some(Party { name: role.to_string(), org: role.clone(), role })
    };
    node.items().iter().filter_map(listed).collect()
}

fn auditor(reader: &Reader, node: &Node, parties: &[Party]) -> Option<Name> {
    let org = reader.name(node)?;
    if parties.iter().any(|party| party.org == org) {
        let help = "name an organisation that has no role in the contract";
        return reader.refuse(node.location, format!("{} is a party, so it cannot be an auditor", quote(&org)), help);
    }
    Some(org)
}

fn party(reader: &Reader, role: Name, details: &Node) -> Party {
    let (name, org) = match details.text() {
        _ if details.is_null() => (None, None),
        Some(name) => (Some(name.to_owned()), None),
        None => reader.fields(details, &keys::PARTY).map_or((None, None), |fields| {
            (fields.read("name", |node| reader.string(node)), fields.read("org", |node| reader.name(node)))
        }),
    };
    Party { name: name.unwrap_or_else(|| role.to_string()), org: org.unwrap_or_else(|| role.clone()), role }
}
