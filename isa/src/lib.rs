//! The Bob, PISA and word RAM instruction sets: assembler, encodings and interpreter.
