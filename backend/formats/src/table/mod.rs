//! Tables, as CSV and XLSX.

mod escape;

pub use escape::csv_text;
