//! The syntax of ABC.
