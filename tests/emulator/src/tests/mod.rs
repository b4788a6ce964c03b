//! Small kernels in PTX, run straight on the machine. `tests/driver.rs` covers the C interface.

mod arithmetic;
mod control;
mod counters;
mod faults;
mod races;

use crate::decode;
use crate::device::Hardware;
use crate::error::{Code, Faulty};
use crate::machine::{Cost, Machine, Shape};
use crate::program::Space;
use crate::settings::Settings;

const WORDS: usize = 4096;
/// Four lines: room for the own words of two warps.
const L2_BYTES: u32 = 512;

/// A kernel whose body starts with `%t` and `%b` as its thread and block, `%data` as 4,096 words of
/// zeros, `%mine` as the thread's own word there, and `%fresh` as 64 bytes that were never written.
#[derive(Clone, Copy)]
struct Kernel<'a> {
    declarations: &'a str,
    body: &'a str,
    blocks: u32,
    threads: u32,
    seed: u64,
}

/// The instructions before a kernel's body, and the line on which that starts.
const PROLOGUE_INSTRUCTIONS: u64 = 6;
const FIRST_LINE: u32 = 6;

fn kernel(blocks: u32, threads: u32, body: &str) -> Kernel<'_> {
    Kernel {
        declarations: "",
        body,
        blocks,
        threads,
        seed: 0,
    }
}

impl Kernel<'_> {
    fn launch(self, times: usize) -> Faulty<(Vec<u64>, Cost)> {
        let Self {
            declarations, body, ..
        } = self;
        let text = format!(
            ".version 8.0 .target sm_75 .address_size 64 {declarations} .visible .entry test(.param .u64 data, .param .u64 fresh) {{
            .reg .pred %p<8>; .reg .b16 %h<8>; .reg .b32 %t, %b, %r<8>; .reg .b64 %data, %fresh, %mine, %d<8>;
            ld.param.u64 %data, [data]; ld.param.u64 %fresh, [fresh];
            mov.u32 %t, %tid.x; mov.u32 %b, %ctaid.x;
            mad.lo.u32 %r0, %b, {}, %t; mad.wide.u32 %mine, %r0, 8, %data;
            {body} }}",
            self.threads
        );
        let mut machine = Machine::new(&Settings {
            memory: 1 << 20,
            seed: self.seed,
            watchdog: 100_000,
            hardware: Hardware {
                l2_bytes: L2_BYTES,
                ..Hardware::with_multiprocessors(2)
            },
            ..Settings::default()
        });
        let module = decode::load(&text, (9, 0), &mut machine.global)?;
        let mut bytes = vec![0; WORDS * 8];
        let [data, fresh] = [bytes.len() as u64, 64]
            .map(|size| machine.global.allocate(size, Space::Global).unwrap());
        machine.global.upload(data, &bytes).unwrap();
        let shape = Shape {
            grid: [self.blocks, 1, 1],
            block: [self.threads, 1, 1],
            dynamic_shared_bytes: 0,
        };
        let mut cost = Cost::default();
        for _ in 0..times {
            cost = machine.launch(
                &module,
                module.functions.last().unwrap(),
                shape,
                &[&data.to_le_bytes(), &fresh.to_le_bytes()],
            )?;
        }
        machine.global.download(data, &mut bytes).unwrap();
        Ok((
            bytes
                .as_chunks()
                .0
                .iter()
                .map(|&word| u64::from_le_bytes(word))
                .collect(),
            cost,
        ))
    }

    #[track_caller]
    fn words(self) -> Vec<u64> {
        self.launch(1).unwrap().0
    }

    #[track_caller]
    fn cost(self) -> Cost {
        self.launch(1).unwrap().1
    }

    #[track_caller]
    fn assert_each_thread(self, expected: impl Fn(u64) -> u64) {
        let expected: Vec<u64> = (0..u64::from(self.blocks * self.threads))
            .map(expected)
            .collect();
        assert_eq!(self.words()[..expected.len()], expected, "{}", self.body);
    }

    #[track_caller]
    fn assert_fault(self, code: Code, message: &str) {
        let Err(fault) = self.launch(1) else {
            panic!("no fault in {}", self.body)
        };
        assert!(
            fault.code == code && fault.message.contains(message),
            "{fault:?} in {}",
            self.body
        );
    }
}
