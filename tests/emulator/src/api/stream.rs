//! Streams and events, which only need to exist.

use super::{Out, export, give, require};
use crate::driver::{Driver, Handle, Outcome};
use crate::error::Code;

fn create_stream(driver: &mut Driver, stream: Out<Handle>, flags: u32) -> Outcome<()> {
    require(flags <= 1, Code::InvalidValue)?;
    let handle = driver.new_handle();
    driver.context()?.streams.insert(handle);
    give(stream, handle)
}

fn check_event(driver: &mut Driver, event: Handle) -> Outcome<()> {
    require(
        driver.context()?.events.contains(&event),
        Code::InvalidHandle,
    )
}

export! {
    fn cuStreamCreate(driver, stream: Out<Handle>, flags: u32) {
        create_stream(driver, stream, flags)
    }

    fn cuStreamCreateWithPriority(driver, stream: Out<Handle>, flags: u32, _priority: i32) {
        create_stream(driver, stream, flags)
    }

    fn cuStreamDestroy_v2(driver, stream: Handle) {
        require(driver.context()?.streams.remove(&stream), Code::InvalidHandle)
    }

    fn cuStreamSynchronize(driver, stream: Handle) {
        driver.context()?.check_stream(stream)
    }

    fn cuStreamQuery(driver, stream: Handle) {
        driver.context()?.check_stream(stream)
    }

    fn cuStreamWaitEvent(driver, stream: Handle, event: Handle, _flags: u32) {
        check_event(driver, event)?;
        driver.context()?.check_stream(stream)
    }

    fn cuEventCreate(driver, event: Out<Handle>, _flags: u32) {
        let handle = driver.new_handle();
        driver.context()?.events.insert(handle);
        give(event, handle)
    }

    fn cuEventDestroy_v2(driver, event: Handle) {
        require(driver.context()?.events.remove(&event), Code::InvalidHandle)
    }

    fn cuEventRecord(driver, event: Handle, stream: Handle) {
        check_event(driver, event)?;
        driver.context()?.check_stream(stream)
    }

    fn cuEventQuery(driver, event: Handle) {
        check_event(driver, event)
    }

    fn cuEventSynchronize(driver, event: Handle) {
        check_event(driver, event)
    }

    // Any answer would pass for the time of a GPU.
    fn cuEventElapsedTime(_, _milliseconds: Out<f32>, _start: Handle, _end: Handle) {
        Err(Code::NotSupported)
    }
}
