//! What reaches a process from outside. Handlers run on threads of their own.

#![allow(clippy::missing_safety_doc, reason = "as on the other systems")]

use std::ffi::c_int;
use std::io::{self, Write};
use std::os::windows::io::AsHandle;
use std::sync::OnceLock;
use std::time::Duration;
use std::{fs, process, thread};

use windows_sys::Win32::System::Console::{CTRL_BREAK_EVENT, CTRL_C_EVENT, SetConsoleCtrlHandler};
use windows_sys::Win32::System::Threading::{GetCurrentProcess, TerminateProcess};
use windows_sys::core::BOOL;

pub const BREAK_OFF_CALLS: bool = false;

const SIGINT: c_int = 2;
const SIGALRM: c_int = 14;

pub type Handler = extern "C" fn(c_int);

/// The first handler stays. Closing the window ends the process at once.
pub unsafe fn on_interrupt(handler: Handler) {
    static HANDLER: OnceLock<Handler> = OnceLock::new();

    extern "system" fn on_event(event: u32) -> BOOL {
        let is_key = matches!(event, CTRL_C_EVENT | CTRL_BREAK_EVENT);
        let handler = HANDLER.get().filter(|_| is_key);
        handler.map(|handler| handler(SIGINT)).is_some().into()
    }

    if HANDLER.set(handler).is_ok() {
        // SAFETY: the function may run on any thread, at any time.
        unsafe { SetConsoleCtrlHandler(Some(on_event), true.into()) };
    }
}

/// Nothing can catch Rust's abort here.
pub unsafe fn on_abort(_: Handler) {}

pub unsafe fn set_alarm(after: Duration, again: Duration, handler: Handler) {
    // Without the thread, only work that polls its deadline is stopped.
    let _ = thread::Builder::new().spawn(move || {
        thread::sleep(after);
        loop {
            handler(SIGALRM);
            thread::sleep(again);
        }
    });
}

pub fn survive_file_limit() {}

pub fn exit_now(status: u8, message: &str) -> ! {
    // Another thread may hold the lock of `Stderr`.
    if let Ok(handle) = io::stderr().as_handle().try_clone_to_owned() {
        let _ = fs::File::from(handle).write_all(message.as_bytes());
    }
    // SAFETY: a process may end itself.
    unsafe { TerminateProcess(GetCurrentProcess(), status.into()) };
    process::abort()
}
