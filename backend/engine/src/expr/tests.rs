use super::*;

struct Site {
    evidence: Record,
    terms: Record,
}

fn site() -> Site {
    let evidence = r#"{"coats": 2, "note": "secret", "ok": true, "depths": [1, 2.5, 4], "room": {"area": 12},
        "seen": "2027-03-01T10:00:00+02:00", "fixed": "2027-03-01T09:00:00Z"}"#;
    let terms = r#"{"coats": 2, "rate": 45.50, "deadline": "2027-03-05", "rates": {"secret": 3}}"#;
    Site { evidence: Record::from_json(evidence).unwrap(), terms: Record::from_json(terms).unwrap() }
}

impl Scope for Site {
    fn zone(&self) -> chrono_tz::Tz {
        chrono_tz::UTC
    }

    fn evidence(&self) -> &Record {
        &self.evidence
    }
    fn terms(&self) -> &Record {
        &self.terms
    }
    fn price(&self) -> Option<Decimal> {
        None
    }
    fn cost(&self) -> Decimal {
        Decimal::TEN
    }
    fn enabled(&self) -> Decimal {
        Decimal::ZERO
    }
    fn attempt(&self) -> u32 {
        1
    }
    fn started_at(&self) -> Option<Time> {
        "2027-03-01T00:00:00Z".parse().ok()
    }
    fn ended_at(&self) -> Option<Time> {
        "2027-03-02T12:00:00Z".parse().ok()
    }
    fn succeeded(&self, activity: &str) -> bool {
        activity == "walls"
    }
    fn evidence_of(&self, activity: &str) -> Option<&Record> {
        self.succeeded(activity).then_some(&self.evidence)
    }
}

fn parse_as(source: &str, expects: Type, evidence: Option<&[(String, Type)]>) -> Result<Expr, ExprError> {
    let is_activity = |id: &str| id == "walls" || id == "roof";
    Expr::parse(source, &Context { expects, evidence, terms: &site().terms, is_activity: &is_activity, enabled: false })
}

fn parse(source: &str) -> Result<Expr, ExprError> {
    parse_as(source, Type::Any, None)
}

fn run(source: &str) -> String {
    let expr = parse(source).unwrap_or_else(|error| panic!("{source}: {error:?}"));
    expr.evaluate(&site()).map_or_else(|error| error.to_string(), |value| value.to_string())
}

#[test]
fn these_hold() {
    for source in [
        "0.1 + 0.2 == 0.3",
        "7 / 2 == 3.5 && 7 % 2 == 1 && 1 - 2 - 3 == -4 && 2 + 3 * 4 == 14 && 2 - -1.5 == 3.5",
        "1234567890123456789.012345678 - 1234567890123456789.0 == 0.012345678",
        "'é€' != '' && 1.25e2 == 125 && - 0.5 < 0",
        "!!true && !!!false && --2 == 2 && --2.5 == 2.5 && ---cost == -10 && --cost == 10 && !(!true)",
        "evidence.coats >= terms.coats && evidence['room'].area == 12",
        "evidence.absent || true",
        "!(evidence.absent && false)",
        "!has(evidence.absent.area) && has(evidence.room.area) && 'ok' in evidence && !has(terms.bonus)",
        "succeeded('walls') && !succeeded('roof') && evidence_of('walls').ok && !has(evidence_of('roof').ok)",
        "min(3, cost, 4) == 3 && max(evidence.depths) == 4 && max(started_at, ended_at) == ended_at",
        "size('né') == 2 && evidence.depths.size() == 3 && size(evidence.room) == 1",
        "2.50 in evidence.depths && [1] + [2] == [1, 2.0] && {'a': [1]} == {'a': [1]} && {1: 5}[attempt] == 5",
        "evidence.note.startsWith('se') && evidence.note.endsWith('et') && ('a' + 'b').contains('ab')",
        "terms.rates[evidence.note] == 3 && evidence.depths[1] == 2.5 && evidence.note != 1 && evidence.ok != null",
        "evidence.depths.all(d, d > 0) && evidence.depths.exists(d, d > 3) && evidence.depths.exists_one(d, d < 2)",
        "evidence.depths.filter(d, d > 1).map(d, d * 2) == [5, 8] && [1, 2].map(x, x > 1, x + 1) == [3]",
        "[1, 2].all(x, [3].all(y, x < y)) && evidence.room.all(key, key == 'area')",
        "ended_at - started_at == duration('35h60m') && (ended_at - started_at) / duration('1h') == 36",
        "ended_at < terms.deadline && started_at + duration('96h') == timestamp('2027-03-05')",
        "(attempt > 1 ? 1 / 0 : 5) == 5",
    ] {
        assert_eq!(run(source), "true", "{source}");
    }
}

#[test]
fn failures_name_fields_and_types_but_no_values() {
    for (source, expected) in [
        ("evidence.absent > 1", "the evidence has no field `absent`"),
        ("evidence.room.height", "the evidence has no field `room.height`"),
        ("evidence.note > 1", "`>` does not work on `evidence.note` (text) and a number"),
        ("!evidence.note", "expected a boolean, found `evidence.note` (text)"),
        ("evidence.room[evidence.note]", "`evidence.room` has no entry for that key"),
        ("evidence.depths[-1]", "`evidence.depths` has no item at that position"),
        ("evidence_of('roof').ok", "`evidence_of('roof')` has no field `ok`"),
        ("price * 2", "`price` has no value yet"),
        ("1 % (cost - 10)", "division by zero"),
        ("1e28 * 1e28", "a result is too large"),
        ("ended_at + duration('1h') * 1e20", "a result is too large"),
        ("min([])", "an empty list has no `min` or `max`"),
    ] {
        assert_eq!(run(source), expected);
    }
}

