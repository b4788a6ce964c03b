//! Calls and returns.

use std::ops::Range;

use super::Launch;
use super::paths::Path;
use super::warp::Warp;
use crate::error::{Code, Faulty};
use crate::program::{Function, Signature};
use crate::registers::{Mask, Slot};
use crate::{device, memory};

const MAX_DEPTH: u32 = 256;

/// A call in progress. Frames of different lanes may overlap, since each lane has its own part of a row.
#[derive(Clone, Copy)]
pub struct Frame<'a> {
    pub function: &'a Function,
    first_register: usize,
    first_local_byte: u64,
    depth: u32,
    caller: Option<(Path, &'a Signature)>,
}

impl<'a> Frame<'a> {
    pub fn of_kernel(function: &'a Function) -> Self {
        Self {
            function,
            first_register: 0,
            first_local_byte: 0,
            depth: 0,
            caller: None,
        }
    }

    #[inline(always)]
    pub fn registers(&self) -> Range<usize> {
        self.first_register..self.first_register + self.function.register_count
    }

    #[inline(always)]
    pub fn local(&self) -> Range<u64> {
        self.first_local_byte..self.first_local_byte + self.function.local_bytes
    }
}

impl<'a> Warp<'a> {
    pub fn enter(&mut self, frame: Frame<'a>, mask: Mask) {
        self.storage.file.make_room(&frame);
        self.storage.local.open(frame.local(), mask);
        self.paths.add(Path {
            frame: self.frames.len() as u32,
            pc: 0,
            mask,
        });
        self.frames.push(frame);
    }

    pub(super) fn call(
        &mut self,
        launch: &Launch<'a>,
        path: Path,
        site: u32,
        address: u64,
    ) -> Faulty<()> {
        let caller = self.frames[path.frame as usize];
        let site = &caller.function.calls[site as usize];
        let fits = |function: &&Function| {
            let Signature {
                parameters,
                results,
            } = &function.signature;
            !function.is_kernel
                && parameters.len() == site.parameters.len()
                && results.len() == site.results.len()
        };
        let Some(function) = launch
            .module
            .functions
            .get(address.wrapping_sub(memory::FUNCTIONS) as usize)
            .filter(fits)
        else {
            return Err(self.fault(
                launch,
                Code::InvalidPc,
                path,
                "calls something that is no function of that signature",
            ));
        };
        let callee = Frame {
            function,
            first_register: caller.registers().end,
            first_local_byte: caller.local().end.next_multiple_of(64),
            depth: caller.depth + 1,
            caller: Some((path, site)),
        };
        if callee.depth > MAX_DEPTH || callee.local().end > device::MAX_LOCAL_PER_THREAD.into() {
            return Err(self.fault(
                launch,
                Code::HardwareStackError,
                path,
                "overflows its stack",
            ));
        }
        self.frames
            .truncate(self.paths.deepest_frame().max(path.frame) as usize + 1);
        self.enter(callee, path.mask);
        self.pass(
            (&caller, &site.parameters),
            (&callee, &function.signature.parameters),
            path.mask,
        );
        Ok(())
    }

    pub fn leave(&mut self, path: Path) {
        let callee = self.frames[path.frame as usize];
        let (call, site) = callee.caller.expect("a kernel exits, and does not return");
        let caller = self.frames[call.frame as usize];
        self.pass(
            (&callee, &callee.function.signature.results),
            (&caller, &site.results),
            path.mask,
        );
        self.paths.add(Path {
            mask: path.mask,
            ..call.next()
        });
    }

    fn pass(&mut self, from: (&Frame, &[Slot]), to: (&Frame, &[Slot]), mask: Mask) {
        let (source, target) = (self.storage.file.of(from.0), self.storage.file.of(to.0));
        for (&from_slot, &to_slot) in from.1.iter().zip(to.1) {
            let row = source.row(from_slot);
            target.row(to_slot).fill(mask, |lane| row.get(lane));
            self.undefined
                .set(to.0, to_slot, mask, self.undefined.get(from.0, from_slot));
        }
    }
}
