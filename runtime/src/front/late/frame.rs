//! Frames: the blocks of a running program, as plain data that code made at run time can find its way in.
//!
//! A frame is the vector `[parent info cells token]`, in which `cells` maps each name to its cell. A block with
//! imports has the map of them as a fifth item.

use std::sync::Mutex;

use crate::fault::Outcome;
use crate::front::modules::follow;
use crate::front::scope::Kind;
use crate::syntax::Name;
use crate::value::Val;

/// What is the same in every frame of one block. Each field is as in [`crate::front::scope::Scope`].
pub(in crate::front) struct FrameInfo {
    pub kind: Kind,
    pub open: bool,
    pub written: bool,
    pub is_tail: bool,
    pub name: Option<Name>,
    pub prefix: Option<Name>,
    /// How many frames further out it is.
    pub home: Option<usize>,
    /// The names that its own text defines with `defconst`.
    pub constants: Vec<Name>,
}

impl FrameInfo {
    pub fn encode(&self) -> Val {
        let name = |name: &Option<Name>| name.as_ref().map(Name::to_val).unwrap_or_default();
        Val::vector([
            Val::int(self.kind as i64),
            Val::bool(self.open),
            Val::bool(self.written),
            Val::bool(self.is_tail),
            name(&self.name),
            name(&self.prefix),
            self.home.map(|distance| Val::int(distance as i64)).unwrap_or_default(),
            Val::vector(self.constants.iter().map(Name::to_val)),
        ])
    }

    fn decode(encoded: &Val) -> Option<Self> {
        let [kind, open, written, is_tail, name, prefix, home, constants] = encoded.as_vector()? else { return None };
        Some(Self {
            kind: Kind::ALL.into_iter().find(|&known| Some(known as i64) == kind.as_int())?,
            open: open.is_true(),
            written: written.is_true(),
            is_tail: is_tail.is_true(),
            name: Name::of(name),
            prefix: Name::of(prefix),
            home: home.as_int().map(|distance| distance as usize),
            constants: constants.as_vector()?.iter().filter_map(Name::of).collect(),
        })
    }
}

#[derive(Clone)]
pub(super) struct Frame(pub Val);

impl Frame {
    /// A frame and those around it, outwards.
    pub fn chain(innermost: &Val) -> Vec<Self> {
        let frames = std::iter::successors(Some(innermost), |frame| frame.as_vector()?.first());
        frames.filter(|frame| frame.is_vector()).cloned().map(Self).collect()
    }

    fn part(&self, index: usize) -> Option<&Val> {
        self.0.as_vector()?.get(index)
    }

    pub fn info(&self) -> Option<FrameInfo> {
        FrameInfo::decode(self.part(1)?)
    }

    pub fn has_constant(&self, name: &Name) -> bool {
        let constants = self.part(1).and_then(|info| info.as_vector()?.last()?.as_vector());
        constants.unwrap_or_default().iter().any(|constant| constant.as_symbol() == Some(name.as_str()))
    }

    pub fn cell(&self, name: &Name) -> Option<Val> {
        self.part(2)?.as_map()?.get(&name.to_val()).ok()?
    }

    pub fn value(&self, name: &Name) -> Option<Val> {
        Some(self.cell(name)?.as_cell()?.get()).filter(Val::is_bound)
    }

    pub fn imports(&self) -> Option<&Val> {
        self.part(4)
    }

    /// The name in the top level that an imported one stands for.
    pub fn imported(&self, name: &Name) -> Option<Name> {
        follow(name, |key| Name::of(&self.imports()?.as_map()?.get(&key.to_val()).ok()??))
    }

    /// The names that have cells, bound or not.
    pub fn names(&self) -> Vec<Name> {
        let entries = self.part(2).and_then(Val::as_map).map(|cells| cells.entries()).unwrap_or_default();
        entries.iter().filter_map(|(name, _)| Name::of(name)).collect()
    }

    /// The cell of a name, which starts unbound if the block has never had one.
    pub fn cell_or_new(&self, name: &Name) -> Outcome {
        /// Two threads that add the same name must get the same cell.
        static ADDING: Mutex<()> = Mutex::new(());

        if let Some(cell) = self.cell(name) {
            return Ok(cell);
        }
        let _adding = ADDING.lock();
        let cell = self.cell(name).unwrap_or_else(|| Val::cell(Val::UNBOUND));
        if let Some(cells) = self.part(2).and_then(Val::as_map) {
            cells.insert(&name.to_val(), cell.clone())?;
        }
        Ok(cell)
    }

    pub fn token(&self) -> Val {
        self.part(3).cloned().unwrap_or_default()
    }
}
