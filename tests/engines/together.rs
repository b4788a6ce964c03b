//! Many terms in one call, which a device takes as one run.

use std::borrow::Cow;
use std::convert::Infallible;
use std::sync::Mutex;

use trs_host::batch::{Batch, Ended, Supply};
use trs_host::{Limits, Rewriter};
use trs_lang::{Expr, Notation};

use crate::agreement::{Verdict, verdict_of};

struct Terms<'a> {
    unread: Mutex<Option<Vec<&'a Expr>>>,
    notation: &'a Notation,
}

impl<'a> Batch for Terms<'a> {
    type Block = Vec<&'a Expr>;
    type Gap = Infallible;
    type Sheet = Vec<Verdict>;

    fn read(&self, _: usize) -> Supply<Self::Block> {
        let terms = self.unread.lock().unwrap().take();
        terms.map_or(Supply::End, |terms| {
            let count = terms.len();
            Supply::Block(terms, count)
        })
    }

    fn term<'b>(
        &'b self,
        block: &'b Self::Block,
        index: usize,
    ) -> Result<Cow<'b, Expr>, Infallible> {
        Ok(Cow::Borrowed(block[index]))
    }

    fn record(
        &self,
        sheet: &mut Self::Sheet,
        Ok(ended): Result<Ended<'_, Self>, Infallible>,
    ) -> usize {
        sheet.push(verdict_of(ended.result, self.notation, ended.watch));
        0
    }
}

pub fn answers(
    rewriter: &Rewriter,
    notation: &Notation,
    terms: Vec<&Expr>,
    limits: &Limits,
) -> Vec<Verdict> {
    let (count, mut verdicts) = (terms.len(), Vec::new());
    let unread = Mutex::new(Some(terms).filter(|terms| !terms.is_empty()));
    let Ok(()) = (rewriter.normalise_all(&Terms { unread, notation }, limits, |sheet, _| {
        verdicts.extend(sheet);
        Ok::<(), Infallible>(())
    }))
    .unwrap();
    assert_eq!(verdicts.len(), count);
    verdicts
}
