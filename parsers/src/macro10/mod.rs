//! The syntax of MACRO-10.
