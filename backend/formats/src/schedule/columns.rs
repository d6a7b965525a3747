//! What schedules of values call their columns.

use crate::table::Vocabulary;

#[derive(Clone, Copy, PartialEq)]
pub enum Column {
    Item,
    Description,
    Scheduled,
    Previous,
    ThisPeriod,
    Stored,
    ToDate,
    Percent,
    RetentionRate,
    Retained,
    Currency,
    /// Follows from the others, and is named here so that it is not taken for one of them.
    Derived,
}
use Column::*;

pub const VOCABULARY: Vocabulary<Column> = Vocabulary {
    required: &[&[Item, Description], &[Scheduled]],
    names: &[
        (
            Item,
            "item no, item number, line no, line number, no, nr, number, id, item id, item, line, ref, pos, position, oz, \
            cost code, code, n, partida",
        ),
        (
            Description,
            "description of work, description, work description, item description, scope of work, scope, work, \
            line item, work item, title, name, activity, task, trade, beschreibung, bezeichnung, leistung, omschrijving, \
            designation, descripcion, concepto, descrizione",
        ),
        (
            Scheduled,
            "revised scheduled value, revised value, revised contract value, current contract value, scheduled value, \
            schedule value, schedule of values, scheduled amount, scheduled, contract value, contract amount, contract sum, \
            value, amount, total value, total amount, total price, line total, total, price, budget, cost, gesamtpreis, betrag, \
            wert, bedrag, montant, importe, importo, *scheduled value",
        ),
        (
            Derived,
            "*balance, *less retainage, *less retention, *net earned, *previous retainage, *previous retention, \
            *retainage this, *retention this, *retainage prev, *retention prev, *previous percent, *percent prev, \
            *percent this, *period percent",
        ),
        (
            RetentionRate,
            "retainage rate, retention rate, *retainage percent, *retention percent, *percent retain, \
            *percent retention, einbehalt percent",
        ),
        (Retained, "retained, holdback, einbehalt, *retainage, *retention"),
        (Percent, "percent, percent g c, progress, *percent complete, *complete percent, percent done"),
        (
            ToDate,
            "total completed, completed, work completed to date, completed to date, billed to date, total to date, \
            *total completed, *completed and stored, *completed stored",
        ),
        (Previous, "prior, *previous, *prior app"),
        (ThisPeriod, "current, work completed, *this period, *this application, *this month, *current period"),
        (Stored, "*stored, *materials on site"),
        (Currency, "currency, wahrung, devise"),
    ],
};
