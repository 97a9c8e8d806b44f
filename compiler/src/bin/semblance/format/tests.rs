//! The style, and what formatting must keep.
