//! Shrinks one block in rounds, and keeps the core that is cheapest for a dense method.
//!
//! Long entries make a core dear, so a round refuses any pivot that could take an entry past a limit, and the limit rises
//! once there is no other pivot. Every round but the last finds a pivot or raises the limit, and it is raised only while
//! it is below the length of a product of two entries. So the rounds end.

use std::rc::Rc;

use super::block::Block;
use super::euclid;
use super::integers::{Active, Integers, eliminate};
use super::packed::{Cell, PACKED_BITS, Packed};
use super::reduction::{Goal, Mark, Pause, Reduction, Sink};
use crate::context::Run;
use crate::error::Result;
use crate::ffi::Integer;
use crate::matrix::SparseMatrix;
use crate::tasks::{Decode, Decoder, Encode, Encoder, fields};
use crate::tuning::sparse::{
    ELIMINATION_ENTRY_BYTES, GROWTH_SHARE, HOPELESS_RISE, PACKED_DENSITY, ROUND_ENTRY_COST, SHORT_ENTRY_BITS,
    black_box_cost, exact_entry_cost, next_limit,
};

pub(super) struct Rounds {
    goal: Goal,
    best: Rc<Block>,
    /// `None` once no further round is worth trying.
    current: Option<Rc<Block>>,
    /// The round on the current block, if it has paused.
    paused: Option<Round>,
    /// The most bits of a product that a pivot may subtract.
    limit: u64,
    best_mark: Mark,
    best_cost: f64,
    /// The time of a way that needs no core at all.
    ceiling: f64,
    /// The time spent on growing entries since the best core was found.
    spent: f64,
}

struct Round {
    matrix: Working,
    tally: Tally,
}

/// The matrix that a round works on.
enum Working {
    Lists(Lists),
    Narrow(Packed<i16>),
    Wide(Packed<i32>),
}

struct Lists {
    active: Active,
    /// The rows from which Euclid's algorithm has yet to start.
    starts: Vec<u32>,
    /// A block that suits the dense array already has no unit for it.
    began_sparse: bool,
}

/// What a round has done.
struct Tally {
    /// The number of pivots in the reduction before it.
    before: usize,
    /// A pivot was refused for the length of the entries that it could make.
    has_refused: bool,
    /// Lines were combined by Euclid's algorithm.
    has_combined: bool,
}

impl Rounds {
    pub(super) fn new(block: Rc<Block>, goal: Goal, reduction: &Reduction) -> Self {
        let (shape, bits) = (block.matrix.shape(), block.matrix.max_bits());
        let ceiling = match goal {
            Goal::Determinant | Goal::Rank => black_box_cost(shape, block.matrix.nonzeros()),
            Goal::Equivalence | Goal::Substitution => f64::INFINITY,
        };
        Self {
            goal,
            current: (block.matrix.nonzeros() > 0).then(|| Rc::clone(&block)),
            paused: None,
            limit: SHORT_ENTRY_BITS.max(bits + 2),
            best: block,
            best_mark: reduction.mark(),
            best_cost: reduction.cost_of(shape, bits),
            ceiling,
            spent: 0.0,
        }
    }

    pub(super) fn is_paused(&self) -> bool {
        self.paused.is_some()
    }

    pub(super) fn is_over(&self) -> bool {
        self.current.is_none()
    }

    pub(super) fn best_cost(&self) -> f64 {
        self.best_cost
    }

    /// Tells of another way, which would take this long.
    pub(super) fn rival(&mut self, cost: f64) {
        self.ceiling = self.ceiling.min(cost);
    }

    /// The best core, with the reduction taken back to it.
    pub(super) fn into_best(self, reduction: &mut Reduction) -> Block {
        reduction.go_back(self.best_mark);
        Rc::unwrap_or_clone(self.best)
    }

    /// Whether the time that may be spent without a gain is used up.
    fn is_overdrawn(&self) -> bool {
        self.spent
            > if self.goal == Goal::Rank { self.ceiling } else { GROWTH_SHARE * self.best_cost.min(self.ceiling) }
    }

