//! One term's use of a device: its memory and its launches.

use std::cell::Cell;
use std::sync::Arc;

use trs_kernels::gpu::{Kernel, Kernels};

use super::buffer::{Account, Buffer, Word};
use super::cuda::PtxModule;
use super::sim::Sim;
use super::{Backend, Device, HostCode, KernelCode, Module};
use crate::{Error, Limit, Limits};

pub struct Session<'a, K: Kernels> {
    device: &'a Device,
    account: Account<'a>,
    target: LaunchTarget<'a, K>,
    launches: Cell<u64>,
}

enum LaunchTarget<'a, K: Kernels> {
    Host(&'a Sim, &'a HostCode<K::Params>),
    Cuda(Arc<PtxModule>),
}

impl<'a, K: Kernels> Session<'a, K> {
    /// # Panics
    /// If the module is not [ready](Module::wait_until_ready).
    pub fn new(module: &'a Module<K>, limits: &Limits) -> Result<Self, Error> {
        let on_host = limits.max_memory;
        let (account, target) = match (&module.device.backend, &module.code) {
            (Backend::Sim(sim), KernelCode::Host(code)) => (
                Account::new(&**sim, on_host, on_host),
                LaunchTarget::Host(sim, code),
            ),
            (Backend::Cuda(cuda), KernelCode::Ptx(loading)) => {
                let loaded = loading.poll().expect("the module is ready")?;
                loaded.enter()?;
                let account = Account::new(cuda, limits.max_device_memory, on_host);
                (account, LaunchTarget::Cuda(loaded))
            }
            _ => unreachable!("a module is made only of code that its device runs"),
        };
        Ok(Self {
            device: &module.device,
            account,
            target,
            launches: Cell::new(0),
        })
    }

    pub fn device(&self) -> &Device {
        self.device
    }

    /// A buffer that is yet to be written. It fails with `Limit::Memory` past the session's
    /// allowance, and with `Limit::DeviceMemory` on a full device.
    pub fn allocate<T: Word>(&self, len: usize) -> Result<Buffer<'_, T>, Error> {
        Buffer::new(&self.account, len)
    }

    /// A buffer of `most` elements, or as nearly so many as the device grants. It fails as
    /// [`allocate`](Self::allocate) does if even `least` are too many.
    pub fn allocate_at_most<T: Word>(
        &self,
        least: usize,
        most: usize,
    ) -> Result<Buffer<'_, T>, Error> {
        let mut len = most.max(least);
        loop {
            match self.allocate(len) {
                Err(Error::Limit(_)) if len > least => {
                    let free = self.free_memory()? / size_of::<T>();
                    len = free.min(len - len.div_ceil(16)).max(least);
                }
                result => return result,
            }
        }
    }

    /// A buffer that holds `values`.
    pub fn upload<T: Word>(&self, values: &[T]) -> Result<Buffer<'_, T>, Error> {
        let mut buffer = self.allocate(values.len())?;
        buffer.write(0, values)?;
        Ok(buffer)
    }

    /// The bytes that further buffers can take at most. A device may overstate them, so each
    /// allocation that it refuses lowers the figure to below that size.
    pub fn free_memory(&self) -> Result<usize, Error> {
        self.account.available()
    }

    /// The limit that sets [`free_memory`](Self::free_memory).
    pub fn ceiling(&self) -> Result<Limit, Error> {
        self.account.ceiling()
    }

    /// How many threads of a kernel the whole device holds at once. A kernel that needs many
    /// registers gets fewer than [`Device::lanes`].
    pub fn resident_threads(&self, kernel: Kernel) -> Result<u32, Error> {
        let LaunchTarget::Cuda(module) = &self.target else {
            return Ok(self.device.lanes);
        };
        let blocks = module.resident_blocks(kernel, K::BLOCK)?.max(1);
        Ok((blocks * K::BLOCK).saturating_mul(self.device.multiprocessors))
    }

    /// Runs threads `0..threads` of a kernel, and on a GPU the rest of the last block. It may return
    /// before they end. Later operations wait for them, and report their faults.
    ///
    /// # Safety
    /// As for [`Kernels::run`].
    pub unsafe fn launch(
        &self,
        kernel: Kernel,
        threads: u32,
        params: &K::Params,
    ) -> Result<(), Error> {
        if threads == 0 {
            return Ok(());
        }
        self.launches.set(self.launches.get() + 1);
        match &self.target {
            LaunchTarget::Host(sim, code) => {
                sim.launch(threads, K::GRAIN, &|some| code(kernel, params, some));
                Ok(())
            }
            // SAFETY: the caller's promise, and the entry points of `K` take a `K::Params`.
            LaunchTarget::Cuda(module) => unsafe {
                module.launch(kernel, threads.div_ceil(K::BLOCK), K::BLOCK, params)
            },
        }
    }

    pub fn launches(&self) -> u64 {
        self.launches.get()
    }
}
