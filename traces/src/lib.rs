//! Per-cycle energy traces: the record, its prices in joules, writers and readers.
