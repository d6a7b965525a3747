//! Pacta's contract model as a pure library.
