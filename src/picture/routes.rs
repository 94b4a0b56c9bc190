//! Bends the edges of a graph that has been laid out, so that none runs along another or through a third node.

use hashbrown::HashMap;

use super::layout::{Frame, Point};

/// A cubic Bézier curve.
#[derive(Clone, Copy)]
pub struct Route(pub [Point; 4]);

impl Route {
    pub fn at(&self, t: f64) -> Point {
        let ([a, b, c, d], s) = (self.0, 1.0 - t);
        a * (s * s * s) + b * (3.0 * s * s * t) + c * (3.0 * s * t * t) + d * (t * t * t)
    }

    pub fn samples(self) -> impl Iterator<Item = Point> {
        const COUNT: u32 = 40;
        (0..=COUNT).map(move |step| self.at(f64::from(step) / f64::from(COUNT)))
    }
}

/// One for each edge, from border to border.
pub fn routes(frames: &[Frame], edges: &[[usize; 2]]) -> Vec<Route> {
    /// By steps to one side or the other.
    const BENDS: [i32; 11] = [0, 1, -1, 2, -2, 3, -3, 4, -4, 5, -5];
    const CLEARANCE: f64 = 5.0;
    let mut taken: HashMap<[usize; 2], Vec<i32>> = HashMap::new();
    let mut route = |&[from, to]: &[usize; 2]| {
        let taken = taken.entry([from.min(to), from.max(to)]).or_default();
        if from == to {
            taken.push(0);
            return looped(frames, from, edges, taken.len());
        }
        let bent = |bend: i32| curve(frames[from], frames[to], if from < to { bend } else { -bend });
        let crossed = |bend: &i32| {
            let points: Vec<Point> = bent(*bend).samples().collect();
            let third = frames.iter().enumerate().filter(|(node, _)| ![from, to].contains(node));
            third.filter(|(_, frame)| points.iter().any(|&point| frame.contains(point, CLEARANCE))).count()
        };
        let bend = BENDS.into_iter().filter(|bend| !taken.contains(bend)).min_by_key(crossed).unwrap_or_default();
        taken.push(bend);
        bent(bend)
    };
    edges.iter().map(&mut route).collect()
}

/// Where a ray from the centre leaves the frame, whose corners count as round.
fn border(frame: Frame, towards: Point) -> Point {
    const AIR: f64 = 2.0;
    let direction = (towards - frame.centre).unit();
    let [x, y] = [direction.x / (frame.half.x + AIR), direction.y / (frame.half.y + AIR)];
    frame.centre + direction * (1.0 / (x.powi(4) + y.powi(4)).sqrt().sqrt())
}

fn curve(from: Frame, to: Frame, bend: i32) -> Route {
    const STEP: f64 = 22.0;
    let aside = (to.centre - from.centre).unit().across() * (STEP * f64::from(bend));
    let control = (from.centre + to.centre) * 0.5 + aside;
    let [start, end] = if bend == 0 {
        [border(from, to.centre), border(to, from.centre)]
    } else {
        [from, to].map(|own| border(own, control))
    };
    let control = (start + end) * 0.5 + aside;
    Route([start, start + (control - start) * (2.0 / 3.0), end + (control - end) * (2.0 / 3.0), end])
}

/// It points away from the node's neighbours, and each further one of a node is larger.
fn looped(frames: &[Frame], node: usize, edges: &[[usize; 2]], number: usize) -> Route {
    let (frame, up) = (frames[node], Point { x: 0.0, y: -0.1 });
    let ends = edges.iter().filter(|ends| ends.contains(&node)).flatten();
    let outward = ends.fold(up, |sum, &other| sum + (frame.centre - frames[other].centre).unit()).unit();
    let (foot, reach) = (border(frame, frame.centre + outward), 14.0 + 10.0 * number as f64);
    let [start, end] = [1.0, -1.0].map(|side| border(frame, foot + outward.across() * (6.0 * side)));
    let [out, back] = [1.0, -1.0].map(|side| foot + (outward + outward.across() * (0.7 * side)) * reach);
    Route([start, out, back, end])
}
