//! The first pass: which activities there are, where each lies, and what it inherits.

use std::collections::{HashMap, HashSet};

use super::{ActivityId, EvidenceField, FieldKind, MAX_ACTIVITIES, MAX_LEVELS, Party, keys};
use crate::diagnostic::quote;
use crate::document::{Fields, Node, Reader};
use crate::expr::Type;
use crate::{Currency, Name};

const MAX_EVIDENCE_FIELDS: usize = 1000;

/// What is `None` or empty here has been reported.
pub(super) struct Outline<'a> {
    pub fields: Fields<'a>,
    pub name: Name,
    pub performer: Option<Name>,
    pub client: Option<Name>,
    pub currency: Option<Currency>,
    pub parent: Option<ActivityId>,
    pub depth: u32,
    pub children: Vec<ActivityId>,
    pub inside_count: u32,
    pub evidence: Vec<EvidenceField>,
    /// The same fields, as expressions see them.
    pub evidence_types: Vec<(String, Type)>,
}

struct Outliner<'a, 'r> {
    reader: &'r Reader,
    parties: &'r [Party],
    roles: HashSet<Name>,
    outlines: Vec<Outline<'a>>,
    by_name: HashMap<Name, ActivityId>,
}

/// Lists the activities in document order. Gives up on a contract that is over a limit.
pub(super) fn read<'a>(
    reader: &Reader,
    root: Fields<'a>,
    parties: &[Party],
) -> Option<(Vec<Outline<'a>>, HashMap<Name, ActivityId>)> {
    let roles = parties.iter().map(|party| party.role.clone()).collect();
    let mut outliner = Outliner { reader, parties, roles, outlines: Vec::new(), by_name: HashMap::new() };
    outliner.add(root, None)?;
    Some((outliner.outlines, outliner.by_name))
}

impl<'a> Outliner<'a, '_> {
    fn add(&mut self, fields: Fields<'a>, parent: Option<ActivityId>) -> Option<ActivityId> {
        let id = ActivityId(self.outlines.len() as u32);
        if id.index() > MAX_ACTIVITIES {
            let message = format!("the contract has more than {MAX_ACTIVITIES} activities");
            return self.reader.refuse(fields.location, message, "move a part of it into a contract of its own");
        }
        let composition = fields.get("activities");
        let name = self.register(&fields, id);
        self.outlines.push(self.outline(fields, name, parent));
        if let Some(composition) = composition {
            self.add_composition(id, composition)?;
        }
        Some(id)
    }

    fn add_composition(&mut self, id: ActivityId, composition: &'a Node) -> Option<()> {
        let outline = &self.outlines[id.index()];
        let location = outline.fields.location_of("activities");
        if outline.depth > MAX_LEVELS {
            let message = format!("composites are nested more than {MAX_LEVELS} levels deep");
            return self.reader.refuse(location, message, "list some of the inner activities at a higher level");
        }
        if composition.items().is_empty() {
            let help = "list at least one activity, or remove the key to make this a basic activity";
            self.reader.report(location, "`activities` is empty", help);
        }
        for item in composition.items() {
            if let Some(fields) = self.reader.fields(item, &keys::ACTIVITY) {
                let child = self.add(fields, Some(id))?;
                self.outlines[id.index()].children.push(child);
            }
        }
        self.outlines[id.index()].inside_count = self.outlines.len() as u32 - id.0 - 1;
        Some(())
    }

    fn register(&mut self, fields: &Fields<'_>, id: ActivityId) -> Name {
        let default = (id == ActivityId::ROOT).then(|| Name::from("contract"));
        let Some(name) = fields.read("id", |node| self.reader.name(node)).or(default) else {
            return "".into();
        };
        let location = fields.get("id").map_or(fields.location, |node| node.location);
        if let Some(odd) = name.chars().find(|&c| !c.is_alphanumeric() && !"-_.".contains(c)) {
            let message = format!("the id {} cannot hold {odd:?}", quote(&name));
            self.reader.report(location, message, "use letters, digits, `-`, `_` and `.`; other text goes in `title`");
        }
        let first = *self.by_name.entry(name.clone()).or_insert(id);
        if first != id {
            let help = match first {
                ActivityId::ROOT => "it is the id of the contract itself: rename one of the two".to_owned(),
                _ => format!(
                    "it is also on line {}: rename one of the two",
                    self.outlines[first.index()].fields.location.line
                ),
            };
            self.reader.report(location, format!("the id {} is used twice", quote(&name)), help);
        }
        name
    }

    fn outline(&self, fields: Fields<'a>, name: Name, parent: Option<ActivityId>) -> Outline<'a> {
        let outer = parent.map(|parent| &self.outlines[parent.index()]);
        let performer = fields.read("by", |node| self.role(node)).or_else(|| outer?.performer.clone());
        let client = fields.read("for", |node| self.role(node)).or_else(|| {
            let outer = outer?;
            if outer.performer == performer { outer.client.clone() } else { outer.performer.clone() }
        });
        let currency = match fields.get("currency") {
            Some(node) => self.currency(node),
            None => outer.and_then(|outer| outer.currency),
        };
        let evidence = fields.get("evidence").map(|node| self.evidence(node)).unwrap_or_default();
        let evidence_types = evidence.iter().map(|field| (field.name.clone(), type_of(field.kind))).collect();
        let depth = outer.map_or(0, |outer| outer.depth + 1);
        let (children, inside_count) = (Vec::new(), 0);
        Outline {
            fields,
            name,
            performer,
            client,
            currency,
            parent,
            depth,
            children,
            inside_count,
            evidence,
            evidence_types,
        }
    }

    fn role(&self, node: &Node) -> Option<Name> {
        let role = self.reader.scalar(node, "a party's role", "builder")?;
        if self.parties.is_empty() {
            return None;
        }
        let known = self.parties.iter().map(|party| &*party.role);
        self.roles.get(role).cloned().or_else(|| self.reader.unknown(node.location, "party", role, known))
    }

    fn currency(&self, node: &Node) -> Option<Currency> {
        let code = self.reader.scalar(node, "a currency", "EUR")?;
        Currency::parse(code).or_else(|| {
            let help = "use an ISO 4217 code such as `EUR`, `USD` or `JPY`";
            self.reader.refuse(node.location, format!("unknown currency {}", quote(code)), help)
        })
    }

    fn evidence(&self, node: &Node) -> Vec<EvidenceField> {
        if let Some(entry) = node.entries().get(MAX_EVIDENCE_FIELDS) {
            let message = format!("more than {MAX_EVIDENCE_FIELDS} evidence fields are declared");
            self.reader.report(entry.location, message, "gather some of them in a field of type `map`");
            return Vec::new();
        }
        let fields = self.reader.entries(node, "{coats: integer}").iter().map(|entry| {
            let (_, kind) = self.reader.word(&entry.value, "field type", &keys::FIELD_KINDS, |kind| kind.0)?;
            Some(EvidenceField { name: entry.key.clone(), kind })
        });
        // With one type unknown none is used, or expressions would be blamed for reading that field.
        fields.collect::<Vec<_>>().into_iter().collect::<Option<_>>().unwrap_or_default()
    }
}

fn type_of(kind: FieldKind) -> Type {
    match kind {
        FieldKind::Boolean => Type::Boolean,
        FieldKind::Integer | FieldKind::Decimal => Type::Number,
        FieldKind::Text => Type::Text,
        FieldKind::Date => Type::Time,
        FieldKind::List => Type::List,
        FieldKind::Map => Type::Map,
    }
}
