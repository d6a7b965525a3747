//! The examples of the manual, run as written.
