//! The syntax of System/360 assembler language.
