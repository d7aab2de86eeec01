//! Dryrig's language: parser, type checker and compiler.
