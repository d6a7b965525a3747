//! Settlement runs and their instructions.
