//! The runtime of Semblance.
