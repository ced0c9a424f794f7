//! The syntax of LISP 2.
