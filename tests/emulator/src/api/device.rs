//! Initialisation, and questions about the device.

use std::ffi::c_char;

use super::{Out, export, give, give_text, require};
use crate::device;
use crate::driver::Outcome;
use crate::error::Code;

pub(super) fn check_device(ordinal: i32) -> Outcome<()> {
    require(ordinal == 0, Code::InvalidDevice)
}

export! {
    fn cuInit(driver, flags: u32) {
        require(flags == 0, Code::InvalidValue)?;
        if !driver.is_initialized {
            std::thread::sleep(driver.settings.delay);
        }
        driver.is_initialized = driver.settings.has_device;
        require(driver.is_initialized, Code::NoDevice)
    }

    fn cuDriverGetVersion(driver, version: Out<i32>) {
        give(version, driver.settings.driver_version as i32)
    }

    fn cuDeviceGetCount(_, count: Out<i32>) {
        give(count, 1)
    }

    fn cuDeviceGet(_, device: Out<i32>, ordinal: i32) {
        check_device(ordinal)?;
        give(device, ordinal)
    }

    fn cuDeviceGetName(_, name: *mut c_char, size: i32, ordinal: i32) {
        check_device(ordinal)?;
        // SAFETY: the caller gives a buffer of this size.
        unsafe { give_text(name, size.max(0) as usize, device::NAME) }.map(drop)
    }

    fn cuDeviceTotalMem_v2(driver, bytes: Out<u64>, ordinal: i32) {
        check_device(ordinal)?;
        give(bytes, driver.settings.memory.saturating_add(driver.settings.phantom_memory()))
    }

    fn cuDeviceGetAttribute(driver, value: Out<u32>, attribute: u32, ordinal: i32) {
        check_device(ordinal)?;
        give(value, driver.settings.hardware.attribute(attribute).ok_or(Code::InvalidValue)?)
    }
}
