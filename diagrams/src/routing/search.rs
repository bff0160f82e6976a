//! The cheapest way over the tracks, by A*. A state is a cell and the axis along which it was entered.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::tracks::{BEND, Cell, STEP, Tracks};
use crate::geometry::{GRID, Rect, point};

/// Where a line can begin or end.
#[derive(Clone, Copy, Debug)]
pub(super) struct Port {
    pub cell: Cell,
    /// The cells that lead straight to it from the side of a box.
    pub side: Option<[Cell; 2]>,
    /// The axis of those cells.
    pub axis: Option<usize>,
    pub cost: u32,
}

pub(super) struct Way {
    pub start: Port,
    /// From the start's cell to the end's.
    pub cells: Vec<Cell>,
    pub end: Port,
    pub cost: u32,
}

const UNSEEN: u8 = 0;
const START: u8 = 1;
/// Bits of a state's origin, for one that was reached from a neighbour.
const REACHED: u8 = 2;
const FORWARDS: u8 = 4;
const TURNED: u8 = 8;
const CLOSED: u8 = 16;

pub(super) struct Search {
    costs: Vec<u32>,
    origins: Vec<u8>,
    seen: Vec<u32>,
    /// Estimate, what of it is still to go, and state.
    queue: BinaryHeap<Reverse<(u32, u32, u32)>>,
    /// In sixteenths: how much the remaining distance is overrated, which trades beauty for speed.
    haste: u32,
    /// How many states it looks at before it gives up.
    patience: usize,
}

impl Search {
    pub fn new(tracks: &Tracks, lines: usize) -> Self {
        Self {
            costs: vec![0; 2 * tracks.len()],
            origins: vec![UNSEEN; 2 * tracks.len()],
            seen: Vec::new(),
            queue: BinaryHeap::new(),
            haste: 16 + (lines as u32 / 20).min(32),
            patience: usize::MAX,
        }
    }

    /// For a line that follows the pointer, and is routed properly once it is dropped.
    pub fn sketchy(tracks: &Tracks) -> Self {
        Self { haste: 48, patience: 3000, ..Self::new(tracks, 0) }
    }

    /// `bus` is the height at which the line would rather run sideways.
    pub fn cheapest(
        &mut self,
        tracks: &Tracks,
        starts: &[Port],
        ends: &[Port],
        target: Rect,
        bus: Option<f32>,
    ) -> Option<Way> {
        self.seen.drain(..).for_each(|state| self.origins[state as usize] = UNSEEN);
        self.queue.clear();
        let columns = tracks.columns;
        let ring = target.grown(2.0 * GRID);
        let (left, top) = tracks.place(ring.corner());
        let (right, bottom) = tracks.place(point(ring.right, ring.bottom));
        let (least, haste) = (ends.iter().map(|end| end.cost).min()?, self.haste);
        let remaining = |cell: Cell| {
            let (column, row) = (cell % columns, cell / columns);
            let across = left.saturating_sub(column) + column.saturating_sub(right);
            let down = top.saturating_sub(row) + row.saturating_sub(bottom);
            least
                + (across + down) * STEP * haste / 16
                + if across.min(down) > 0 { BEND } else { 0 }
        };
        let bus = bus.map(|height| tracks.place(point(ring.left, height)).1);

        for start in starts {
            for axis in start.axis.map_or(0..2, |axis| axis..axis + 1) {
                self.offer(2 * start.cell + axis as u32, start.cost, START, remaining(start.cell));
            }
        }
        let mut best: Option<(u32, u32, Port)> = None;
        while let Some(Reverse((estimate, to_go, state))) = self.queue.pop() {
            if best.is_some_and(|(cost, ..)| cost <= estimate) || self.seen.len() > self.patience {
                break;
            }
            if self.origins[state as usize] & CLOSED != 0 {
                continue;
            }
            self.origins[state as usize] |= CLOSED;
            let (cell, axis, cost) = (state / 2, state as usize % 2, self.costs[state as usize]);
            for &end in ends.iter().take_while(|_| to_go == least).filter(|end| end.cell == cell) {
                let total = cost + end.cost + if end.axis == Some(axis) { 0 } else { BEND };
                if best.is_none_or(|(cost, ..)| total < cost) {
                    best = Some((total, state, end));
                }
            }
            let off_bus = bus.map_or(0, |row| row.abs_diff(cell / columns).min(3));
            for (next, along, forwards) in [
                (cell + 1, 0, FORWARDS),
                (cell - 1, 0, 0),
                (cell + columns, 1, FORWARDS),
                (cell - columns, 1, 0),
            ] {
                let Some(step) = tracks.step(next, along) else { continue };
                let (bend, turned) = if along == axis { (0, 0) } else { (BEND, TURNED) };
                let cost = cost + step + bend + if along == 0 { off_bus } else { 0 };
                let origin = REACHED | forwards | turned;
                self.offer(2 * next + along as u32, cost, origin, remaining(next));
            }
        }
        let (cost, state, end) = best?;
        let (first, cells) = self.trace(state, columns);
        let fitting = starts.iter().filter(|start| {
            start.cell == first / 2 && start.axis.is_none_or(|axis| axis == first as usize % 2)
        });
        Some(Way { start: *fitting.min_by_key(|start| start.cost)?, cells, end, cost })
    }

    fn offer(&mut self, state: u32, cost: u32, origin: u8, remaining: u32) {
        let known = self.origins[state as usize];
        if known == UNSEEN {
            self.seen.push(state);
        } else if known & CLOSED != 0 || self.costs[state as usize] <= cost {
            return;
        }
        (self.costs[state as usize], self.origins[state as usize]) = (cost, origin);
        self.queue.push(Reverse((cost + remaining, remaining, state)));
    }

    /// The state at which the way to `state` began, and its cells.
    fn trace(&self, mut state: u32, columns: u32) -> (u32, Vec<Cell>) {
        let mut cells = vec![state / 2];
        while self.origins[state as usize] & REACHED != 0 {
            let (origin, axis) = (self.origins[state as usize], state % 2);
            let stride = if axis == 0 { 1 } else { columns };
            let cell = if origin & FORWARDS != 0 { state / 2 - stride } else { state / 2 + stride };
            state = 2 * cell + if origin & TURNED != 0 { 1 - axis } else { axis };
            cells.push(cell);
        }
        cells.reverse();
        (state, cells)
    }
}
