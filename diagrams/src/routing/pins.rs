//! Wires between pins: from the right side of one box to the left sides of others.

use super::search::{Port, Search};
use super::tracks::Tracks;
use super::{Route, corners};
use crate::geometry::{GRID, Point, Rect, point, segments, snap};

/// How far around its pins a wire looks for a way, at first and if that fails.
const MARGINS: [f32; 2] = [140.0, 800.0];
/// In a larger area the search takes a good way, and not the best.
const MOST_CELLS_WITHOUT_HASTE: usize = 20_000;
/// The stretch at a pin on which a wire does not turn.
const STUB: Point = point(2.0 * GRID, 0.0);

pub(crate) struct Surroundings<'a> {
    pub boxes: &'a [Rect],
    pub others: Vec<&'a [Point]>,
    /// The wires that already lead away from the same pin, and may be branched off.
    pub own: Vec<&'a [Point]>,
    /// Whether speed counts for more than the way.
    pub is_sketch: bool,
}

/// A whole way from the start to each end.
pub(crate) fn route_pins(start: Point, ends: &[Point], around: &Surroundings) -> Vec<Vec<Point>> {
    let mut ways: Vec<Option<Vec<Point>>> = vec![None; ends.len()];
    let mut order: Vec<usize> = (0..ends.len()).collect();
    order.sort_by_key(|&index| (ends[index] - start).steps() as u32);
    for index in order {
        let own: Vec<&[Point]> =
            around.own.iter().copied().chain(ways.iter().flatten().map(Vec::as_slice)).collect();
        let mut margins =
            MARGINS.into_iter().take(if around.is_sketch { 1 } else { MARGINS.len() });
        let found = margins.find_map(|margin| search(start, ends[index], margin, &own, around));
        ways[index] = Some(found.unwrap_or_else(|| elbow(start, ends[index])));
    }
    ways.into_iter().flatten().collect()
}

fn search(
    start: Point,
    end: Point,
    margin: f32,
    own: &[&[Point]],
    around: &Surroundings,
) -> Option<Vec<Point>> {
    let area = Rect::spanning(start, end).grown(margin);
    let near: Vec<Rect> = around.boxes.iter().copied().filter(|rect| rect.overlaps(area)).collect();
    let mut tracks = Tracks::within(area, &near)?;
    for (net, lines) in [around.others.as_slice(), own].into_iter().enumerate() {
        for part in lines.iter().flat_map(|line| segments(line)).filter(|part| part.overlaps(area))
        {
            let branch = vec![part.corner(), part.corner() + part.size()];
            tracks.occupy(&Route { branch, ..Route::default() }, net);
        }
    }
    let port = |at: Point| {
        tracks.step(tracks.cell(at), 0).map(|_| Port {
            cell: tracks.cell(at),
            side: None,
            axis: Some(0),
            cost: 0,
        })
    };
    let (first, last) = (start + STUB, end - STUB);
    let ends = [port(last).or_else(|| port(end - STUB.scaled(0.5)))?];
    let mut starts: Vec<Port> =
        port(first).or_else(|| port(start + STUB.scaled(0.5))).into_iter().collect();
    let forks = own
        .iter()
        .flat_map(|line| crossings(line).skip(2).take(crossings(line).count().saturating_sub(3)));
    starts.extend(
        forks
            .filter(|&at| area.grown(-GRID).contains(at))
            .filter_map(|at| tracks.fork(tracks.cell(at), 1)),
    );
    let mut search = match around.is_sketch {
        true => Search::sketchy(&tracks),
        false => {
            Search::new(&tracks, if tracks.len() < MOST_CELLS_WITHOUT_HASTE { 0 } else { 200 })
        }
    };
    let found = search.cheapest(&tracks, &starts, &ends, Rect::spanning(last, last), None)?;
    let fork = tracks.point(found.start.cell);
    let shared = own
        .iter()
        .find_map(|line| Some(crossings(line).take(crossings(line).position(|at| at == fork)?)));
    let way = std::iter::once(start).chain(shared.into_iter().flatten().skip(1));
    Some(corners(way.chain(found.cells.iter().map(|&cell| tracks.point(cell))).chain([end])))
}

/// Every crossing of the grid on a line.
fn crossings(line: &[Point]) -> impl Iterator<Item = Point> + '_ {
    let inner = line.windows(2).flat_map(|pair| {
        let (from, along) = (pair[0], pair[1] - pair[0]);
        (1..=(along.steps() / GRID) as u32)
            .map(move |step| (from + along.direction().scaled(step as f32 * GRID)).snapped())
    });
    line.first().copied().into_iter().chain(inner)
}

/// For when boxes leave no way free, as while one is dragged over another.
fn elbow(start: Point, end: Point) -> Vec<Point> {
    let (first, last, middle) =
        (start + STUB.scaled(0.5), end - STUB.scaled(0.5), snap((start.y + end.y) / 2.0));
    corners([start, first, point(first.x, middle), point(last.x, middle), last, end].into_iter())
}
