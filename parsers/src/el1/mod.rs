//! The syntax of EL1.
