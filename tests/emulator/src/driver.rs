//! The driver's state: contexts, and what they own.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use crate::error::{Code, Fault, Faulty};
use crate::machine::{Cost, Machine, Shape};
use crate::program::{Function, Module, Space};
use crate::settings::Settings;
use crate::{decode, device, report};

pub type Outcome<T> = Result<T, Code>;

/// What `cuda.h` declares as an opaque pointer. Here it is a number that is never used again.
pub type Handle = usize;

pub const PRIMARY_CONTEXT: Handle = 0x10;

thread_local! {
    pub static CURRENT_CONTEXTS: RefCell<Vec<Handle>> = const { RefCell::new(Vec::new()) };
}

pub struct Driver {
    pub settings: Settings,
    pub is_initialized: bool,
    pub primary_references: usize,
    pub machine: Machine,
    contexts: BTreeMap<Handle, Context>,
    last_handle: Handle,
}

#[derive(Default)]
pub struct Context {
    /// After a kernel's fault, every call in the context gives its code.
    failure: Option<Code>,
    allocations: BTreeSet<u64>,
    /// The handles of a module's functions follow its own.
    modules: BTreeMap<Handle, Module>,
    pub streams: BTreeSet<Handle>,
    pub events: BTreeSet<Handle>,
    pub host_allocations: BTreeMap<usize, Vec<u128>>,
    pub limits: BTreeMap<u32, usize>,
}

impl Context {
    pub fn module(&self, handle: Handle) -> Outcome<&Module> {
        self.modules.get(&handle).ok_or(Code::InvalidHandle)
    }

    pub fn kernel(&self, handle: Handle) -> Outcome<(&Module, &Function)> {
        let (first, module) = self
            .modules
            .range(..handle)
            .next_back()
            .ok_or(Code::InvalidHandle)?;
        Ok((
            module,
            module
                .functions
                .get(handle - first - 1)
                .ok_or(Code::InvalidHandle)?,
        ))
    }

    pub fn find_kernel(&self, module: Handle, name: &str) -> Outcome<Handle> {
        let index = self
            .module(module)?
            .functions
            .iter()
            .position(|function| function.is_kernel && function.name == name);
        Ok(module + 1 + index.ok_or(Code::NotFound)?)
    }

    /// The handles up to 2 are the default streams.
    pub fn check_stream(&self, stream: Handle) -> Outcome<()> {
        if stream <= 2 || self.streams.contains(&stream) {
            Ok(())
        } else {
            Err(Code::InvalidHandle)
        }
    }
}

pub fn current_context() -> Option<Handle> {
    CURRENT_CONTEXTS
        .try_with(|stack| stack.borrow().last().copied())
        .ok()
        .flatten()
}

impl Driver {
    pub fn new(settings: Settings) -> Self {
        Self {
            machine: Machine::new(&settings),
            settings,
            is_initialized: false,
            primary_references: 0,
            contexts: BTreeMap::new(),
            last_handle: PRIMARY_CONTEXT,
        }
    }

    pub fn new_handle(&mut self) -> Handle {
        self.last_handle += 1;
        self.last_handle
    }

    pub fn has_context(&self, handle: Handle) -> bool {
        self.contexts.contains_key(&handle)
    }

    pub fn create_context(&mut self, handle: Handle) {
        report::count(|report| report.contexts += 1);
        self.contexts.insert(handle, Context::default());
    }

    pub fn destroy_context(&mut self, handle: Handle) -> Outcome<()> {
        let context = self.contexts.remove(&handle).ok_or(Code::InvalidContext)?;
        context
            .allocations
            .into_iter()
            .for_each(|address| self.machine.global.free(address));
        context
            .modules
            .values()
            .for_each(|module| decode::unload(module, &mut self.machine.global));
        report::write();
        Ok(())
    }

    /// The calling thread's context, if it can be used.
    pub fn context(&mut self) -> Outcome<&mut Context> {
        Ok(self.context_and_machine()?.0)
    }

    pub fn context_and_machine(&mut self) -> Outcome<(&mut Context, &mut Machine)> {
        let handle = current_context().ok_or(Code::InvalidContext)?;
        let context = self
            .contexts
            .get_mut(&handle)
            .ok_or(Code::ContextIsDestroyed)?;
        context
            .failure
            .map_or(Ok((context, &mut self.machine)), Err)
    }

    pub fn allocate(&mut self, size: u64) -> Outcome<u64> {
        let (context, machine) = self.context_and_machine()?;
        if size == 0 {
            return Err(Code::InvalidValue);
        }
        let address = machine
            .global
            .allocate(size, Space::Global)
            .ok_or(Code::OutOfMemory)?;
        context.allocations.insert(address);
        Ok(address)
    }

    pub fn free(&mut self, address: u64) -> Outcome<()> {
        let (context, machine) = self.context_and_machine()?;
        if context.allocations.remove(&address) {
            machine.global.free(address);
        } else if address != 0 {
            return Err(Code::InvalidValue);
        }
        Ok(())
    }

    pub fn load_module(&mut self, image: &[u8]) -> Faulty<Handle> {
        let (handle, newest) = (self.new_handle(), self.settings.newest_ptx());
        let (context, machine) = self
            .context_and_machine()
            .map_err(|code| Fault::new(code, "no usable context"))?;
        let text = str::from_utf8(image)
            .ok()
            .filter(|text| text.contains(".version"));
        let text = text.ok_or_else(|| Fault::new(Code::InvalidImage, "the image is not PTX"))?;
        let module = decode::load(text, newest, &mut machine.global)?;
        let functions = module.functions.len();
        context.modules.insert(handle, module);
        self.last_handle += functions;
        Ok(handle)
    }

    pub fn unload_module(&mut self, handle: Handle) -> Outcome<()> {
        let (context, machine) = self.context_and_machine()?;
        decode::unload(
            &context.modules.remove(&handle).ok_or(Code::InvalidHandle)?,
            &mut machine.global,
        );
        Ok(())
    }

    /// Runs a kernel to its end. As on a device, a fault shows only in the calls that follow.
    pub fn launch(&mut self, kernel: Handle, shape: Shape, values: &[&[u8]]) -> Outcome<()> {
        let (context, machine) = self.context_and_machine()?;
        let (module, kernel) = context.kernel(kernel)?;
        let fits = |sizes: [u32; 3], limits: [u32; 3]| {
            sizes
                .iter()
                .zip(limits)
                .all(|(size, limit)| (1..=limit).contains(size))
        };
        if !fits(shape.grid, device::MAX_GRID)
            || !fits(shape.block, device::MAX_BLOCK)
            || shape.block_threads() > kernel.max_threads
            || kernel.shared_bytes + u64::from(shape.dynamic_shared_bytes)
                > device::MAX_SHARED_PER_BLOCK.into()
        {
            return Err(Code::InvalidValue);
        }
        if machine.hardware.resident_blocks(shape.block_threads(), 0) == 0 {
            return Err(Code::LaunchOutOfResources);
        }
        report::count(|report| {
            report.add(
                &kernel.name,
                Cost {
                    launches: 1,
                    ..Cost::default()
                },
            )
        });
        match machine.launch(module, kernel, shape, values) {
            Ok(cost) => report::count(|report| report.add(&kernel.name, cost)),
            Err(fault) => context.failure = Some(fault.announce()),
        }
        Ok(())
    }
}
