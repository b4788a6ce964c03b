//! Loading modules and launching their kernels.

use std::ffi::{OsStr, c_char, c_void};
use std::os::unix::ffi::OsStrExt;
use std::slice;

use super::{Out, c_string, export, give, give_text, require};
use crate::device;
use crate::driver::{Driver, Handle, Outcome};
use crate::error::Code;
use crate::machine::Shape;

const JIT_ERROR_LOG: u32 = 5;
const JIT_ERROR_LOG_SIZE: u32 = 6;

fn load(
    driver: &mut Driver,
    module: Out<Handle>,
    image: &[u8],
    log: impl FnOnce(&str),
) -> Outcome<()> {
    driver.context()?;
    std::thread::sleep(driver.settings.delay);
    let handle = driver.load_module(image).map_err(|fault| {
        log(&fault.message);
        fault.announce()
    })?;
    give(module, handle)
}

export! {
    fn cuModuleLoad(driver, module: Out<Handle>, path: *const c_char) {
        // SAFETY: the caller gives a C string.
        let path = OsStr::from_bytes(unsafe { c_string(path) }?.to_bytes());
        load(driver, module, &std::fs::read(path).map_err(|_| Code::FileNotFound)?, |_| ())
    }

    fn cuModuleLoadData(driver, module: Out<Handle>, image: *const c_char) {
        // SAFETY: PTX is a C string.
        load(driver, module, unsafe { c_string(image) }?.to_bytes(), |_| ())
    }

    fn cuModuleLoadDataEx(driver, module: Out<Handle>, image: *const c_char, count: u32, options: *const u32, values: *mut *mut c_char) {
        require(count == 0 || !(options.is_null() || values.is_null()), Code::InvalidValue)?;
        // SAFETY: there are `count` options and values, and the log has the size given for it.
        let log = |message: &str| unsafe {
            let value = |option| (0..count as usize).find(|&index| *options.add(index) == option).map(|index| values.add(index));
            if let (Some(log), Some(size)) = (value(JIT_ERROR_LOG), value(JIT_ERROR_LOG_SIZE)) {
                let written = give_text(*log, (*size).addr() & 0xffff_ffff, message).unwrap_or(0);
                *size = std::ptr::without_provenance_mut(written);
            }
        };
        // SAFETY: PTX is a C string.
        load(driver, module, unsafe { c_string(image) }?.to_bytes(), log)
    }

    fn cuModuleUnload(driver, module: Handle) {
        driver.unload_module(module)
    }

    fn cuModuleGetFunction(driver, function: Out<Handle>, module: Handle, name: *const c_char) {
        // SAFETY: the caller gives a C string.
        let name = unsafe { c_string(name) }?.to_string_lossy();
        give(function, driver.context()?.find_kernel(module, &name)?)
    }

    fn cuModuleGetGlobal_v2(driver, address: Out<u64>, size: Out<u64>, module: Handle, name: *const c_char) {
        // SAFETY: the caller gives a C string.
        let name = unsafe { c_string(name) }?.to_string_lossy();
        let variable = *driver.context()?.module(module)?.variables.get(&*name).ok_or(Code::NotFound)?;
        // Either result may be left out.
        give(address, variable.0).or(give(size, variable.1))
    }

    fn cuFuncGetAttribute(driver, value: Out<u32>, attribute: u32, function: Handle) {
        let (_, kernel) = driver.context()?.kernel(function)?;
        give(value, match attribute {
            0 => kernel.max_threads,
            1 => kernel.shared_bytes as u32,
            3 => kernel.local_bytes as u32,
            5 | 6 => device::CAPABILITY,
            // Constant memory and registers are known only to an assembler.
            2 | 4 => return Err(Code::NotSupported),
            _ => return Err(Code::InvalidValue),
        })
    }

    fn cuFuncSetCacheConfig(driver, function: Handle, preference: u32) {
        driver.context()?.kernel(function)?;
        require(preference <= 3, Code::InvalidValue)
    }

    fn cuOccupancyMaxActiveBlocksPerMultiprocessor(driver, blocks: Out<u32>, function: Handle, threads: i32, shared: u64) {
        let hardware = driver.settings.hardware;
        let (_, kernel) = driver.context()?.kernel(function)?;
        require(threads > 0, Code::InvalidValue)?;
        give(blocks, hardware.resident_blocks(threads as u32, kernel.shared_bytes.saturating_add(shared)))
    }

    fn cuOccupancyMaxPotentialBlockSize(
        driver, grid: Out<u32>, block: Out<u32>, function: Handle,
        shared_for: Option<extern "C" fn(u32) -> u64>, shared: u64, limit: u32
    ) {
        let hardware = driver.settings.hardware;
        let (_, kernel) = driver.context()?.kernel(function)?;
        let largest = if limit == 0 { kernel.max_threads } else { limit.min(kernel.max_threads) };
        let blocks = |threads| {
            let dynamic = shared_for.map_or(shared, |shared_for| shared_for(threads));
            hardware.resident_blocks(threads, kernel.shared_bytes.saturating_add(dynamic))
        };
        let best = (32..largest).step_by(32).chain([largest]).max_by_key(|&threads| threads * blocks(threads)).unwrap_or(largest);
        give(grid, blocks(best) * hardware.multiprocessors)?;
        give(block, best)
    }

    fn cuLaunchKernel(
        driver, function: Handle, grid_x: u32, grid_y: u32, grid_z: u32, block_x: u32, block_y: u32, block_z: u32,
        dynamic_shared_bytes: u32, stream: Handle, parameters: *const *const u8, extra: *const c_void
    ) {
        let context = driver.context()?;
        context.check_stream(stream)?;
        let (_, kernel) = context.kernel(function)?;
        require(extra.is_null(), Code::NotSupported)?;
        require(kernel.arguments.is_empty() || !parameters.is_null(), Code::InvalidValue)?;
        // SAFETY: the caller gives a pointer to a value for each of the kernel's parameters.
        let value = |(index, &(_, size))| unsafe { slice::from_raw_parts(*parameters.add(index), size) };
        let values: Vec<&[u8]> = kernel.arguments.iter().enumerate().map(value).collect();
        let shape = Shape { grid: [grid_x, grid_y, grid_z], block: [block_x, block_y, block_z], dynamic_shared_bytes };
        driver.launch(function, shape, &values)
    }
}
