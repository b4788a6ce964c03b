//! Lets short-lived registers share rows, so that a warp's registers stay in the processor's cache.

use super::layout::ends_block;
use crate::program::{Function, Signature};
use crate::registers::Slot;

#[derive(Clone, Copy)]
enum Life {
    Unused,
    /// Written before it is read, and used in one block only.
    Short {
        block: usize,
        last_use: usize,
    },
    Long,
}

pub fn share_registers(function: &mut Function) {
    let lives = lives(function);
    let mut rows = vec![None; lives.len()];
    let (mut count, mut free) = (0, Vec::new());
    let mut assign = |slot: &mut Slot, free: &mut Vec<usize>| {
        let register = slot.as_register()?;
        let row = *rows[register].get_or_insert_with(|| {
            let reused = matches!(lives[register], Life::Short { .. })
                .then(|| free.pop())
                .flatten();
            reused.unwrap_or_else(|| {
                count += 1;
                count - 1
            })
        });
        *slot = Slot::register(row);
        Some((lives[register], row))
    };
    for Signature {
        parameters,
        results,
    } in function.calls.iter_mut().chain([&mut function.signature])
    {
        for slot in parameters.iter_mut().chain(results) {
            assign(slot, &mut free);
        }
    }
    let mut ended = Vec::new();
    for (index, instruction) in function.code.iter_mut().enumerate() {
        for slot in instruction
            .inputs
            .iter_mut()
            .chain(&mut instruction.outputs)
            .chain([&mut instruction.guard])
        {
            if let Some((Life::Short { last_use, .. }, row)) = assign(slot, &mut free)
                && last_use == index
                && !ended.contains(&row)
            {
                ended.push(row);
            }
        }
        free.append(&mut ended);
    }
    function.register_count = count;
}

fn lives(function: &Function) -> Vec<Life> {
    let mut lives = vec![Life::Unused; function.register_count];
    for Signature {
        parameters,
        results,
    } in function.calls.iter().chain([&function.signature])
    {
        for register in parameters
            .iter()
            .chain(results)
            .filter_map(|slot| slot.as_register())
        {
            lives[register] = Life::Long;
        }
    }
    let mut block = 0;
    for (last_use, instruction) in function.code.iter().enumerate() {
        let reads = instruction
            .inputs
            .iter()
            .chain([&instruction.guard])
            .map(|slot| (slot, false));
        let writes = instruction
            .outputs
            .iter()
            .map(|slot| (slot, instruction.guard == Slot::NONE));
        for (slot, is_overwritten) in reads.chain(writes) {
            let Some(register) = slot.as_register() else {
                continue;
            };
            lives[register] = match lives[register] {
                Life::Unused if is_overwritten => Life::Short { block, last_use },
                Life::Short { block: home, .. } if home == block => Life::Short { block, last_use },
                _ => Life::Long,
            };
        }
        block += usize::from(ends_block(instruction.op));
    }
    lives
}
