//! pain001
