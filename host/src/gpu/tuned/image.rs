//! Snapshots as the cells of a device's heap, and back.

use std::mem;
use std::sync::Arc;

use trs_compiler::Program;
use trs_kernels::Term;
use trs_kernels::gpu::tuned::{ANSWER, CallHead, Link, NO_FRAME, frame_cells};

use super::space::word_of;
use crate::cpu::Progress;
use crate::term::{Allowance, Copier, Listed, Unit};
use crate::{Error, Limit, NormalForm, Snapshot, Watch};

/// Some input terms, each as far as it has been rewritten.
pub struct Image {
    /// The used part of the heap, two words to a cell.
    pub words: Vec<Term>,
    /// The lists of ready frames.
    pub lists: Vec<Term>,
    /// For each term its normal form, or else something pending.
    pub results: Vec<Term>,
}

impl Image {
    /// Deals the ready calls out to about as many lists as there are `lanes`.
    pub fn of(
        terms: &[Snapshot],
        program: &Program,
        lanes: usize,
        watch: &Watch,
    ) -> Result<Self, Error> {
        let mut image = Self {
            // The first cell stays empty: its index stands for no frame.
            words: vec![Term(0); 2],
            lists: Vec::new(),
            results: Vec::with_capacity(terms.len()),
        };
        for term in terms {
            image.add(term, program, lanes.div_ceil(terms.len()), watch)?;
        }
        Ok(image)
    }

    fn add(
        &mut self,
        term: &Snapshot,
        program: &Program,
        lists: usize,
        watch: &Watch,
    ) -> Result<(), Error> {
        let (mut frames, mut top) = (Vec::with_capacity(term.calls.len()), self.words.len() / 2);
        for call in &term.calls {
            frames.push(u32::try_from(top).map_err(|_| Error::Limit(Limit::DeviceMemory))?);
            top += frame_cells(call.args.len()) as usize;
        }
        self.words.resize(2 * top, Term(0));
        let from = Listed {
            program,
            words: term.nodes.clone(),
            unit: Unit::WORD,
        };
        let mut nodes = Copier::new(
            from,
            mem::take(&mut self.words),
            Unit::cell(0),
            Allowance::beside(0, watch),
        );
        let (input, first_list, mut ready) = (self.results.len() as u32, self.lists.len(), 0);
        let mut time = Allowance::beside(0, watch);
        for (call, &frame) in term.calls.iter().zip(&frames) {
            time.step(1 + call.args.len())?;
            let (args, start) = (term.args(call), word_of(frame));
            let missing = args.iter().filter(|arg| arg.is_pending()).count() as u32;
            for (index, &arg) in args.iter().enumerate() {
                nodes.to[start + 2 + index] = if arg.is_pending() {
                    let link = &mut nodes.to[word_of(frames[arg.payload() as usize])];
                    let more = link.0 != Link::NONE.0;
                    mem::replace(
                        link,
                        Term(Link::new(frame, index as u32, missing == 1, more).0),
                    )
                } else {
                    nodes.copy(arg)?
                };
            }
            let head = CallHead::new(call.symbol, args.len());
            nodes.to[start] = Term(Link::NONE.0);
            nodes.to[start + 1] = Term(if missing == 0 {
                if ready < lists {
                    self.lists.push(Term(Link::NONE.0));
                }
                let list = &mut self.lists[first_list + ready % lists];
                ready += 1;
                let next = mem::replace(list, Term(Link::to_list(frame, input, false).0));
                head.ready(Link(next.0).frame())
            } else {
                head.waiting(missing)
            });
        }
        self.results.push(match term.root.is_pending() {
            true => Term(Link::NONE.0),
            false => nodes.copy(term.root)?,
        });
        self.words = nodes.finish()?;
        Ok(())
    }

    /// A term with calls left becomes a snapshot.
    pub fn into_terms(
        mut self,
        program: &Arc<Program>,
        watch: &Watch,
    ) -> Result<Vec<Progress>, Error> {
        let mut lists = mem::take(&mut self.lists);
        lists.sort_by_key(|list| Link(list.0).input());
        let mut paused = Vec::new();
        for lists in lists.chunk_by(|one, other| Link(one.0).input() == Link(other.0).input()) {
            paused.push(self.take_snapshot(lists, program, watch)?);
        }
        let mut paused = paused.into_iter().map(Progress::Paused);
        let progress =
            |normal_form: Option<_>| normal_form.map(Progress::Done).or_else(|| paused.next());
        let terms = self.into_normal_forms(program).into_iter().map(progress);
        Ok(terms
            .collect::<Option<_>>()
            .expect("a term that is not normal has a ready call"))
    }

    /// The normal form of each term that has one, in the cells where it lies.
    pub fn into_normal_forms(self, program: &Arc<Program>) -> Vec<Option<NormalForm>> {
        let words = Arc::new(self.words);
        let in_place = |root| {
            NormalForm::in_words(Arc::clone(program), Arc::clone(&words), Unit::cell(0), root)
        };
        let results = self.results.into_iter();
        results
            .map(|root| (!root.is_pending()).then(|| in_place(root)))
            .collect()
    }

    /// Ruins the cells of the term that has these lists. No other term shares them.
    fn take_snapshot(
        &mut self,
        lists: &[Term],
        program: &Program,
        watch: &Watch,
    ) -> Result<Snapshot, Error> {
        let (mut ready, mut time) = (Vec::new(), Allowance::beside(0, watch));
        for list in lists {
            let mut frame = Link(list.0).frame();
            while frame != NO_FRAME {
                time.step(1)?;
                ready.push(frame);
                let word = self.words[word_of(frame) + 1];
                frame = CallHead::next(word.0).expect("a frame on a list is ready");
            }
        }
        let from = Listed {
            program,
            words: &mut self.words[..],
            unit: Unit::cell(0),
        };
        let mut heap = Copier::new(from, Vec::new(), Unit::WORD, Allowance::beside(0, watch));
        let (mut snapshot, mut args) = (Snapshot::default(), Vec::new());

        // Handing each call to its consumers, as the kernel does with results, sorts them.
        while let Some(frame) = ready.pop() {
            time.step(1)?;
            let (words, start) = (&mut *heap.from.words, word_of(frame));
            let symbol = CallHead::of_word(words[start + 1].0).symbol();
            let mut link = Link(words[start].0);
            let value = if symbol == ANSWER {
                words[start + 2]
            } else {
                for index in 0..program.arity(symbol) {
                    args.push(heap.copy(heap.from.words[start + 2 + index])?);
                }
                snapshot.push_call(symbol, args.drain(..))
            };
            if link.frame() == NO_FRAME {
                snapshot.root = heap.copy(value)?;
            }
            while link.frame() != NO_FRAME {
                let consumer = &mut heap.from.words[word_of(link.frame())..];
                consumer[1].0 = consumer[1].0.wrapping_add(CallHead::ARRIVAL);
                if CallHead::missing(consumer[1].0) == 0 {
                    ready.push(link.frame());
                }
                link = Link(mem::replace(&mut consumer[link.word() as usize], value).0);
            }
        }
        snapshot.nodes = heap.finish()?;
        Ok(snapshot)
    }
}
