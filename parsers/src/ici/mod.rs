//! The syntax of ICI.
