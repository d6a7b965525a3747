use rust_xlsxwriter::Workbook;

use super::*;

fn read(bytes: &[u8]) -> Result<Schedule, Error> {
    Schedule::read(bytes, &Options { currency: Currency::parse("USD").unwrap(), retention: None, decimal_mark: None })
}

fn totals(schedule: &Schedule) -> String {
    let (scheduled, done) = (schedule.total(|it| it.scheduled), schedule.total(Line::completed_and_stored));
    format!("{} {scheduled} {done} {}", schedule.lines.len(), schedule.total(|it| it.retained(schedule.currency)))
}

const TOTALS: &str = "2 3000.30 500.00 25.00";

#[test]
fn layouts_read_alike() {
    for file in [
        "Item,Description,Scheduled value,Completed to date,Retainage\n1,Roof,2000,500,25\n2,Total station,1000.30,0,0",
        "Depot\n\nNo;Description;Amount;% complete;Retainage %\n1;Roof;2.000;25%;5%\n2;Yard;1.000,30;;5%\n;Total;3.000,30;;",
        "A,B,C,D,E,F,I\nITEM NO.,DESCRIPTION OF WORK,SCHEDULED VALUE,WORK COMPLETED,,MATERIALS PRESENTLY STORED,RETAINAGE\n\
         ,,,FROM PREVIOUS APPLICATION (D + E),THIS PERIOD,,\n1,Roof,\"$2,000\",100,300,100,5%\n,Subtotal roofing,2000,,,,\n\
         1,Yard,1000.30,-,-,-,5%",
    ] {
        assert_eq!(totals(&read(file.as_bytes()).unwrap()), TOTALS, "{file}");
    }
}

#[test]
fn a_workbook_gives_its_schedule_without_float_noise() {
    let mut book = Workbook::new();
    book.add_worksheet().write(0, 0, "Cover").unwrap().write(1_048_575, 16_383, "far").unwrap();
    let sheet = book.add_worksheet();
    sheet.write_row(2, 1, ["Description", "Scheduled value", "Percent complete", "Retainage %"]).unwrap();
    sheet.write(3, 1, "Roof").unwrap().write_row(3, 2, [2000.0, 0.25, 0.05]).unwrap();
    sheet.write(4, 1, "Yard").unwrap().write_row(4, 2, [1000.1 + 0.2, 0.0, 0.05]).unwrap();
    let schedule = read(&book.save_to_buffer().unwrap()).unwrap();
    assert_eq!((totals(&schedule).as_str(), schedule.warnings), (TOTALS, Vec::new()));
}

#[test]
fn nothing_is_dropped_in_silence() {
    for (rows, expected) in [
        ("1,Roof,10\n,Total,11", "line 3: taken for a total of 11.00, but the lines above make 10.00"),
        ("1,Roof,10\n2,Yard,", "line 3: \"2 Yard\" has no scheduled value"),
        ("1,Rebate,(10)", "line 2: \"1 Rebate\" is a credit of 10.00"),
        ("1,Roof,€10", "line 2: \"€10\" is not in USD"),
        ("1,Roof,tbd", "line 2: \"tbd\" is not a number"),
        ("1,Roof,15.000,71.43%", "line 2: \"15.000\" is ambiguous"),
        ("", "there is no line"),
    ] {
        let outcome = read(format!("Item,Description,Value,Progress\n{rows}").as_bytes());
        let said = outcome.map_or_else(|error| error.to_string(), |schedule| schedule.warnings.concat());
        assert!(said.starts_with(expected), "{said}");
    }
}

#[test]
fn a_zip_bomb_is_refused() {
    let mut bomb = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    bomb.start_file("0", zip::write::SimpleFileOptions::default()).unwrap();
    std::io::Write::write_all(&mut bomb, &vec![0; 1 << 20]).unwrap();
    (1..=128).for_each(|copy| bomb.deep_copy_file("0", &copy.to_string()).unwrap());
    let refusal = read(bomb.finish().unwrap().get_ref()).unwrap_err().to_string();
    assert!(refusal.contains("unpacks to more than 128 MiB"), "{refusal}");
}
