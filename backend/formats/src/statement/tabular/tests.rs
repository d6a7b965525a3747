use super::*;

fn outcome(file: &str) -> String {
    let options = Options { currency: Currency::parse("EUR"), ..Options::default() };
    let line = |entry: &Entry| format!("{} {} {}", entry.date, entry.amount, entry.currency);
    read(file.as_bytes(), &options)
        .map_or_else(|error| error.to_string(), |read| read.entries.iter().map(line).collect::<Vec<_>>().join(", "))
}

#[test]
fn layouts_read_alike() {
    for file in [
        "Date,Amount\n2027-03-04,-1800\n2027-03-05,2.5",
        "Konto 1\n\nBuchungstag;Soll;Haben;Saldo\r04.03.27;1.800;;0,00\r05.03.27;;2,50;2,50\rSumme;1.800;2,50;",
        "sep=|\nDatum|Af Bij|Bedrag (EUR)\n20270304|Af|1800,00\nDatum|Af Bij|Bedrag (EUR)\n20270305|Bij|2,50",
        "Date\tType\tAmount\tStatus\n4 Mar 2027\tDEBIT\t€1,800.00\t\n5 Mar 2027\tCREDIT\t2.50\t\n6 Mar 2027\tDEBIT\t9\tPending",
        "2027-03-04,Rent,\"(1,800.00)\"\n2027-03-05,Interest,2.50",
    ] {
        assert_eq!(outcome(file), "2027-03-04 -1800.00 EUR, 2027-03-05 2.50 EUR", "{file}");
    }
}

#[test]
fn doubt_names_its_line_and_remedy() {
    for (file, start, end) in [
        ("Date,Amount\n\n03/04/2027,1", "line 3: \"03/04/2027\" is ambiguous", "--dates month-first"),
        ("Date;Amount\r\n2027-03-04;1,800", "line 2: \"1,800\" is ambiguous", "--decimal-mark ,"),
        ("Date,Amount\n2027-03-04,1,800.00", "line 2: 3 cells", "separator"),
        ("Date,Amount,Text\n2027-03-04,1,\"a\n2027-03-05,2,b", "line 2: a quote", "closed"),
        ("Date,Amount\n13/04/2027,1\n04/13/2027,1", "line 3", "day first"),
        ("Date,Amount\n2027-03-04,$5", "line 2: \"$5\" is not in EUR", "--currency"),
        ("2027-03-04,5.00,95.00", "the file: no header", "Description"),
    ] {
        let said = outcome(file);
        assert!(said.starts_with(start) && said.ends_with(end), "{said}");
    }
}
