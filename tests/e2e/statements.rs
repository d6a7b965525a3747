//! From finished work to the bank and back.

use pacta_service::Viewer;
use pacta_service::settlement::{Account, Version};
use serde_json::{Value, json};

use crate::harness::{Database, Handle, Server, code};

const ROOF: &str = "
pacta: 1
currency: EUR
parties: [owner, roofer]
by: roofer
for: owner
activities:
  - {id: roof, price: 900.00, payments: [{at: weak_commit}]}
";
const OWNER_IBAN: &str = "DE02120300000000202051";
const ROOFER_IBAN: &str = "GB82WEST12345698765432";

struct Site {
    server: Server,
    contract: Handle,
}

impl Site {
    fn new() -> Self {
        let server = Server::start();
        for (org, holder, iban) in
            [("owner", "Example Estates", OWNER_IBAN), ("roofer", "Acme Roofing Ltd", ROOFER_IBAN)]
        {
            let account = Account { holder: holder.into(), iban: Some(iban.into()), ..Account::default() };
            server.runtime.block_on(server.service.set_bank_details(&Viewer::Org(org.into()), account)).unwrap();
        }
        Self { contract: server.operator().create(ROOF), server }
    }

    /// Takes a roof as far as a pain.001 file, and gives the reference in that file.
    fn order(&self, contract: &Handle) -> String {
        contract.command("reportActivity", "roof", json!({}));
        contract.command("weakCommit", "roof", json!({}));
        let Server { runtime, service, .. } = &self.server;
        let owner = Viewer::Org("owner".into());
        runtime.block_on(service.start_settlement_run(&owner)).unwrap().unwrap();
        let xml = runtime.block_on(service.payment_order(&owner, "owner", None, Version::V09)).unwrap().xml;
        assert!(xml.contains("<InstdAmt Ccy=\"EUR\">900.00<") && xml.contains(ROOFER_IBAN), "{xml}");
        xml.rsplit("<EndToEndId>").next().unwrap().split('<').next().unwrap().to_owned()
    }

    /// The counts of matched, unmatched and duplicate entries.
    fn import(&self, org: &str, entries: &[&str]) -> [u64; 3] {
        let fields = "statement { matched unmatched duplicates } userErrors { message }";
        let payload = self.server.org(org).mutate_for("importStatement", json!({ "text": camt(entries) }), fields);
        assert_eq!(payload["userErrors"], json!([]));
        ["matched", "unmatched", "duplicates"].map(|count| payload["statement"][count].as_u64().unwrap())
    }

    fn unmatched(&self, org: &str) -> Value {
        let query = "{ statementEntries(status: UNMATCHED) { nodes { id reason candidates } } }";
        self.server.org(org).query(query, &json!({}))["statementEntries"]["nodes"].take()
    }

    fn decide(&self, org: &str, mutation: &str, input: Value) -> Value {
        self.server.org(org).mutate_for(mutation, input, "entry { status } userErrors { code message }")
    }

    fn roof_for_first_unmatched(&self, org: &str) -> Value {
        json!({ "entry": self.unmatched(org)[0]["id"], "contract": self.contract.id, "activity": "roof" })
    }

    fn paid(&self) -> Value {
        self.contract.activity("roof", "paid { amount }")["paid"]["amount"].take()
    }
}

fn camt(entries: &[&str]) -> String {
    format!("<Document><BkToCstmrStmt><Stmt>{}</Stmt></BkToCstmrStmt></Document>", entries.concat())
}

fn entry(amount: &str, details: &str) -> String {
    let (side, size) = amount.strip_prefix('-').map_or(("CRDT", amount), |size| ("DBIT", size));
    format!(
        "<Ntry><Amt Ccy=\"EUR\">{size}</Amt><CdtDbtInd>{side}</CdtDbtInd><BookgDt><Dt>2027-01-04</Dt></BookgDt>\
         <NtryDtls><TxDtls>{details}</TxDtls></NtryDtls></Ntry>"
    )
}

fn quoting(reference: &str) -> String {
    format!("<Refs><EndToEndId>{reference}</EndToEndId></Refs>")
}

fn to(name: &str, iban: &str) -> String {
    format!("<RltdPties><Cdtr><Nm>{name}</Nm></Cdtr><CdtrAcct><Id><IBAN>{iban}</IBAN></Id></CdtrAcct></RltdPties>")
}

#[test]
fn reported_work_is_ordered_paid_once_and_settled() {
    let site = Site::new();
    let answer = quoting(&site.order(&site.contract));
    assert_eq!(site.import("stranger", &[&entry("-900", &answer)]), [0, 1, 0]);
    assert_eq!(site.paid(), "0.00");
    assert_eq!(site.import("owner", &[&entry("-900.00", &answer)]), [1, 0, 0]);
    assert_eq!(site.import("owner", &[&entry("-5", ""), &entry("-900", &answer), &entry("-5", "")]), [0, 2, 1]);
    assert_eq!(site.import("roofer", &[&entry("900.00", &answer)]), [1, 0, 0]);
    assert_eq!(site.paid(), "900.00");
    site.contract.command("closeActivity", "roof", json!({}));
    let root = site.contract.read("root { id }")["root"]["id"].take();
    site.contract.command("closeActivity", root.as_str().unwrap(), json!({}));
    assert_eq!(site.contract.read("status")["status"], "SETTLED");
}

