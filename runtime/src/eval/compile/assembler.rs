//! Collects instructions, and turns their labels into addresses.

use crate::eval::bytecode::{Address, Handler, Op, Place, Site, Slot};
use crate::eval::liveness;
use crate::library::Run;
use crate::source::Span;

#[derive(Default)]
pub struct Assembler {
    code: Vec<Op>,
    sites: Vec<Site>,
    labels: Vec<Address>,
    slots: Slot,
    /// Takes the faults of the instructions that are emitted from here on.
    pub handler: Option<Handler>,
}

impl Assembler {
    /// Emits an instruction that raises no fault of its own.
    pub fn emit(&mut self, op: Op) {
        self.code.push(op);
        self.sites.push(Site { handler: self.handler, ..Site::default() });
    }

    pub fn emit_at(&mut self, op: Op, span: Span, builtin: Option<Run>) {
        let place = Place { source: span.source, line: span.line, column: span.column };
        self.code.push(op);
        self.sites.push(Site { place: Some(place), handler: self.handler, builtin });
    }

    /// A label that is yet to be [placed](Self::place).
    pub fn label(&mut self) -> Address {
        self.labels.push(0);
        self.labels.len() as Address - 1
    }

    pub fn place(&mut self, label: Address) {
        self.labels[label as usize] = self.code.len() as Address;
    }

    pub fn label_here(&mut self) -> Address {
        let label = self.label();
        self.place(label);
        label
    }

    pub fn slot(&mut self) -> Slot {
        self.slots += 1;
        self.slots - 1
    }

    pub fn finish(mut self) -> (Box<[Op]>, Box<[Site]>) {
        let handlers = self.sites.iter_mut().filter_map(|site| Some(&mut site.handler.as_mut()?.target));
        for target in self.code.iter_mut().filter_map(Op::target_mut).chain(handlers) {
            *target = self.labels[*target as usize];
        }
        self.shorten_jumps();
        liveness::mark_last_reads(&mut self.code, &self.sites);
        (self.code.into(), self.sites.into())
    }

    /// Aims each jump past the jump that it lands on. Going backwards, one pass does that for a whole chain.
    fn shorten_jumps(&mut self) {
        for address in (0..self.code.len()).rev() {
            let Some(&mut target) = self.code[address].target_mut() else { continue };
            match (&self.code[address], self.code.get(target as usize)) {
                (Op::Jump(_), Some(landing)) if !landing.falls_through() => {
                    self.code[address] = landing.clone();
                    self.sites[address] = self.sites[target as usize];
                }
                (_, Some(&Op::Jump(further))) => {
                    self.code[address].target_mut().into_iter().for_each(|target| *target = further);
                }
                _ => {}
            }
        }
    }
}
