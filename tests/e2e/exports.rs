//! The ledger and pay applications as files.

use serde_json::json;

use crate::harness::Server;
use crate::money::roofed;

#[test]
fn an_organisation_gets_its_own_side_of_the_ledger() {
    let server = Server::start();
    roofed(&server);
    let files =
        server.org("roofer").query("{ beans: ledgerFile(format: BEANCOUNT) csv: ledgerFile(format: CSV) }", &json!({}));
    let (beans, csv) = (files["beans"].as_str().unwrap(), files["csv"].as_str().unwrap());
    for posting in
        ["Income:Contracts:Builder  -3000.00 EUR", "Assets:Retention:Builder  300.00 EUR", "Assets:Bank  1000.00 EUR"]
    {
        assert!(beans.contains(posting), "{beans}");
    }
    assert!(!beans.contains("5000") && !beans.contains("Expenses"), "{beans}");
    assert_eq!(csv.lines().count(), 1 + 4 * 2);

    let printed =
        server.database.command(&["export", "ledger", "--org", "roofer", "--format", "csv"]).output().unwrap();
    assert_eq!(String::from_utf8(printed.stdout).unwrap(), csv);
    let unknown = server.database.command(&["export", "ledger", "--org", "rofer"]).output().unwrap();
    assert_eq!(unknown.status.code(), Some(2));
}

#[test]
fn a_pay_application_is_for_the_parties_of_its_contract() {
    let server = Server::start();
    let query = format!(
        r#"{{ payApplicationFile(contract: "{}", from: "2027-01-01", to: "2027-01-31") }}"#,
        roofed(&server).id
    );
    let file = server.org("roofer").query(&query, &json!({}));
    assert!(file["payApplicationFile"].as_str().unwrap().contains("3000.00"), "{file}");
    assert_eq!(server.org("stranger").attempt(&query, &json!({}))["errors"][0]["extensions"]["code"], "NOT_FOUND");
}
