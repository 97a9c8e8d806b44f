//! What other files need to know of a module. Code made at run time finds it in the variable of its qualifier.

use super::templates::{Renaming, Vocabulary};
use crate::syntax::Name;
use crate::value::Val;

pub(in crate::front) struct Interface {
    pub(super) qualifier: Name,
    /// Each exported name, and the top level's name for its variable. Absent if the module shows all its names.
    pub(super) exports: Option<Vec<(Name, Name)>>,
    /// Code made at run time may add to its names.
    pub(super) is_open: bool,
    pub(super) vocabulary: Vocabulary,
}

fn encode_names<'a>(names: impl IntoIterator<Item = &'a Name>) -> Val {
    Val::vector(names.into_iter().map(Name::to_val))
}

fn decode_names(encoded: &Val) -> Option<Vec<Name>> {
    encoded.as_vector()?.iter().map(Name::of).collect()
}

impl Interface {
    pub(super) fn encode(&self) -> Val {
        Val::vector([
            self.qualifier.to_val(),
            Val::bool(self.exports.is_some()),
            encode_names(self.exports.iter().flatten().flat_map(|(name, target)| [name, target])),
            Val::bool(self.is_open),
            encode_names(&self.vocabulary.backquoted),
            encode_names(&self.vocabulary.quoted),
        ])
    }

    pub fn decode(encoded: &Val) -> Option<Self> {
        let [qualifier, hides, exports, is_open, backquoted, quoted] = encoded.as_vector()? else { return None };
        let exports = decode_names(exports)?.as_chunks().0.iter().cloned().map(|[name, to]| (name, to)).collect();
        Some(Self {
            qualifier: Name::of(qualifier)?,
            exports: hides.is_true().then_some(exports),
            is_open: is_open.is_true(),
            vocabulary: Vocabulary { backquoted: decode_names(backquoted)?, quoted: decode_names(quoted)? },
        })
    }

    /// `exists` says whether the program's top level defines or imports a name.
    pub fn renaming(&self, mut exists: impl FnMut(&Name) -> bool) -> Renaming {
        Renaming::new(&self.qualifier, &self.vocabulary, |name| exists(&self.qualifier.join(name)))
    }
}