    /// Works on a round until it ends or pauses.
    pub(super) fn advance(&mut self, reduction: &mut Reduction, pause: Pause<'_>, run: &Run<'_>) -> Result<()> {
        let Some(block) = self.current.take() else { return Ok(()) };
        let sink = &mut Sink { block: &block, reduction, run };
        let Round { mut matrix, mut tally } = match self.paused.take() {
            Some(round) => round,
            None => self.begin(sink)?,
        };
        let has_ended = match &mut matrix {
            Working::Lists(lists) => self.on_lists(lists, &mut tally, sink, pause)?,
            Working::Narrow(packed) => packed.eliminate(self.limit, &mut tally.has_refused, sink, pause)?,
            Working::Wide(packed) => packed.eliminate(self.limit, &mut tally.has_refused, sink, pause)?,
        };
        if has_ended {
            self.conclude(block, Round { matrix, tally }, reduction);
        } else {
            self.current = Some(block);
            self.paused = Some(Round { matrix, tally });
        }
        Ok(())
    }

    /// A round is on a dense array if the block suits one and has a unit.
    fn begin(&self, sink: &Sink<'_>) -> Result<Round> {
        let (a, run) = (&sink.block.matrix, sink.run);
        let has_unit = a.values().iter().any(Integer::is_unit);
        let suits_packing = self.suits_packing(a.shape(), a.nonzeros(), run);
        let matrix = match (suits_packing && has_unit).then(|| self.limit.max(a.max_bits())) {
            Some(bits) if bits <= i16::LENGTH => Working::Narrow(Packed::new(a)),
            Some(bits) if bits <= PACKED_BITS => Working::Wide(Packed::new(a)),
            _ => {
                run.reserve(ELIMINATION_ENTRY_BYTES * a.nonzeros() as f64)?;
                let active = Active::new(a, Integers, matches!(self.goal, Goal::Determinant | Goal::Rank));
                // Euclid's algorithm waits for a round that has no unit, since a common factor may come out between rounds.
                let starts =
                    if self.goal == Goal::Equivalence && !has_unit { euclid::starts(&active) } else { Vec::new() };
                Working::Lists(Lists { active, starts, began_sparse: !suits_packing })
            }
        };
        Ok(Round {
            matrix,
            tally: Tally { before: sink.reduction.pivots.len(), has_refused: false, has_combined: false },
        })
    }

    fn suits_packing(&self, (m, n): (usize, usize), nonzeros: usize, run: &Run<'_>) -> bool {
        let (cells, nonzeros) = (m as f64 * n as f64, nonzeros as f64);
        self.limit <= PACKED_BITS
            && nonzeros >= PACKED_DENSITY * cells
            && run.reserve(4.0 * cells + ELIMINATION_ENTRY_BYTES * nonzeros).is_ok()
    }

