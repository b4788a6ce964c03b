//! The functions of `cuda.h`, under the names that its macros give them.
//!
//! Work is done by the time a call returns, whichever stream it names.

#![allow(non_snake_case)]

pub mod context;
pub mod device;
pub mod memory;
pub mod module;
pub mod stream;

use std::ffi::{CStr, c_char};
use std::sync::{LazyLock, Mutex};

use crate::driver::{Driver, Outcome};
use crate::error::{self, Code};
use crate::report;
use crate::settings::Settings;

/// A `CUresult`.
pub type Status = u32;

/// A pointer through which a function gives a result. Null is an invalid value.
pub type Out<'a, T> = Option<&'a mut std::mem::MaybeUninit<T>>;

static DRIVER: LazyLock<Mutex<Driver>> =
    LazyLock::new(|| Mutex::new(Driver::new(Settings::from_environment())));

/// Runs when the process exits, even if it never made a call.
#[used]
// SAFETY: the section holds pointers to functions that take nothing.
#[unsafe(link_section = ".fini_array")]
static WRITE_REPORT: extern "C" fn() = {
    extern "C" fn write_report() {
        report::write();
    }
    write_report
};

/// Counts a call, and fails it if its turn has come.
fn call(name: &str, body: impl FnOnce(&mut Driver) -> Outcome<()>) -> Status {
    let mut driver = DRIVER.lock().expect("a panic in a C function aborts");
    let number = report::count(|report| {
        report.calls += 1;
        report.calls
    });
    let outcome = if driver.settings.fail_call == Some(number) {
        error::warn(&format!(
            "call {number}, `{name}`, fails as EMULATOR_FAIL_CALL asks"
        ));
        if let Some(code) = driver.settings.fail_code {
            return code;
        }
        Err(if name.starts_with("cuMemAlloc") {
            Code::OutOfMemory
        } else {
            Code::Unknown
        })
    } else if driver.is_initialized || matches!(name, "cuInit" | "cuDriverGetVersion") {
        body(&mut driver)
    } else {
        Err(Code::NotInitialized)
    };
    status(outcome)
}

fn status(outcome: Outcome<()>) -> Status {
    outcome.map_or_else(|code| code as Status, |()| 0)
}

/// Exports functions whose bodies get the driver and give an [`Outcome`].
macro_rules! export {
    ($(fn $name:ident($driver:pat $(, $parameter:ident: $type:ty)*) $body:block)*) => {$(
        /// # Safety
        /// The arguments are as `cuda.h` requires.
        #[unsafe(no_mangle)]
        pub unsafe extern "C" fn $name($($parameter: $type),*) -> $crate::api::Status {
            $crate::api::call(stringify!($name), |$driver| $body)
        }
    )*};
}
use export;

fn give<T>(out: Out<T>, value: T) -> Outcome<()> {
    out.ok_or(Code::InvalidValue)?.write(value);
    Ok(())
}

fn require(condition: bool, otherwise: Code) -> Outcome<()> {
    if condition { Ok(()) } else { Err(otherwise) }
}

/// # Safety
/// `text` is null or a C string.
unsafe fn c_string<'a>(text: *const c_char) -> Outcome<&'a CStr> {
    require(!text.is_null(), Code::InvalidValue)?;
    // SAFETY: it is not null, so it is a C string.
    Ok(unsafe { CStr::from_ptr(text) })
}

/// Writes as much of a text as fits, and a terminator. Returns the length written.
///
/// # Safety
/// `buffer` has room for `size` bytes.
unsafe fn give_text(buffer: *mut c_char, size: usize, text: &str) -> Outcome<usize> {
    require(!buffer.is_null() && size > 0, Code::InvalidValue)?;
    let length = text.len().min(size - 1);
    // SAFETY: `length + 1` bytes fit.
    unsafe {
        buffer.copy_from_nonoverlapping(text.as_ptr().cast(), length);
        buffer.add(length).write(0);
    }
    Ok(length)
}

#[unsafe(no_mangle)]
pub extern "C" fn cuGetErrorName(code: Status, name: Out<*const c_char>) -> Status {
    give_description(name, error::describe(code).map(|texts| texts.0))
}

#[unsafe(no_mangle)]
pub extern "C" fn cuGetErrorString(code: Status, text: Out<*const c_char>) -> Status {
    give_description(text, error::describe(code).map(|texts| texts.1))
}

fn give_description(out: Out<*const c_char>, text: Option<&'static CStr>) -> Status {
    status(
        give(out, text.map_or(std::ptr::null(), CStr::as_ptr))
            .and(require(text.is_some(), Code::InvalidValue)),
    )
}
