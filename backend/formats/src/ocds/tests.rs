use super::*;

fn release(date: &str, contracts: &str) -> String {
    format!(r#"{{"ocid": "ocds-x-1", "id": "{date}", "date": "{date}", "contracts": [{contracts}]}}"#)
}

fn paying(date: &str, transactions: &str) -> String {
    release(date, &format!(r#"{{"id": 1, "implementation": {{"transactions": {transactions}}}}}"#))
}

fn read(files: &[&str]) -> Portfolio {
    let mut reader = Reader::default();
    files.iter().for_each(|file| reader.add("file.json", file.as_bytes()).unwrap());
    reader.finish()
}

/// One line for each contract: its id, price, milestones and payments.
fn digest(portfolio: &Portfolio) -> String {
    let line = |contract: &PublishedContract| {
        let price = contract.price.iter().map(|price| format!("price={}", price.value));
        let milestones = contract.milestones.iter().map(|it| format!("{}={:?}", it.activity, it.progress.unwrap()));
        let payments = contract.payments.iter().map(|it| format!("{}={}", it.reference, it.amount.value));
        [contract.id.clone()].into_iter().chain(price).chain(milestones).chain(payments).collect::<Vec<_>>().join("; ")
    };
    portfolio.contracts.iter().map(line).collect::<Vec<_>>().join("\n")
}

#[track_caller]
fn check(files: &[&str], expected: &str, note: &str) {
    let portfolio = read(files);
    assert_eq!(digest(&portfolio), expected);
    let notes = serde_json::to_string(&portfolio.notes).unwrap();
    let is_quiet = portfolio.notes.skipped.is_empty() && portfolio.notes.warnings.is_empty();
    assert!(if note.is_empty() { is_quiet } else { notes.contains(note) }, "{notes}");
}

#[test]
fn every_shape_of_file_gives_the_same_contract() {
    let old = release("2027-01-01", r#"{"id": "1", "value": {"amount": 5, "currency": "EUR"}}"#);
    let new = release("2027-02-01", r#"{"ID": 1.0, "Value": {"Amount": 999999999999999.99}}"#);
    for file in [
        format!("{new}\n{old}\n"),
        format!("[{new}, {old}]"),
        format!(r#"{{"releases": [{new}, {old}]}}"#),
        format!("{{\"releases\": [{old}]}}\r\n\r\n{{\"releases\": {new}}}"),
        format!(r#"{{"records": [{{"ocid": "ocds-x-1", "releases": [{old}, {new}], "compiledRelease": {new}}}]}}"#),
        format!(r#"{{"records": [{{"ocid": "ocds-x-1", "releases": [{old}], "compiledRelease": {new}}}]}}"#),
        format!(
            r#"{{"ocid": "ocds-x-1", "releases": [{{"url": "https://example.org/1"}}], "compiledRelease": {new}}}"#
        ),
    ] {
        check(&[&file], "1; price=999999999999999.99", "");
    }
}

#[test]
fn releases_merge_by_date_and_id() {
    let first = paying("2027-01-01", r#"[{"id": "a", "amount": {"amount": 1}}, {"id": "b", "value": {"amount": 2}}]"#);
    for (later, expected, note) in [
        (r#"[{"id": "a", "value": {"amount": 5}}, {"id": 3, "value": {"amount": -1}}]"#, "1; a=5; b=2; 3=-1", ""),
        ("[]", "1; a=1; b=2", ""),
        ("null", "1", "removes the transaction `2`"),
        (r#"[{"id": "b", "value": null}]"#, "1; a=1", "has no amount"),
    ] {
        check(&[&paying("2027-02-01", later), &first], expected, note);
    }
}

#[test]
fn transactions_without_a_usable_id_keep_their_money() {
    let ten = r#"{"date": "2027-01-05", "value": {"amount": 10.0}}"#;
    let twice = paying("2027-01-01", &format!("[{ten}, {ten}]"));
    check(&[&twice, &twice], "1; unnumbered 2027-01-05 10=10.0; unnumbered 2027-01-05 10#2=10.0", "has no id");
    let replaced = paying("2027-02-01", &format!("[{ten}]"));
    check(&[&twice, &replaced], "1; unnumbered 2027-01-05 10=10.0", "lists others in its place");
    let [one, two] = [1, 2].map(|amount| format!(r#"{{"id": "a", "value": {{"amount": {amount}}}}}"#));
    check(&[&paying("2027-01-01", &format!("[{one}, {two}]"))], "1; a=1; a#2=2", "share the id");
    check(&[&paying("2027-01-01", &format!("[{one}, {one}]"))], "1; a=1", "counts once");
}

#[test]
fn what_cannot_be_used_is_named() {
    for (contracts, expected, note) in [
        ("", "", "has no contracts"),
        (r#"{"awardID": 7}, {"awardID": 7}"#, "award-7\naward-7#2", "has no id"),
        (r#"{"id": 1, "value": {"amount": -4}}"#, "1", "-4 is negative"),
        (r#"{"id": 1, "value": {"amount": 4, "currency": "Pesos"}}"#, "", "`Pesos` is not an ISO 4217"),
        (r#"{"id": 1, "value": {"amount": "150.000", "currency": "PYG"}}"#, "1", "`150.000` is ambiguous"),
        (r#"{"id": 1, "value": {"amount": "1.800", "currency": "kwd"}}"#, "1; price=1.800", ""),
        (r#"{"id": 1, "value": {"amount": 1.800, "currency": "EUR"}}"#, "1; price=1.800", ""),
        (r#"{"id": 1, "implementation": {"transactions": {"id": 2, "value": "1.800"}}}"#, "1", "`1.800` is ambiguous"),
        (r#"{"id": 1, "dateSigned": "01/02/2027"}"#, "1", "ambiguous"),
        (r#"{"id": 1, "period": {"startDate": "2027-02-01", "endDate": "31.01.2027"}}"#, "1", "ends before"),
        (r#"{"id": 1, "milestones": [{"id": 2, "dateMet": "2027-01-01"}]}"#, "1; 2=Met", "counts as met"),
    ] {
        check(&[&release("2027-01-01", contracts)], expected, note);
    }
    check(&[r#"{"records": [{"ocid": "x", "releases": [{"url": "https://example.org/1"}]}]}"#], "", "not fetched");
    check(&[r#"{"releases": [{"id": 1}]}"#], "", "no `ocid`");
    check(&[&format!("{{\"ocid\n{}", release("2027-01-01", r#"{"id": 1}"#))], "1", "file.json:1");
}

#[test]
fn unreadable_files_say_where_and_why() {
    for (file, expected) in [
        ("{\n  \"é\": oops}", "not valid JSON at line 2, column 8: expected value"),
        ("{\"releases\": [", "not valid JSON at line 1, column 14: it ends too early"),
        (" \n", "the file is empty"),
        (r#"{"name": "x"}"#, "this is not OCDS data"),
        (&format!("{}{}", "[".repeat(50_000), "]".repeat(50_000)), "this is not OCDS data"),
    ] {
        let error = Reader::default().add("file.json", file.as_bytes()).unwrap_err().to_string();
        assert!(error.starts_with(expected), "{error}");
    }
}

#[test]
fn amounts_are_read_where_they_have_one_meaning() {
    for (text, expected) in [
        ("1.2345E3", Some("1234.5")),
        ("0.1000000000000000055511151231257827", Some("0.1000000000000000055511151231")),
        ("1,234.50", Some("1234.50")),
        ("-1.234.567,5", Some("-1234567.5")),
        ("1 234", Some("1234")),
        ("1’234.50", Some("1234.50")),
        ("12,34,567", Some("1234567")),
        ("0,125", Some("0.125")),
        ("1,234", None),
        ("1.2.3", None),
        ("1_000", None),
        ("1e16", None),
        ("1e999999999999", None),
        ("n/a", None),
    ] {
        assert_eq!(fields::amount(text).ok().map(|amount| amount.to_string()).as_deref(), expected, "{text}");
    }
}

#[test]
fn parties_are_known_by_their_most_widely_valid_id() {
    for (buyer, expected) in [
        (r#"{"id": "p1"}"#, "XX-REG-42"),
        (r#"{"name": "Town", "identifier": {"id": "T9"}}"#, "T9"),
        (r#"{"id": "town-hall", "name": "Town"}"#, "town-hall"),
        (r#"{"id": 1, "name": "Town"}"#, "Town"),
        (r#"{"id": 1}"#, "x/1"),
    ] {
        let parties = r#"[{"id": "p1", "name": "Town", "identifier": {"scheme": "XX-REG", "id": 42}}]"#;
        let file = format!(r#"{{"ocid": "x", "parties": {parties}, "buyer": {buyer}, "contracts": [{{"id": 1}}]}}"#);
        assert_eq!(read(&[&file]).contracts[0].buyer.as_ref().unwrap().id, expected);
    }
}

#[test]
fn the_buyer_is_found_however_its_role_is_written() {
    for roles in [r#"["buyer"]"#, r#"["payer", "Buyer"]"#, r#""BUYER""#] {
        let file =
            format!(r#"{{"ocid": "x", "parties": [{{"id": "town", "roles": {roles}}}], "contracts": [{{"id": 1}}]}}"#);
        assert_eq!(read(&[&file]).contracts[0].buyer.as_ref().unwrap().id, "town", "{roles}");
    }
}

/// Stored contracts are matched by these names.
#[test]
fn made_up_names_never_change() {
    assert_eq!(fields::activity_id("M-1.2"), "M-1.2");
    assert_eq!(fields::activity_id("Phase 1/é"), "Phase-1-885992a1");
    assert_eq!(fields::activity_id(ROOT), "contract-2fa43a82");
    assert_eq!(read(&[r#"{"ocid": "a/b", "contracts": [{"id": "c/d"}]}"#]).contracts[0].source(), "ocds:a%2Fb/c/d");
}