#[test]
fn only_what_is_sure_is_matched() {
    let site = Site::new();
    let reference = site.order(&site.contract);
    let (answer, known) = (quoting(&reference), to("A. Roofing", ROOFER_IBAN));
    let by_name = entry("-900", &to("ACME ROOFING", ""));
    let cases: [(&[&str], &str); 6] = [
        (&[&entry("-899", &answer)], "not 899 EUR"),
        (&[&entry("900", &answer)], "the other way"),
        (&[&entry("900", &format!("{answer}<RtrInf/>"))], "nothing to reverse"),
        (&[&entry("-900", &to("Acme Roofing Ltd", OWNER_IBAN))], "not recognised"),
        (&[&entry("-900", &known).replace("2027-01", "2026-12")], "older than"),
        (&[&entry("-900", &known), &by_name], "another entry fits"),
    ];
    for (entries, reason) in cases {
        assert_eq!(site.import("owner", entries)[0], 0, "{reason}");
        let last = site.unmatched("owner").as_array_mut().unwrap().pop().unwrap();
        assert!(last["reason"].as_str().unwrap().contains(reason), "{last}");
        assert_eq!(last["candidates"], json!([reference]));
    }
    assert_eq!(site.paid(), "0.00");
    assert_eq!(site.import("owner", &[&by_name]), [1, 0, 0]);
    assert_eq!(site.paid(), "900.00");
}

#[test]
fn a_person_chooses_between_equal_instructions() {
    let site = Site::new();
    let references = [site.order(&site.contract), site.order(&site.server.operator().create(ROOF))];
    assert_eq!(site.import("owner", &[&entry("-900", &to("", ROOFER_IBAN))]), [0, 1, 0]);
    let listed = site.unmatched("owner")[0].take();
    assert_eq!(listed["candidates"], json!(references));
    let assign = |org, input| site.decide(org, "assignStatementEntry", input);
    let choice = |index: usize| json!({ "entry": listed["id"], "instruction": references[index] });
    assert_eq!(code(&assign("owner", site.roof_for_first_unmatched("owner"))), Some("NOT_READY"));
    assert_eq!(code(&assign("roofer", choice(0))), Some("NOT_FOUND"));
    assert_eq!(assign("owner", choice(0))["entry"]["status"], "MATCHED");
    assert_eq!(code(&assign("owner", choice(1))), Some("NOT_READY"));
    assert_eq!(site.paid(), "900.00");
}

#[test]
fn a_return_reverses_once() {
    let site = Site::new();
    let answer = quoting(&site.order(&site.contract));
    let returned = format!("{answer}<RtrInf/>");
    assert_eq!(site.import("owner", &[&entry("900", &returned), &entry("-900", &answer)]), [2, 0, 0]);
    assert_eq!(site.import("roofer", &[&entry("900", &answer), &entry("-900", &returned)]), [2, 0, 0]);
    assert_eq!(site.paid(), "0.00");
}

#[test]
fn a_transfer_that_both_parties_assign_is_recorded_once() {
    let site = Site::new();
    let transfers = [
        ("-300", "300", "", "300.00"),
        ("-300", "300", "<AddtlTxInf>second</AddtlTxInf>", "600.00"),
        ("50", "-50", "", "550.00"),
        ("300", "-300", "<RtrInf/>", "250.00"),
    ];
    for (owners, roofers, details, paid) in transfers {
        for (org, amount) in [("roofer", roofers), ("owner", owners)] {
            site.import(org, &[&entry(amount, details)]);
            let input = site.roof_for_first_unmatched(org);
            for _ in 0..2 {
                assert_eq!(site.decide(org, "assignStatementEntry", input.clone())["userErrors"], json!([]));
                assert_eq!(site.paid(), paid);
            }
        }
    }
}

#[test]
fn a_refused_assignment_leaves_the_entry_to_be_dismissed() {
    let site = Site::new();
    site.import("owner", &[&entry("50", "")]);
    let refund = site.roof_for_first_unmatched("owner");
    assert_eq!(code(&site.decide("owner", "assignStatementEntry", refund.clone())), Some("INVALID_AMOUNT"));
    let dismissed = site.decide("owner", "dismissStatementEntry", json!({ "entry": refund["entry"] }));
    assert_eq!(dismissed["entry"]["status"], "DISMISSED");
    assert_eq!(site.import("owner", &[&entry("50", "")]), [0, 0, 1]);
    assert_eq!(site.unmatched("owner"), json!([]));
}

#[test]
fn importing_again_mends_a_crash_before_paying() {
    let site = Site::new();
    let reference = site.order(&site.contract);
    site.import("owner", &[&entry("-900", "")]);
    site.server.database.execute(&format!(
        "UPDATE statement_entries SET status = 'RECORDING', doubt = NULL, \
         booking = '{{\"confirm\":\"{reference}\"}}', claim = 'confirm {reference}'"
    ));
    assert_eq!(site.import("owner", &[&entry("-900", "")]), [0, 0, 1]);
    assert_eq!(site.paid(), "900.00");
}

#[test]
fn the_command_line_stores_a_whole_file_or_none_of_it() {
    let database = Database::new();
    let write = |entries: &[&str]| std::fs::write(database.folder.path().join("bank.xml"), camt(entries)).unwrap();
    let import = ["import", "statement", "bank.xml", "--org", "owner", "--json"];
    write(&[&entry("7", ""), &entry("lots", "")]);
    let refused = database.command(&import).output().unwrap();
    assert!(!refused.status.success() && String::from_utf8_lossy(&refused.stderr).contains("line 1: `lots`"));
    write(&[&entry("7", ""), &entry("-2.5", "")]);
    let totals = json!({ "EUR": { "credit": "7.00", "debit": "2.50" } });
    assert_eq!(
        serde_json::from_str::<Value>(&database.run(&import)).unwrap(),
        json!({ "entries": 2, "matched": 0, "unmatched": 2, "duplicates": 0, "totals": totals, "warnings": [] })
    );
}
