//! The engine against the t-calculus of compensable transactions.
//!
//! Each test derives a term's trace sets, explores every run of the same term as a contract, and compares the two.

mod compare;
mod contract;
mod explore;
mod term;
mod traces;

use term::Operator::{
    Alternative, BackwardHandling, ForwardHandling, InternalChoice, Parallel, ProgrammableCompensation, Sequence,
    SpeculativeChoice,
};

macro_rules! agreements {
    ($($name:ident: $term:expr;)*) => {$(
        #[test]
        fn $name() -> explore::Checked {
            compare::agree(&$term)
        }
    )*};
}

agreements! {
    sequence: Sequence.of('a', 'b');
    parallel: Parallel.of('a', 'b');
    internal_choice: InternalChoice.of('a', 'b');
    speculative_choice: SpeculativeChoice.of('a', 'b');
    alternative: Alternative.of('a', 'b');
    backward_handling: BackwardHandling.of('a', 'b');
    forward_handling: ForwardHandling.of('a', 'b');
    programmable_compensation: ProgrammableCompensation.of('a', 'b');

    sequence_of_sequences: Sequence.of(Sequence.of('a', 'b'), Sequence.of('c', 'd'));
    parallel_in_a_sequence: Sequence.of(Parallel.of('a', 'b'), 'c');
    choices_in_a_sequence: Sequence.of(InternalChoice.of('a', 'b'), SpeculativeChoice.of('c', 'd'));
    sequence_in_a_parallel_branch: Parallel.of(Sequence.of('a', 'b'), 'c');
    sequence_in_a_speculative_branch: SpeculativeChoice.of(Sequence.of('a', 'b'), 'c');
    alternative_to_a_sequence: Alternative.of(Sequence.of('a', 'b'), 'c');
    backward_handling_in_a_sequence: Sequence.of('a', BackwardHandling.of('b', 'c'));
    forward_handling_in_a_sequence: Sequence.of(ForwardHandling.of('a', 'b'), 'c');
    backward_handling_of_a_sequence: BackwardHandling.of(Sequence.of('a', 'b'), 'c');
    forward_handling_of_a_sequence: ForwardHandling.of(Sequence.of('a', 'b'), 'c');
    sequence_as_a_backward_handler: BackwardHandling.of('a', Sequence.of('b', 'c'));
    sequence_as_a_forward_handler: ForwardHandling.of('a', Sequence.of('b', 'c'));
    programmed_compensation_of_a_sequence: Sequence.of(ProgrammableCompensation.of(Sequence.of('a', 'b'), 'c'), 'd');
    alternative_compensations: ProgrammableCompensation.of('a', Alternative.of('b', 'c'));
}
