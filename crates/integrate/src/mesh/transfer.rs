//! Copying cells from the fields of all ranks into other fields of all ranks.

use super::copying::{Overlap, copy_row};
use super::index_box::IndexBox;
use super::part::Part;
use super::ranks::Ranks;
use super::region::Region;
use super::threads::Threads;

/// The boxes that go to another rank or come from it, one after another in each row.
#[derive(Debug)]
struct Message {
    rank: usize,
    cells: usize,
    overlaps: Vec<Overlap>,
    values: Vec<f64>,
}

/// The plan of such a copy, which serves as long as the regions stay. A cell that no rank gives keeps its value.
#[derive(Debug)]
pub(crate) struct Transfer {
    ranks: Option<&'static dyn Ranks>,
    /// What this rank gives itself.
    kept: Vec<Overlap>,
    sends: Vec<Message>,
    receives: Vec<Message>,
}

impl Message {
    /// That of the cells which a region of this rank has in common with the `boxes` of another `rank`. Both list them alike.
    fn new(rank: usize, own: &Region, boxes: &[IndexBox], is_sent: bool) -> Self {
        let common = boxes
            .iter()
            .flat_map(|&cells| own.meeting(cells).map(move |own| (own.0.intersection(cells), own)));
        let (mut common, mut cells) = (Vec::from_iter(common), 0);
        common.sort_unstable_by_key(|(cells, _)| cells.lower);
        let overlap = |(piece, own): (IndexBox, (IndexBox, usize))| {
            let listed = (piece, cells);
            cells += piece.count();
            if is_sent {
                Overlap::new(piece, own, listed)
            } else {
                Overlap::new(piece, listed, own)
            }
        };
        let overlaps = common.into_iter().map(overlap).collect();
        Self { rank, cells, overlaps, values: Vec::new() }
    }
}

impl Transfer {
    /// That `from` one region of each rank of a `part` `to` another. No two ranks give the same cell. Collective.
    ///
    /// All ranks learn the bounds of each other's regions, and only those whose bounds meet compare their boxes.
    pub(crate) fn new(part: &Part, from: &Region, to: &Region) -> Self {
        let (ranks, kept) = (part.ranks().filter(|_| part.is_shared()), Overlap::all(from, to));
        let mut transfer = Self { ranks, kept, sends: Vec::new(), receives: Vec::new() };
        let Some(ranks) = ranks else { return transfer };
        let own = [from, to].map(Region::bounds);
        let mut bounds = vec![[[[0; 3]; 2]; 2]; part.sharers()];
        bounds[part.rank()] = own.map(|own| own.corners().map(|corner| corner.map(|k| k as i64)));
        ranks.add(bounds.as_flattened_mut().as_flattened_mut().as_flattened_mut());

        let (mut peers, mut lists, mut counts) = (Vec::new(), Vec::new(), Vec::new());
        for (rank, theirs) in bounds.into_iter().enumerate().filter(|own| own.0 != part.rank()) {
            let theirs = theirs.map(|own| IndexBox::between(own.map(|k| k.map(|k| k as isize))));
            let common = [own[0].intersection(theirs[1]), own[1].intersection(theirs[0])];
            if common.iter().any(|cells| cells.count() > 0) {
                let boxes = [0, 1].map(|k| Vec::from_iter([from, to][k].boxes_within(common[k])));
                let corners = boxes.iter().flatten().flat_map(|own| own.corners());
                peers.push(rank);
                lists.push(Vec::from_iter(corners.flatten().map(|index| index as f64)));
                counts.push(boxes.map(|boxes| boxes.len() as f64).to_vec());
            }
        }
        let counts = swapped(ranks, &peers, &counts, |_| 2);
        let lists = swapped(ranks, &peers, &lists, |k| 6 * (counts[k][0] + counts[k][1]) as usize);
        for ((rank, counts), list) in peers.into_iter().zip(counts).zip(lists) {
            let boxes = Vec::from_iter(IndexBox::listed(&list));
            let (given, wanted) = boxes.split_at(counts[0] as usize);
            transfer.sends.push(Message::new(rank, from, wanted, true));
            transfer.receives.push(Message::new(rank, to, given, false));
        }
        transfer.sends.retain(|message| message.cells > 0);
        transfer.receives.retain(|message| message.cells > 0);
        transfer
    }

    /// Fills the rows `to`. It can `read` a row of this rank, from a place on, into a line. Collective.
    pub(crate) fn run<'a>(
        &mut self,
        threads: &Threads,
        to: impl IntoIterator<Item = &'a mut [f64]>,
        read: impl Fn(usize, usize, &mut [f64]) + Sync,
    ) {
        let (mut rows, Self { ranks, kept, sends, receives }) = (Vec::from_iter(to), self);
        let fill = |overlaps: &[Overlap], row: usize, to: &mut [f64]| {
            overlaps.iter().for_each(|own| own.write(to, |first, line| read(row, first, line)));
        };
        if let Some(ranks) = ranks.filter(|_| !rows.is_empty()) {
            for Message { cells, values, .. } in sends.iter_mut().chain(&mut *receives) {
                values.resize(rows.len() * *cells, 0.0);
            }
            for Message { cells, overlaps, values, .. } in &mut *sends {
                values.chunks_mut(*cells).enumerate().for_each(|(row, to)| fill(overlaps, row, to));
            }
            ranks.exchange(
                &Vec::from_iter(sends.iter().map(|own| (own.rank, &own.values[..]))),
                &mut Vec::from_iter(receives.iter_mut().map(|own| (own.rank, &mut own.values[..]))),
            );
        }
        for Message { cells, overlaps, values, .. } in &*receives {
            rows.iter_mut()
                .zip(values.chunks(*cells))
                .for_each(|(to, from)| copy_row(overlaps, to, from));
        }
        threads
            .write_rows(rows.into_iter(), kept.len(), |row, some, to| fill(&kept[some], row, to));
    }

    /// The same `from` some rows as they are.
    pub(crate) fn copy<'a>(
        &mut self,
        threads: &Threads,
        to: impl IntoIterator<Item = &'a mut [f64]>,
        from: impl IntoIterator<Item = &'a [f64]>,
    ) {
        let from = Vec::from_iter(from);
        self.run(threads, to.into_iter().take(from.len()), |row, first, line| {
            line.copy_from_slice(&from[row][first..][..line.len()]);
        });
    }
}

/// What each of the `peers` gives for its one of the `lists`. Each answer has a known `length`.
fn swapped(
    ranks: &dyn Ranks,
    peers: &[usize],
    lists: &[Vec<f64>],
    length: impl Fn(usize) -> usize,
) -> Vec<Vec<f64>> {
    let mut answers = Vec::from_iter((0..peers.len()).map(|peer| vec![0.0; length(peer)]));
    ranks.exchange(
        &Vec::from_iter(peers.iter().copied().zip(lists.iter().map(Vec::as_slice))),
        &mut Vec::from_iter(peers.iter().copied().zip(answers.iter_mut().map(Vec::as_mut_slice))),
    );
    answers
}