#[test]
fn mistakes_get_a_place_and_a_hint() {
    let declared = [("coats".to_owned(), Type::Number)];
    for (source, at, message, help) in [
        ("evidnce.coats > 1", "evidnce", "unknown variable `evidnce`", "`evidence`"),
        ("'é' == '' || rate > 1", "rate", "unknown variable `rate`", "`terms.rate`"),
        ("evidence.caots > 1", "caots", "unknown evidence field", "`coats`"),
        ("terms.rat > 1", "rat ", "unknown term `rat`", "`rate`"),
        ("1 > 0 && suceeded('walls')", "suceeded", "unknown function", "`succeeded`"),
        ("succeeded('wall')", "'wall'", "unknown activity `wall`", "`walls`"),
        ("succeeded(walls)", "walls", "in quotes", "succeeded('walls')"),
        ("has(evidence)", "has", "not called like this", "has(evidence.note)"),
        ("evidence.coats == 'two'", "==", "`evidence.coats` (a number) and text", "one type"),
        ("1 < cost < 3", "< 3", "a boolean and a number", "&&"),
        ("cost && true", "cost", "expected a boolean", "compare"),
        ("cost + 1", "cost", "gives a number", "condition"),
        ("enabled > 0", "enabled", "cannot be read here", "price"),
        ("'é' = 'e'", "= 'e'", "unexpected `=`", "`==`"),
        ("true and\nfalse", "and", "unexpected `and`", "`&&`"),
        ("true &&\n1,5 > 1", ",5", "unexpected `,`", "decimal point"),
        ("cost > €5", "€", "unexpected `€`", "1800.50"),
        ("(cost >", "", "ends too early", "bracket"),
        ("cost > 1e-40", "1e-40", "28 digits", "round"),
        ("ended_at > timestamp('01/02/2027')", "'01", "ambiguous", "year first"),
        ("duration('3d') > duration('1h')", "'3d'", "not a duration", "72h"),
    ] {
        let error = parse_as(source, Type::Boolean, Some(&declared)).unwrap_err();
        let rest = &source[error.offset..];
        assert!(rest.starts_with(at) && rest.is_empty() == at.is_empty(), "{source}: {error:?}");
        assert!(error.message.contains(message) && error.help.contains(help), "{source}: {error:?}");
    }
}

#[test]
fn declared_times_compare_as_instants() {
    let declared = [("seen".to_owned(), Type::Time), ("fixed".to_owned(), Type::Time)];
    let expr = parse_as("has(evidence.seen) && evidence.seen < evidence.fixed", Type::Boolean, Some(&declared));
    assert_eq!(expr.unwrap().holds(&site()), Ok(true));
}

#[test]
fn reports_what_it_reads() {
    let source = "evidence.a > terms.rate && (evidence.b == 'x' || !has(evidence.b)) && evidence_of('roof').c > 3";
    let expr = parse(source).unwrap();
    assert_eq!(expr.required_evidence(), ["a"]);
    assert_eq!(expr.evidence_fields(), ["a", "b"]);
    assert_eq!(expr.evidence_read_of(), [("roof".to_owned(), "c".to_owned())]);
    assert_eq!(expr.activities_read(), ["roof"]);
    assert_eq!(expr.terms_read(), ["rate"]);
    assert_eq!(parse("size(terms)").unwrap().terms_read().len(), 4);
    assert_eq!(parse("1800.00").unwrap().as_constant().unwrap().to_string(), "1800.00");
}

#[test]
fn no_expression_overflows_the_stack() {
    let nested = |open: &str, close: &str, depth| format!("{}1{}", open.repeat(depth), close.repeat(depth));
    for (source, accepted) in [
        (nested("(", ")", 32), true),
        (nested("max([", "])", 16), true),
        (nested("[1].map(x,", ")", 31), true),
        (nested("1+", "", 1000), true),
        (nested("false?0:", "", 60), true),
        (format!("{}true", "true&&".repeat(300)), true),
        (format!("{}true", "!".repeat(2000)), true),
        (format!("[1]{}", ".map(x,x)".repeat(95)), true),
        (nested("(", ")", 1000), false),
        (format!("'''''a'''+{}", nested("(", ")", 1000)), false),
        (nested("a?1:", "", 500), false),
        (format!("evidence{}", ".a".repeat(1000)), false),
        (format!("evidence{}", "[0]".repeat(670)), false),
        (nested("1+", "", 1100), false),
    ] {
        let outcome = parse(&source).map(|expr| expr.evaluate(&site()).unwrap());
        assert_eq!(outcome.is_ok(), accepted, "{source:.40}: {outcome:?}");
    }
}

#[test]
fn the_budget_bounds_time_and_memory() {
    let loops = format!("{}true{}", "[1,2,3,4,5,6,7,8].all(x,".repeat(12), ")".repeat(12));
    let doubling = format!("['ab']{}", ".map(s, s + s)".repeat(60));
    for source in [loops, doubling] {
        assert!(run(&source).contains("steps"), "{source}");
    }
}
