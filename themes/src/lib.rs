//! Colour roles and themes for corewalk.
