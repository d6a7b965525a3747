//! Pacta's storage, write path, access rules and jobs.
