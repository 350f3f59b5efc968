//! The programs that `mcjit test --init` writes, simplest first.
//!
//! Those in the book's language have no folder, and each course extension has its own. Any right
//! compiler passes, so no program prints an address, reads an unset word, or uses the value of `&&`
//! or `||` where C and the book disagree.
//!
//! The limits in `optimiser` lie between the book's plain compiler and that compiler with only the
//! one optimisation, which `suite_tests.rs` checks from both sides.

macro_rules! programs {
    ($($path:literal,)*) => {
        &[$(($path, include_str!(concat!("suite/", $path)))),*]
    };
}

/// Each program's path and text.
pub const SUITE: &[(&str, &str)] = programs![
    "01-print.c",
    "02-parameters.c",
    "03-arithmetic.c",
    "04-precedence.c",
    "05-comparisons.c",
    "06-not.c",
    "07-locals.c",
    "08-assignment.c",
    "09-if.c",
    "10-conditions.c",
    "11-while.c",
    "12-and-or.c",
    "13-short-circuit.c",
    "14-blocks.c",
    "15-shadowing.c",
    "16-globals.c",
    "17-calls.c",
    "18-results.c",
    "19-returns.c",
    "20-order.c",
    "21-recursion.c",
    "22-tail-calls.c",
    "23-static-scope.c",
    "24-pointers.c",
    "25-out-parameters.c",
    "26-arrays.c",
    "27-global-arrays.c",
    "28-array-parameters.c",
    "29-indexing.c",
    "30-println.c",
    "31-sort.c",
    "32-double-not.c",
    "for/01-count.c",
    "for/02-nested.c",
    "do-while/01-once.c",
    "increment/01-prefix.c",
    "increment/02-address-once.c",
    "postfix/01-old-value.c",
    "compound-assignment/01-operators.c",
    "compound-assignment/02-address-once.c",
    "conditional/01-choice.c",
    "switch/01-cases.c",
    "switch/02-once.c",
    "break-continue/01-leave.c",
    "initialisers/01-in-order.c",
    "unary-minus/01-negate.c",
    "bits/01-operators.c",
    "optimiser/01-less.c",
    "optimiser/02-less-or-equal.c",
    "optimiser/03-greater.c",
    "optimiser/04-greater-or-equal.c",
    "optimiser/05-equal.c",
    "optimiser/06-not-equal.c",
    "optimiser/07-conditional.c",
    "optimiser/08-identities.c",
    "optimiser/09-negated-tests.c",
    "optimiser/10-dead-code.c",
    "optimiser/11-jumps-to-jumps.c",
    "optimiser/12-logical-tests.c",
    "optimiser/13-block-ends.c",
    "optimiser/14-tail-calls.c",
    "optimiser/15-mutual-tail-calls.c",
    "optimiser/16-last-calls.c",
];
