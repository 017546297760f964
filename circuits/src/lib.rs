//! Reversible and irreversible gates, netlists and their Landauer cost.
