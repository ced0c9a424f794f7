//! The reversible debugger of corewalk.
