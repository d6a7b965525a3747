//! What banks call their columns, and what the columns of a file without a header must be.

use crate::table::{Error, Table, Vocabulary, dates, numbers};

#[derive(Clone, Copy, PartialEq)]
pub enum Column {
    Date,
    Amount,
    Debit,
    Credit,
    Direction,
    Balance,
    Currency,
    Status,
    Account,
    Name,
    Payer,
    Payee,
    OtherAccount,
    Reference,
    BankReference,
    /// Such as `Type`, which some banks use for the direction.
    Kind,
}
use Column::*;

pub const VOCABULARY: Vocabulary<Column> = Vocabulary {
    required: &[&[Date], &[Amount, Debit, Credit]],
    names: &[
        (
            Date,
            "booking date, booked, posting date, posted date, post date, date posted, entry date, buchungstag, \
            buchungsdatum, buchung, boekdatum, boekingsdatum, date comptable, date de comptabilisation, fecha contable, \
            data contabile, bokforingsdag, bokforingsdatum, bokfort, bokfort dato, bokforingsdato, bogfort, \
            bogforingsdato, kirjauspaiva, date, datum, fecha, data, dato, paivamaara, completed date, transaction date, \
            trans date, txn date, payment date, date time, transactiedatum, date operation, date d operation, \
            date de l operation, fecha operacion, fecha de operacion, f operacion, data operazione, transaktionsdatum, \
            transaktionsdag, maksupaiva, value date, wertstellung, valutadatum, rentedatum, date de valeur, date valeur, \
            fecha valor, f valor, data valuta, valutadag, rentedato, arvopaiva",
        ),
        (
            Amount,
            "amount, transaction amount, net amount, net, betrag, umsatz, bedrag, transactiebedrag, montant, importe, \
            monto, importo, belopp, belop, belob, maara, summa, value",
        ),
        (
            Debit,
            "debit, debits, debit amount, amount debit, withdrawal, withdrawals, withdrawal amount, paid out, money out, \
            out, outflow, dr, soll, belastung, ausgang, af, debet, debit euros, cargo, cargos, debe, addebiti, addebito, \
            uscite, dare, uttag, ut, ut fra konto, ut av konto, haevet",
        ),
        (
            Credit,
            "credit, credits, credit amount, amount credit, deposit, deposits, deposit amount, paid in, money in, in, \
            inflow, cr, haben, gutschrift, eingang, bij, kredit, credit euros, abono, abonos, haber, accrediti, accredito, \
            entrate, avere, insattning, inn, inn pa konto, indsat",
        ),
        (
            Direction,
            "direction, debit credit, credit debit, dr cr, cr dr, d c, c d, credit debit indicator, \
            debit credit indicator, debit or credit, in out, sign, soll haben, s h, soll haben kennzeichen, af bij, bij af, \
            debet credit, sens, signo, segno",
        ),
        (
            Balance,
            "balance, running balance, running bal, kontostand, saldo, saldo nach buchung, saldo na mutatie, \
            saldo na trn, solde",
        ),
        (
            Currency,
            "currency, ccy, currency code, wahrung, waehrung, munt, muntsoort, devise, divisa, moneda, valuutta, valuta",
        ),
        (Status, "status, state, statut, estado, stato, info"),
        (
            Account,
            "iban auftraggeberkonto, iban auftragskonto, account, account number, account no, auftragskonto, \
            auftraggeberkonto, kontonummer, konto, rekening, rekeningnummer, iban bban, compte, cuenta, conto",
        ),
        (
            OtherAccount,
            "counterparty account, counterparty iban, counter account, beneficiary account, beneficiary iban, \
            partner iban, iban zahlungsbeteiligter, kontonummer iban, gegenkonto, tegenrekening, tegenrekening iban bban, iban",
        ),
        (
            Name,
            "counterparty name, name, counterparty, counter party, payer payee, payee payer, partner name, \
            auftraggeber empfanger, empfanger auftraggeber, beguenstigter zahlungspflichtiger, \
            begunstigter zahlungspflichtiger, name zahlungsbeteiligter, naam, naam omschrijving, naam tegenpartij, nom, \
            contrepartie, tiers, nombre, nome, controparte, namn, navn, saaja maksaja",
        ),
        (
            Payer,
            "payer, payer name, sender, debtor, auftraggeber, zahlungspflichtige r, ordenante, ordinante, avsandare, avsender",
        ),
        (
            Payee,
            "payee, payee name, beneficiary, recipient, creditor, empfanger, zahlungsempfanger, zahlungsempfanger in, \
            beneficiaire, beneficiario, mottagare, mottaker, modtager",
        ),
        (
            Reference,
            "end to end id, end to end reference, reference, ref, payment reference, customer reference, referenz, \
            kundenreferenz, kundenreferenz end to end, betalingskenmerk, referentie, referencia, riferimento, referens, kid, \
            viite, viitenumero",
        ),
        (BankReference, "bank reference, transaction id, bankreferenz, transactiereferentie, arkistointitunnus"),
        (Kind, "type, transaction type, typ, umsatztyp, tipo"),
    ],
};

/// Without a header, only a first column of dates and a single column of numbers leave no doubt.
pub fn infer(table: &Table<Column>) -> Result<Vec<(Column, usize)>, Error> {
    let width = table.rows.iter().map(|row| row.width()).max().unwrap_or(0).min(64);
    let mostly = |column: usize, is: fn(&str) -> bool| {
        table.rows.iter().filter(|row| is(row.text(column))).count() * 2 > table.rows.len()
    };
    let holds_dates = |column| mostly(column, dates::is_date);
    let date = (0..width).find(|&column| holds_dates(column));
    let amounts: Vec<_> =
        (0..width).filter(|&column| mostly(column, numbers::is_number) && !holds_dates(column)).collect();
    let currency = (0..width).find(|&column| mostly(column, |text| numbers::currency(text).is_some()));
    let direction = (0..width).find(|&column| mostly(column, |text| super::is_credit(text).is_some()));
    let (Some(date), &[amount]) = (date, &amounts[..]) else {
        return Err(Error::new(
            "no header names a date and an amount: add one such as Date, Amount (or Debit, Credit), Description",
        ));
    };
    let found = [(Date, Some(date)), (Amount, Some(amount)), (Currency, currency), (Kind, direction)];
    Ok(found.into_iter().filter_map(|(meaning, column)| Some((meaning, column?))).collect())
}
