//! Stands in for `engine.rs` without the `regex` feature. No pattern compiles, so nothing else can be reached.

use super::pattern::{Flags, Search, Visit};
use crate::fault::Outcome;
use crate::library::missing_feature;

pub enum Regex {}

/// The program may run with the feature on, so nothing is held against it.
pub fn check(_source: &str, _flags: Flags) -> Outcome<()> {
    Ok(())
}

impl Regex {
    pub fn new(_source: &str, _flags: Flags) -> Outcome<Self> {
        Err(missing_feature("regex"))
    }

    pub fn bytes(&self) -> usize {
        match *self {}
    }

    pub fn group_count(&self) -> usize {
        match *self {}
    }

    pub fn group_named(&self, _name: &str) -> Option<usize> {
        match *self {}
    }

    pub fn search(&self, _text: &str, _search: Search, _visit: Visit) -> Outcome<()> {
        match *self {}
    }
}
