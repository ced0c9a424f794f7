//! End-to-end tests of the corewalk binary.
