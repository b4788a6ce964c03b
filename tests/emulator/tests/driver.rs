//! The C interface. Settings and counts belong to a process, so each test runs its calls in a child.

use std::ffi::{CStr, CString};
use std::mem::MaybeUninit;
use std::process::Command;
use std::ptr::{null, null_mut};

use cuda::api::{self, Status, context, device, memory, module};

/// Makes a driver call, whose first argument may be `_` to get its result.
macro_rules! call {
    ($function:path, _ $(, $argument:expr)*) => {{
        let mut result = MaybeUninit::zeroed();
        // SAFETY: every result is a number or a pointer, for which zero is valid.
        call!($function, Some(&mut result) $(, $argument)*).map(|()| unsafe { result.assume_init() })
    }};
    ($function:path $(, $argument:expr)*) => {
        // SAFETY: the tests pass live buffers of the sizes that they state.
        match unsafe { $function($($argument),*) } {
            0 => Ok(()),
            code => Err::<(), Status>(code),
        }
    };
}

/// Runs `calls` in a new process with these settings, and checks the report that it leaves.
fn in_child(
    settings: &[(&str, &str)],
    calls: impl FnOnce() -> Result<(), Status>,
    expected_report: &str,
) {
    if std::env::var_os("IS_CHILD").is_some() {
        return calls().unwrap();
    }
    let test = std::thread::current().name().unwrap().to_owned();
    let report = format!(
        "{}/{test}-{}.json",
        env!("CARGO_TARGET_TMPDIR"),
        std::process::id()
    );
    let mut child = Command::new(std::env::current_exe().unwrap());
    child
        .args([&test, "--exact"])
        .env_clear()
        .envs([("IS_CHILD", "1"), ("EMULATOR_REPORT", &report)]);
    let output = child.envs(settings.iter().copied()).output().unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stdout)
    );
    let written = std::fs::read_to_string(&report).unwrap();
    std::fs::remove_file(report).unwrap();
    assert!(written.contains(expected_report), "{written}");
}

fn start() -> Result<(), Status> {
    call!(device::cuInit, 0)?;
    let primary = call!(context::cuDevicePrimaryCtxRetain, _, 0)?;
    call!(context::cuCtxSetCurrent, primary)
}

/// A kernel of three instructions that reads the word at its argument.
fn load_reader(version: &str, target: &str) -> Result<usize, Status> {
    let text = format!(
        ".version {version} .target {target} .address_size 64
        .entry read(.param .u64 at) {{ .reg .b64 %a; ld.param.u64 %a, [at]; ld.u32 %a, [%a]; ret; }}"
    );
    let text = CString::new(text).unwrap();
    let module = call!(
        module::cuModuleLoadDataEx,
        _,
        text.as_ptr(),
        0,
        null(),
        null_mut()
    )?;
    assert_eq!(
        call!(module::cuModuleGetFunction, _, module, c"other".as_ptr()),
        Err(500)
    );
    call!(module::cuModuleGetFunction, _, module, c"read".as_ptr())
}

fn launch(
    kernel: usize,
    [x, y]: [u32; 2],
    [width, height]: [u32; 2],
    address: u64,
) -> Result<(), Status> {
    let arguments = [(&raw const address).cast::<u8>()];
    call!(
        module::cuLaunchKernel,
        kernel,
        x,
        y,
        1,
        width,
        height,
        1,
        0,
        0,
        arguments.as_ptr(),
        null()
    )
}

