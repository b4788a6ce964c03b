//! One pass over all the input terms, which may be cut short.

use std::borrow::Cow;
use std::convert::Infallible;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use trs_host::batch::{Batch, Ended, Supply};
use trs_host::{Error, Limit, Limits, Outcome, Rewriter, Watch};
use trs_lang::{Expr, ExprRef};

use crate::cli::figures::{duration, grouped};
use crate::cli::progress;

/// The error says how far a lap got that was cut short.
pub type LapEnd<T> = Result<T, String>;

pub struct Lap<'a> {
    terms: &'a [Expr],
    limits: Limits,
    /// Unless the user's own limit comes first.
    allowance: Option<Duration>,
    rewrites: u64,
}

impl<'a> Lap<'a> {
    pub fn start(terms: &'a [Expr], limits: &Limits, allowance: Option<Duration>) -> Self {
        let cut = allowance.map(|allowance| Instant::now() + allowance);
        let deadline = cut.into_iter().chain(limits.deadline).min();
        Self {
            terms,
            limits: Limits {
                deadline,
                ..limits.clone()
            },
            allowance: allowance.filter(|_| deadline == cut),
            rewrites: 0,
        }
    }

    pub fn one_by_one<T>(
        mut self,
        mut each: impl FnMut(ExprRef<'_>, &Watch) -> Result<T, Error>,
    ) -> Result<LapEnd<Vec<T>>, Error> {
        let results = self.terms.iter().map(|term| {
            let watch = Watch::new(self.limits.clone());
            let mut work = || watch.check().and_then(|()| each(term.root(), &watch));
            // Showing progress takes a thread.
            let result = match self.terms.len() {
                1 => progress::shown_during(&watch, work),
                _ => work(),
            };
            self.rewrites = self.rewrites.saturating_add(watch.rewrites());
            result
        });
        let results = results.collect();
        self.end(results)
    }

    /// As `trs FILE` runs them: on all threads, or on a device together.
    pub fn together(mut self, rewriter: &Rewriter) -> Result<LapEnd<Vec<Outcome>>, Error> {
        let batch = AllTerms {
            terms: self.terms,
            handed_out: AtomicUsize::new(0),
        };
        let mut outcomes = Vec::new();
        let ended = rewriter.normalise_all(&batch, &self.limits, |sheet, _| {
            sheet.into_iter().try_for_each(|(result, rewrites)| {
                self.rewrites = self.rewrites.saturating_add(rewrites);
                result.map(|outcome| outcomes.push(outcome))
            })
        });
        self.end(ended.flatten().map(|()| outcomes))
    }

    fn end<T>(self, results: Result<Vec<T>, Error>) -> Result<LapEnd<Vec<T>>, Error> {
        match (results, self.allowance) {
            (Err(Error::Limit(Limit::Time)), Some(allowance)) => {
                let (time, rewrites) = (duration(allowance.as_secs_f64()), grouped(self.rewrites));
                Ok(Err(format!("cut short after {time} at rewrite {rewrites}")))
            }
            (results, _) => results.map(Ok),
        }
    }
}

struct AllTerms<'a> {
    terms: &'a [Expr],
    handed_out: AtomicUsize,
}

impl Batch for AllTerms<'_> {
    type Block = Range<usize>;
    type Gap = Infallible;
    /// Each result with its rewrites, which an error does not tell.
    type Sheet = Vec<(Result<Outcome, Error>, u64)>;

    fn read(&self, wanted: usize) -> Supply<Range<usize>> {
        let wanted = wanted.clamp(1, self.terms.len());
        let start = self.handed_out.fetch_add(wanted, Relaxed);
        let block = start..self.terms.len().min(start + wanted);
        match block.len() {
            0 => Supply::End,
            count => Supply::Block(block, count),
        }
    }

    fn term<'b>(&'b self, block: &Range<usize>, index: usize) -> Result<Cow<'b, Expr>, Infallible> {
        Ok(Cow::Borrowed(&self.terms[block.start + index]))
    }

    /// All results are kept in any case, so a sheet is never too large.
    fn record(&self, sheet: &mut Self::Sheet, entry: Result<Ended<'_, Self>, Infallible>) -> usize {
        let Ok(Ended { result, watch, .. }) = entry;
        let rewrites = result
            .as_ref()
            .map_or(watch.rewrites(), |outcome| outcome.rewrites);
        sheet.push((result, rewrites));
        0
    }
}
