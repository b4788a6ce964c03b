//! Decodes the instructions through which threads cooperate.

use super::builder::{Builder, Decoded, exactly};
use super::modifiers::Modifiers;
use crate::program::{Collective, Op, Reduction, Shuffle, Special};
use crate::syntax::Operand;

impl<'a> Builder<'a> {
    pub fn cooperation(
        &mut self,
        name: &str,
        modifiers: &mut Modifiers,
        operands: &'a [Operand<'a>],
    ) -> Decoded<()> {
        let (collective, value_count) = match name {
            "activemask" => {
                modifiers.require("b32")?;
                let output = self.output(&exactly::<1>(operands)?[0])?;
                self.emit(Op::Special(Special::ActiveMask), &[output], &[]);
                return Ok(());
            }
            "bar" if modifiers.take("warp") => {
                modifiers.require("sync")?;
                let members = self.inputs(exactly::<1>(operands)?)?;
                self.emit(Op::Collective(Collective::Barrier), &[], &members);
                return Ok(());
            }
            "shfl" => {
                modifiers.require("b32")?;
                let modes = [
                    ("up", Shuffle::Up),
                    ("down", Shuffle::Down),
                    ("bfly", Shuffle::Butterfly),
                    ("idx", Shuffle::Index),
                ];
                (Collective::Shuffle(modifiers.choose(&modes)?), 3)
            }
            "vote" => {
                modifiers.take_type()?;
                let modes = [
                    ("ballot", Collective::Ballot),
                    ("all", Collective::All),
                    ("any", Collective::Any),
                    ("uni", Collective::Uniform),
                ];
                (modifiers.choose(&modes)?, 1)
            }
            "match" => {
                let of = modifiers.take_type()?;
                (
                    modifiers.choose(&[
                        ("any", Collective::MatchAny(of)),
                        ("all", Collective::MatchAll(of)),
                    ])?,
                    1,
                )
            }
            _ => return self.block_barrier(modifiers, operands),
        };
        modifiers.require("sync")?;
        if operands.len() != value_count + 2 {
            return Err(format!("expected {} operands", value_count + 2));
        }
        let (outputs, mut inputs) = (
            self.output_pair(&operands[0])?,
            self.inputs(&operands[1..])?,
        );
        inputs.rotate_right(1);
        self.emit(Op::Collective(collective), &outputs, &inputs);
        Ok(())
    }

    /// Only barriers for a whole block, which have no count of threads.
    fn block_barrier(
        &mut self,
        modifiers: &mut Modifiers,
        operands: &'a [Operand<'a>],
    ) -> Decoded<()> {
        modifiers.take("cta");
        modifiers.take("aligned");
        if modifiers.take("sync") {
            let number = self.inputs(exactly::<1>(operands)?)?;
            self.emit(Op::Barrier(Reduction::None), &[], &number);
            return Ok(());
        }
        modifiers.require("red")?;
        modifiers.take_type()?;
        let reduction = modifiers.choose(&[
            ("popc", Reduction::Count),
            ("and", Reduction::All),
            ("or", Reduction::Any),
        ])?;
        let [output, inputs @ ..] = exactly::<3>(operands)?;
        let (output, inputs) = (self.output(output)?, self.inputs(inputs)?);
        self.emit(Op::Barrier(reduction), &[output], &inputs);
        Ok(())
    }
}