#[test]
fn the_report_sums_launches_and_copies_though_the_context_stays() {
    let calls = || {
        start()?;
        let (kernel, buffer) = (
            load_reader("8.0", "sm_75")?,
            call!(memory::cuMemAlloc_v2, _, 256)?,
        );
        call!(memory::cuMemsetD32_v2, buffer, 0x0403_0201, 16)?;
        call!(memory::cuMemcpyDtoD_v2, buffer + 144, buffer, 64)?;
        launch(kernel, [2, 1], [64, 1], buffer)?;
        launch(kernel, [1, 1], [1, 1], buffer + 144)?;
        let mut bytes = [0; 3];
        call!(memory::cuMemcpyDtoH_v2, bytes.as_mut_ptr(), buffer + 206, 3)?;
        assert_eq!(bytes, [3, 4, 0xa5]);
        Ok(())
    };
    in_child(
        &[],
        calls,
        r#"{"launches": 2, "warp_instructions": 15, "lane_instructions": 387, "span": 6, "sectors": 12, "dram_sectors": 1, "bytes_to_host": 3, "contexts": 1, "calls": 12, "kernels": {"#,
    );
}

#[test]
fn a_process_that_makes_no_context_reports_too() {
    let calls = || {
        assert_eq!(call!(device::cuDeviceGetCount, _), Err(3));
        call!(device::cuInit, 0)?;
        let mut name = [1; 64];
        call!(device::cuDeviceGetName, name.as_mut_ptr().cast(), 64, 0)?;
        assert!(
            CStr::from_bytes_until_nul(&name)
                .unwrap()
                .to_string_lossy()
                .contains("emulator")
        );
        assert_eq!(call!(device::cuDeviceGetAttribute, _, 16, 0), Ok(2));
        assert_eq!(call!(device::cuDeviceGetAttribute, _, 39, 0), Ok(1024));
        assert_eq!(call!(device::cuDeviceGet, _, 1), Err(101));
        assert_eq!(call!(memory::cuMemAlloc_v2, _, 8), Err(201));
        Ok(())
    };
    in_child(&[], calls, r#""contexts": 0, "calls": 7"#);
}

#[test]
fn a_fault_shows_after_its_launch_and_lasts_as_long_as_the_context() {
    let calls = || {
        start()?;
        let (kernel, buffer) = (
            load_reader("8.0", "sm_75")?,
            call!(memory::cuMemAlloc_v2, _, 8)?,
        );
        call!(memory::cuMemFree_v2, buffer)?;
        launch(kernel, [1, 1], [1, 1], buffer)?;
        assert_eq!(call!(context::cuCtxSynchronize), Err(700));
        assert_eq!(call!(memory::cuMemAlloc_v2, _, 8), Err(700));
        assert_eq!(launch(kernel, [1, 1], [1, 1], buffer), Err(700));
        call!(context::cuDevicePrimaryCtxRelease_v2, 0)?;
        start()?;
        assert_eq!(launch(kernel, [1, 1], [1, 1], buffer), Err(400));
        call!(context::cuCtxSynchronize)
    };
    in_child(&[], calls, r#""contexts": 2"#);
}

#[test]
fn a_copy_of_unwritten_memory_is_unwritten() {
    let calls = || {
        start()?;
        let (kernel, buffer) = (
            load_reader("8.0", "sm_75")?,
            call!(memory::cuMemAlloc_v2, _, 16)?,
        );
        call!(memory::cuMemcpyHtoD_v2, buffer + 4, [0; 12].as_ptr(), 12)?;
        call!(memory::cuMemcpyDtoD_v2, buffer + 8, buffer, 8)?;
        launch(kernel, [1, 1], [1, 1], buffer + 12)?;
        launch(kernel, [1, 1], [1, 1], buffer + 8)?;
        assert_eq!(call!(context::cuCtxSynchronize), Err(719));
        Ok(())
    };
    in_child(&[], calls, r#""launches": 2"#);
}

#[test]
fn limits_are_refused_and_leave_the_context_usable() {
    let calls = || {
        start()?;
        let (kernel, buffer) = (
            load_reader("8.0", "sm_75")?,
            call!(memory::cuMemAlloc_v2, _, 1000)?,
        );
        assert_eq!(call!(memory::cuMemAlloc_v2, _, 25), Err(2));
        assert_eq!(call!(memory::cuMemAlloc_v2, _, 0), Err(1));
        assert_eq!(call!(memory::cuMemsetD8_v2, buffer + 1, 0, 1000), Err(1));
        for (grid, block) in [
            ([0, 1], [1, 1]),
            ([1 << 31, 1], [1, 1]),
            ([1, 65536], [1, 1]),
            ([1, 1], [1025, 1]),
            ([1, 1], [64, 32]),
        ] {
            assert_eq!(launch(kernel, grid, block, buffer), Err(1));
        }
        call!(memory::cuMemFree_v2, buffer)?;
        assert_eq!(call!(memory::cuMemFree_v2, buffer), Err(1));
        call!(memory::cuMemAlloc_v2, _, 1024).map(drop)
    };
    in_child(&[("EMULATOR_MEMORY", "1K")], calls, r#""launches": 0"#);
}

#[test]
fn ptx_may_be_too_new_for_the_driver_or_the_device() {
    let calls = || {
        start()?;
        assert_eq!(call!(device::cuDriverGetVersion, _), Ok(11040));
        assert_eq!(load_reader("7.5", "sm_75"), Err(222));
        assert_eq!(load_reader("7.4", "sm_80"), Err(218));
        load_reader("7.4", "sm_70").map(drop)
    };
    in_child(
        &[("EMULATOR_DRIVER_VERSION", "11040")],
        calls,
        r#""calls": 9"#,
    );
}

#[test]
fn only_the_chosen_call_fails() {
    let calls = || {
        start()?;
        assert_eq!(
            [(); 3].map(|()| call!(context::cuCtxSynchronize)),
            [Ok(()), Err(999), Ok(())]
        );
        Ok(())
    };
    in_child(&[("EMULATOR_FAIL_CALL", "5")], calls, r#""calls": 6"#);
}

#[test]
fn there_may_be_no_device() {
    let calls = || {
        assert_eq!(start(), Err(100));
        let mut name = MaybeUninit::new(null());
        assert_eq!(api::cuGetErrorName(100, Some(&mut name)), 0);
        // SAFETY: it succeeded, so it gave a C string.
        let name = unsafe { CStr::from_ptr(name.assume_init()) };
        assert_eq!(name, c"CUDA_ERROR_NO_DEVICE");
        Ok(())
    };
    in_child(&[("EMULATOR_DEVICES", "0")], calls, r#""calls": 1"#);
}

#[test]
fn the_hardware_is_as_large_as_asked() {
    let calls = || {
        start()?;
        assert_eq!(call!(device::cuDeviceGetAttribute, _, 16, 0), Ok(72));
        assert_eq!(call!(device::cuDeviceGetAttribute, _, 38, 0), Ok(6 << 20));
        let kernel = load_reader("8.0", "sm_75")?;
        let blocks = call!(
            module::cuOccupancyMaxActiveBlocksPerMultiprocessor,
            _,
            kernel,
            64,
            0
        );
        assert_eq!(blocks, Ok(8));
        Ok(())
    };
    let settings = [
        ("EMULATOR_MULTIPROCESSORS", "72"),
        ("EMULATOR_REGISTERS", "128"),
    ];
    in_child(&settings, calls, r#""launches": 0"#);
}

#[test]
fn overstated_memory_is_reported_and_refused() {
    let calls = || {
        start()?;
        let mut total = MaybeUninit::uninit();
        assert_eq!(
            call!(memory::cuMemGetInfo_v2, _, Some(&mut total)),
            Ok(1100)
        );
        assert_eq!(call!(memory::cuMemAlloc_v2, _, 1001), Err(2));
        call!(memory::cuMemAlloc_v2, _, 1000).map(drop)
    };
    let settings = [("EMULATOR_MEMORY", "1000"), ("EMULATOR_OVERSTATE", "10")];
    in_child(&settings, calls, r#""contexts": 1"#);
}

#[test]
fn starting_and_loading_each_take_the_delay() {
    let calls = || {
        let clock = std::time::Instant::now();
        start()?;
        load_reader("8.0", "sm_75")?;
        assert!(clock.elapsed().as_millis() >= 200);
        Ok(())
    };
    in_child(&[("EMULATOR_DELAY", "0.1")], calls, r#""contexts": 1"#);
}