    /// Takes units of least fill, and Euclid's algorithm makes more of them. Returns false if it has paused.
    fn on_lists(
        &mut self,
        lists: &mut Lists,
        tally: &mut Tally,
        sink: &mut Sink<'_>,
        pause: Pause<'_>,
    ) -> Result<bool> {
        let Lists { active, starts, began_sparse } = lists;
        while !self.is_overdrawn() {
            let work = active.work();
            if let Some(choice) = active.choose() {
                let may_outgrow = !tally.has_combined && 2 * active.longest() > self.limit;
                if may_outgrow && active.product_length(choice) > self.limit {
                    tally.has_refused = true;
                    continue;
                }
                eliminate(active, choice, sink)?;
            } else if let Some(row) = starts.pop() {
                tally.has_combined = true;
                euclid::make_pivot(active, row, sink)?;
            } else {
                break;
            }
            let is_growing = self.limit.min(active.longest()) > SHORT_ENTRY_BITS;
            if is_growing || tally.has_combined || self.goal == Goal::Rank {
                self.spent += exact_entry_cost(active.longest()) * (active.work() - work) as f64;
            }
            let has_filled = *began_sparse && self.suits_packing(active.shape(), active.nonzeros(), sink.run);
            let has_outgrown = tally.has_combined && active.longest() > self.limit;
            if sink.reduction.pivots.len() > tally.before && (has_filled || has_outgrown) {
                tally.has_refused = has_outgrown;
                break;
            }
            if pause() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Takes what a round has left of the block, and decides on another.
    fn conclude(&mut self, mut block: Rc<Block>, Round { matrix, tally }: Round, reduction: &Reduction) {
        let has_gained = reduction.pivots.len() > tally.before;
        if !has_gained && (!tally.has_refused || tally.has_combined) || self.goal == Goal::Rank && self.is_overdrawn() {
            return;
        }
        if has_gained {
            let rest = match matrix {
                Working::Lists(lists) => Some(lists.active.into_sparse()),
                Working::Narrow(packed) => self.listed(packed, reduction),
                Working::Wide(packed) => self.listed(packed, reduction),
            };
            let Some(rest) = rest else { return };
            block = Rc::new(block.replaced(rest));
        }
        self.spent += ROUND_ENTRY_COST * block.matrix.words() as f64;
        let bits = block.matrix.max_bits();
        if has_gained {
            self.offer(&block, bits, reduction);
        }
        if tally.has_refused {
            self.limit = next_limit(self.limit.max(bits));
        }
        // For a rank, work modulo a prime is cheaper than long entries.
        let is_last = self.is_overdrawn() || self.goal == Goal::Rank && tally.has_refused;
        self.current = (!is_last && block.matrix.nonzeros() > 0).then_some(block);
    }

    /// What is left in a dense array, unless it is far dearer than the best core.
    fn listed<C: Cell>(&self, packed: Packed<C>, reduction: &Reduction) -> Option<SparseMatrix> {
        let cost = reduction.cost_of(packed.live_shape(), packed.primitive_bits());
        (cost <= HOPELESS_RISE * self.best_cost).then(|| packed.into_sparse())
    }

    /// Keeps a core if it is the cheapest so far, and gives up if it is far dearer and has filled in.
    fn offer(&mut self, block: &Rc<Block>, bits: u64, reduction: &Reduction) {
        let cost = reduction.cost_of(block.matrix.shape(), bits);
        if cost <= self.best_cost {
            self.best = Rc::clone(block);
            self.best_mark = reduction.mark();
            self.best_cost = cost;
            self.spent = 0.0;
        } else if cost > HOPELESS_RISE * self.best_cost && block.matrix.density() >= PACKED_DENSITY {
            self.spent = f64::INFINITY;
        }
    }
}

/// The current block is left out if it is the best one.
impl Encode for Rounds {
    fn encode(&self, out: &mut Encoder<'_>) {
        let current = self.current.as_ref().map(|block| Some(block).filter(|block| !Rc::ptr_eq(block, &self.best)));
        out.put(&(&self.best, current, self.goal, &self.paused));
        out.put(&(self.limit, self.best_mark, self.best_cost, self.ceiling, self.spent));
    }
}

impl Decode for Rounds {
    fn decode(input: &mut Decoder<'_>) -> Option<Self> {
        let (best, current, goal, paused): (Rc<Block>, Option<Option<Rc<Block>>>, _, _) = input.take()?;
        let current = current.map(|block| block.unwrap_or_else(|| Rc::clone(&best)));
        let (limit, best_mark, best_cost, ceiling, spent) = input.take()?;
        Some(Self { goal, best, current, paused, limit, best_mark, best_cost, ceiling, spent })
    }
}

fields!(Round { matrix, tally });
fields!(Lists { active, starts, began_sparse });
fields!(Tally { before, has_refused, has_combined });

impl Encode for Working {
    fn encode(&self, out: &mut Encoder<'_>) {
        match self {
            Self::Lists(lists) => out.put(&(0, lists)),
            Self::Narrow(packed) => out.put(&(1, packed)),
            Self::Wide(packed) => out.put(&(2, packed)),
        }
    }
}

impl Decode for Working {
    fn decode(input: &mut Decoder<'_>) -> Option<Self> {
        match input.take()? {
            0 => input.take().map(Self::Lists),
            1 => input.take().map(Self::Narrow),
            2 => input.take().map(Self::Wide),
            _ => None,
        }
    }
}
