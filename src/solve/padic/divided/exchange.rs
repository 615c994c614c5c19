//! Rank 0's part in the steps of a divided lifting. It can leave a step wherever it would have to wait.

use std::collections::VecDeque;
use std::mem::replace;
use std::sync::atomic::Ordering::Relaxed;

use super::holding::Errand;
use super::rows::Rows;
use super::{Holders, gather};
use crate::context::Run;
use crate::error::{Error, Result};
use crate::ffi::View;
use crate::matrix::Grid;
use crate::solve::feed::Feed;
use crate::solve::guessing::Patience;
use crate::solve::padic::images::Images;
use crate::tasks::Pending;

/// One system, on which the holders have started.
pub(in crate::solve::padic) struct Exchange<'a> {
    images: &'a Images,
    requests: Requests<'a>,
    stage: Stage,
    digit: Grid<f64>,
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    BetweenSteps,
    /// Rank 0 has made its rows of the digit, and awaits the others.
    Digit,
    /// The same for the residual.
    Residual,
}

impl<'a> Exchange<'a> {
    pub(in crate::solve::padic) fn start(images: &'a Images, holders: &'a Holders, feed: &Feed) -> Result<Self> {
        let system = holders.systems.fetch_add(1, Relaxed) + 1;
        holders.ask(Errand::Start(feed.short.clone(), feed.clone().into_state()))?;
        let requests = Requests { holders, system, are_short: images.are_short(), open: VecDeque::new() };
        Ok(Self { images, requests, stage: Stage::BetweenSteps, digit: Grid::zeros(0, 0) })
    }

    /// Whether the residual and the feed are those after a whole step.
    pub(in crate::solve::padic) fn is_between_steps(&self) -> bool {
        self.stage == Stage::BetweenSteps
    }

    /// Goes on to the next stage, unless rows have yet to come. At the end of a step it gives the digit.
    pub(in crate::solve::padic) fn advance(
        &mut self,
        (residual, feed, short): (&mut Grid<f64>, &mut Feed, &[Grid<f64>]),
        patience: Patience,
        run: &Run<'_>,
    ) -> Result<Option<Grid<f64>>> {
        let own_rows = self.images.digit_rows();
        match self.stage {
            Stage::BetweenSteps => {
                self.requests.make_unless_ahead(Errand::Digit, residual.view())?;
                self.digit = Grid::zeros(self.images.first.len(), residual.cols());
                self.images.digit(residual, feed, short, self.digit.view_mut().block(..own_rows, ..), run)?;
                self.requests.make_ahead(Errand::Residual, self.digit.view().block(..own_rows, ..))?;
                self.stage = Stage::Digit;
            }
            Stage::Digit => {
                let Some(replies) = self.requests.replies(patience, run)? else { return Ok(None) };
                gather(replies, &mut self.digit, own_rows)?;
                self.requests.make_unless_ahead(Errand::Residual, self.digit.view())?;
                self.images.next_residual(residual, &self.digit, run)?;
                self.requests.make_ahead(Errand::Digit, residual.view().block(self.images.rows.clone(), ..))?;
                self.stage = Stage::Residual;
            }
            Stage::Residual => {
                let Some(replies) = self.requests.replies(patience, run)? else { return Ok(None) };
                gather(replies, residual, self.images.rows.end)?;
                self.stage = Stage::BetweenSteps;
                return Ok(Some(replace(&mut self.digit, Grid::zeros(0, 0))));
            }
        }
        Ok(None)
    }
}

/// The half steps that the holders have been asked for, and whose rows are not yet taken.
///
/// A holder is asked as soon as the rows of all other ranks are known. So a sole holder is asked half a step ahead, and does not
/// wait for its own rows to reach rank 0.
struct Requests<'a> {
    holders: &'a Holders,
    /// The number of the system that they are for.
    system: u64,
    are_short: bool,
    open: VecDeque<Pending<Rows>>,
}

impl Requests<'_> {
    fn make_ahead(&mut self, half: fn(Rows) -> Errand, own: View<'_, f64>) -> Result<()> {
        if self.holders.count == 1 { self.make(half(Rows::of(own, self.are_short))) } else { Ok(()) }
    }

    fn make_unless_ahead(&mut self, half: fn(Rows) -> Errand, whole: View<'_, f64>) -> Result<()> {
        if self.open.is_empty() { self.make(half(Rows::of(whole, self.are_short))) } else { Ok(()) }
    }

    fn make(&mut self, errand: Errand) -> Result<()> {
        if self.holders.systems.load(Relaxed) != self.system {
            return Err(Error::internal("two systems share the ranks of one lifting"));
        }
        self.open.push_back(self.holders.ask(errand)?);
        Ok(())
    }

    /// Those to the first open request, once all have come.
    fn replies(&mut self, patience: Patience, run: &Run<'_>) -> Result<Option<Vec<Vec<Rows>>>> {
        let pending = self.open.front_mut().ok_or_else(|| Error::internal("rows are awaited unasked"))?;
        if patience == Patience::Wait {
            pending.wait()?;
        }
        Ok(pending.poll(run)?.inspect(|_| drop(self.open.pop_front())))
    }
}
