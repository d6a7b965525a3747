//! Pay applications.
