//! Contexts.

use super::device::check_device;
use super::{Out, export, give, require};
use crate::driver::{CURRENT_CONTEXTS, Handle, Outcome, PRIMARY_CONTEXT, current_context};
use crate::error::Code;

fn push(context: Handle) {
    CURRENT_CONTEXTS.with_borrow_mut(|stack| stack.push(context));
}

fn pop() -> Option<Handle> {
    CURRENT_CONTEXTS
        .try_with(|stack| stack.borrow_mut().pop())
        .ok()
        .flatten()
}

/// Of the stack, the buffer of `printf` and the heap of `malloc`. Limits are kept, and have no effect.
fn default_limit(limit: u32) -> Outcome<usize> {
    [1 << 10, 1 << 20, 8 << 20]
        .get(limit as usize)
        .copied()
        .ok_or(Code::UnsupportedLimit)
}

export! {
    fn cuDevicePrimaryCtxRetain(driver, context: Out<Handle>, device: i32) {
        check_device(device)?;
        give(context, PRIMARY_CONTEXT)?;
        if !driver.has_context(PRIMARY_CONTEXT) {
            driver.create_context(PRIMARY_CONTEXT);
        }
        driver.primary_references += 1;
        Ok(())
    }

    fn cuDevicePrimaryCtxRelease_v2(driver, device: i32) {
        check_device(device)?;
        driver.primary_references = driver.primary_references.checked_sub(1).ok_or(Code::InvalidContext)?;
        if driver.primary_references == 0 && driver.has_context(PRIMARY_CONTEXT) {
            driver.destroy_context(PRIMARY_CONTEXT)?;
        }
        Ok(())
    }

    fn cuDevicePrimaryCtxReset_v2(driver, device: i32) {
        check_device(device)?;
        if driver.has_context(PRIMARY_CONTEXT) { driver.destroy_context(PRIMARY_CONTEXT) } else { Ok(()) }
    }

    fn cuDevicePrimaryCtxSetFlags_v2(_, device: i32, flags: u32) {
        check_device(device)?;
        require(flags <= 0xff, Code::InvalidValue)
    }

    fn cuCtxCreate_v2(driver, context: Out<Handle>, flags: u32, device: i32) {
        check_device(device)?;
        require(flags <= 0xff, Code::InvalidValue)?;
        let handle = driver.new_handle();
        give(context, handle)?;
        driver.create_context(handle);
        push(handle);
        Ok(())
    }

    fn cuCtxDestroy_v2(driver, context: Handle) {
        require(context != PRIMARY_CONTEXT, Code::InvalidContext)?;
        if current_context() == Some(context) {
            pop();
        }
        driver.destroy_context(context)
    }

    fn cuCtxSetCurrent(driver, context: Handle) {
        require(context == 0 || driver.has_context(context), Code::InvalidContext)?;
        pop();
        if context != 0 {
            push(context);
        }
        Ok(())
    }

    fn cuCtxGetCurrent(_, context: Out<Handle>) {
        give(context, current_context().unwrap_or(0))
    }

    fn cuCtxPushCurrent_v2(driver, context: Handle) {
        require(driver.has_context(context), Code::InvalidContext).map(|()| push(context))
    }

    fn cuCtxPopCurrent_v2(_, context: Out<Handle>) {
        let popped = pop().ok_or(Code::InvalidContext)?;
        // The result is optional.
        give(context, popped).or(Ok(()))
    }

    fn cuCtxGetDevice(driver, device: Out<i32>) {
        driver.context()?;
        give(device, 0)
    }

    fn cuCtxSynchronize(driver) {
        driver.context().map(drop)
    }

    fn cuCtxSetCacheConfig(driver, preference: u32) {
        driver.context()?;
        require(preference <= 3, Code::InvalidValue)
    }

    fn cuCtxGetLimit(driver, value: Out<usize>, limit: u32) {
        give(value, *driver.context()?.limits.get(&limit).unwrap_or(&default_limit(limit)?))
    }

    fn cuCtxSetLimit(driver, limit: u32, value: usize) {
        default_limit(limit)?;
        driver.context()?.limits.insert(limit, value);
        Ok(())
    }
}
