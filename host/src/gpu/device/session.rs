//! One term's use of a device: its memory and its launches.

use std::cell::Cell;

use trs_kernels::gpu::{Kernel, Kernels};

use super::buffer::{Account, Buffer, Word};
use super::sim::Sim;
use super::{Backend, Code, Device, HostCode, Memory, Module};
use crate::Error;

pub struct Session<'a, K: Kernels> {
    device: &'a Device,
    account: Account<'a>,
    launcher: Launcher<'a, K>,
    launches: Cell<u64>,
}

enum Launcher<'a, K: Kernels> {
    Host(&'a Sim, &'a HostCode<K::Params>),
    #[cfg(feature = "cuda")]
    Cuda(super::cuda::Queue<'a>),
}

impl<'a, K: Kernels> Session<'a, K> {
    /// Its buffers together may take `max_memory` bytes.
    pub fn new(module: &'a Module<K>, max_memory: usize) -> Result<Self, Error> {
        let (memory, launcher): (&dyn Memory, _) = match (&module.device.backend, &module.code) {
            (Backend::Sim(sim), Code::Host(code)) => (&**sim, Launcher::Host(sim, code)),
            #[cfg(feature = "cuda")]
            (Backend::Cuda(cuda), Code::Ptx(loaded)) => (&**cuda, Launcher::Cuda(loaded.queue()?)),
            #[cfg(feature = "cuda")]
            _ => unreachable!("a module is made only of code that its device runs"),
        };
        Ok(Self {
            device: &module.device,
            account: Account::new(memory, max_memory),
            launcher,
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

    /// A buffer that holds `values`.
    pub fn upload<T: Word>(&self, values: &[T]) -> Result<Buffer<'_, T>, Error> {
        let mut buffer = self.allocate(values.len())?;
        buffer.write(0, values)?;
        Ok(buffer)
    }

    /// The bytes that further buffers can take at most.
    pub fn free_memory(&self) -> Result<usize, Error> {
        self.account.available()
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
        match &self.launcher {
            Launcher::Host(sim, code) => {
                sim.launch(threads, K::GRAIN, &|some| code(kernel, params, some));
                Ok(())
            }
            // SAFETY: the caller's promise, and the entry points of `K` take a `K::Params`.
            #[cfg(feature = "cuda")]
            Launcher::Cuda(queue) => unsafe {
                queue.launch(kernel, threads.div_ceil(K::BLOCK), K::BLOCK, params)
            },
        }
    }

    pub fn launches(&self) -> u64 {
        self.launches.get()
    }
}
