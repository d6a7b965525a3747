//! Settlement runs, their instructions, and the bank details that these are paid to.
//!
//! A line of an instruction holds its amount until the amount is in the contract's journal or the instruction
//! is cancelled. A run takes only what is due and not held.

mod bank_details;
mod gather;
mod instructions;
mod lines;
mod payment_order;
mod recording;
mod reference;
mod runs;
mod tables;
mod transitions;

pub use bank_details::BankDetails;
pub use instructions::{Act, Instruction, InstructionFilter, InstructionStatus};
pub use lines::InstructionLine;
pub use pacta_formats::pain001::{Account, Version};
pub use payment_order::PaymentOrder;
pub use reference::references_in;
pub use runs::SettlementRun;
