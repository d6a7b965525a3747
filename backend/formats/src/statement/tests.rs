use super::*;

fn camt(body: &str) -> String {
    format!(
        "<Document><BkToCstmrStmt><Stmt><Acct><Id><IBAN>OWN</IBAN></Id></Acct>{body}</Stmt></BkToCstmrStmt></Document>"
    )
}

fn booked(amount: &str, side: &str, rest: &str) -> String {
    format!(
        "<Ntry><Amt Ccy=\"EUR\">{amount}</Amt><CdtDbtInd>{side}</CdtDbtInd><BookgDt><Dt>2027-01-31</Dt></BookgDt>{rest}</Ntry>"
    )
}

fn detail(amount: &str, reference: &str, rest: &str) -> String {
    format!(
        "<NtryDtls><TxDtls><Refs><EndToEndId>{reference}</EndToEndId></Refs><Amt Ccy=\"EUR\">{amount}</Amt>\
         <RltdPties><Cdtr><Pty><Nm>Žula &amp; Co</Nm></Pty></Cdtr></RltdPties>{rest}</TxDtls></NtryDtls>"
    )
}

/// Each transfer and warning on a line, or the error.
fn summary(bytes: &[u8]) -> String {
    let line = |entry: &Entry| {
        let Entry { date, amount, currency, references, .. } = entry;
        let name = entry.counterparty_name.as_deref().unwrap_or("-");
        format!("{date} {amount} {currency} {references:?} {name}{}", if entry.reversal { " reversal" } else { "" })
    };
    match read(bytes, &Options::default()) {
        Ok(read) => {
            read.entries.iter().flat_map(Entry::transfers).map(line).chain(read.warnings).collect::<Vec<_>>().join("\n")
        }
        Err(error) => error.to_string(),
    }
}

#[test]
fn camt_entries_are_read_or_refused() {
    let batch = detail("1.00", "A", "") + &detail("2.00", "NOTPROVIDED", "");
    for (file, expected) in [
        (
            camt(&booked("3.00", "DBIT", &batch)),
            "2027-01-31 -1.00 EUR [\"A\"] Žula & Co\n2027-01-31 -2.00 EUR [] Žula & Co",
        ),
        (
            camt(&booked("3.50", "DBIT", &batch)),
            "2027-01-31 -3.50 EUR [\"A\"] -\nline 1: the batch is kept whole, since its transfers do not add up",
        ),
        (camt(&booked("1", "CRDT", &detail("1", "A", "<RtrInf/>"))), "2027-01-31 1 EUR [\"A\"] Žula & Co reversal"),
        (camt(&booked("1", "DBIT", "<RvslInd>true</RvslInd>")), "2027-01-31 -1 EUR [] - reversal"),
        (camt(&booked("1", "CRDT", "<Sts><Cd>PDNG</Cd></Sts>")), "line 1: left out, since it is PDNG and not booked"),
        (
            camt(&booked("1.005", "CRDT", "")),
            "2027-01-31 1.005 EUR [] -\nline 1: 1.005 is finer than the minor unit of EUR",
        ),
        (camt(&booked("-1", "CRDT", "")), "line 1: `-1` is not an amount from 0 to 10^15, such as 1250.50"),
        (camt("&big;"), "line 1: the entity &big; is unknown"),
        (format!("<!DOCTYPE d>{}", camt("")), "line 1: a statement must not have a DOCTYPE"),
        ("<a>".repeat(100), "line 1: elements are nested more than 64 deep"),
        ("<Document>\n<Stmt>".to_owned(), "line 2: the file ends inside <Stmt>: download it again"),
    ] {
        assert_eq!(summary(file.as_bytes()), expected);
    }
}

#[test]
fn encodings_and_prefixes_change_nothing() {
    let plain = camt(&booked("1", "DBIT", &detail("1", "A", "")));
    let declared = format!("<?xml version=\"1.0\" encoding=\"ISO-8859-2\"?>{plain}");
    for bytes in [
        encoding_rs::ISO_8859_2.encode(&declared).0.into_owned(),
        declared.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        declared.clone().into_bytes(),
        plain.replace('<', "<c:").replace("<c:/", "</c:").into_bytes(),
    ] {
        assert_eq!(summary(&bytes), "2027-01-31 -1 EUR [\"A\"] Žula & Co");
    }
}

#[test]
fn mt940_is_read_in_its_dialects() {
    let file = "{1:F01BANKDEFF}{2:O940}{4:\n:20:1\n:25:OWN\n:60F:C261230EUR100,\n\
                :61:2612310102DR40,5NTRFNONREF//B1\n:86:116?00TRANSFER?20EREF+RE\nF-1?21SVWZ+Roof?32Acme ?33Roofing\n\
                :61:270103RD40,5NTRFREF-1\n:62F:C270103EUR100,\n-}\n\
                :20:2\n:25:OWN\n:60F:D270103USD1,\n:61:270104C2,NTRFNONREF\n:86:/EREF/X/NAME/Bolt\n Ltd/\n:62F:C270104USD5,\n-";
    let expected = "2027-01-02 -40.5 EUR [\"REF-1\"] Acme Roofing\n2027-01-03 40.5 EUR [\"REF-1\"] - reversal\n\
                    2027-01-04 2 USD [\"X\"] Bolt Ltd\n\
                    line 17: the closing balance is 5 USD, but the opening balance and the entries give 1 USD";
    for ending in ["\n", "\r\n", "\r"] {
        assert_eq!(summary(file.replace('\n', ending).as_bytes()), expected);
    }
    assert!(summary(file.replace("270104C2", "271304C2").as_bytes()).starts_with("line 14: "));
    assert!(summary(file.replace(":62F:C270104USD5,", "").as_bytes()).contains("ends before the closing balance"));
}
