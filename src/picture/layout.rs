//! Places the nodes of a graph, the same on every run.
//!
//! Each connected part is laid out by stress majorisation (Gansner, Koren and North), which makes distances on the page
//! follow those in the graph. The crates for layout draw in layers, and that suits neither colourings nor other symmetric
//! relations.

use std::collections::VecDeque;
use std::ops::{Add, Mul, Sub};

#[derive(Clone, Copy, Debug, Default)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

impl Point {
    pub fn length(self) -> f64 {
        (self.x * self.x + self.y * self.y).sqrt()
    }

    pub fn unit(self) -> Point {
        self * (1.0 / self.length().max(f64::EPSILON))
    }

    /// Turned by a quarter.
    pub fn across(self) -> Point {
        Point { x: self.y, y: -self.x }
    }

    pub fn dot(self, other: Point) -> f64 {
        self.x * other.x + self.y * other.y
    }
}

impl Add for Point {
    type Output = Point;

    fn add(self, other: Point) -> Point {
        Point { x: self.x + other.x, y: self.y + other.y }
    }
}

impl Sub for Point {
    type Output = Point;

    fn sub(self, other: Point) -> Point {
        self + other * -1.0
    }
}

impl Mul<f64> for Point {
    type Output = Point;

    fn mul(self, factor: f64) -> Point {
        Point { x: self.x * factor, y: self.y * factor }
    }
}

/// The box of a node.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub centre: Point,
    /// From the centre to a corner.
    pub half: Point,
}

impl Frame {
    pub fn contains(&self, point: Point, margin: f64) -> bool {
        (point.x - self.centre.x).abs() < self.half.x + margin && (point.y - self.centre.y).abs() < self.half.y + margin
    }
}

const GAP: f64 = 26.0;
const PAGE_WIDTH: f64 = 760.0;

/// Moves the frames so that none overlap. The parts come in rows, in the order of their first nodes.
pub fn arrange(frames: &mut [Frame], edges: &[[usize; 2]]) {
    let hops = hops(frames.len(), edges);
    let (mut corner, mut row_height) = (Point::default(), 0.0_f64);
    let firsts = (0..frames.len()).filter(|&node| hops[node][..node].iter().all(Option::is_none));
    for first in firsts {
        let nodes: Vec<usize> = (0..frames.len()).filter(|&node| hops[first][node].is_some()).collect();
        let distances: Vec<Vec<f64>> =
            nodes.iter().map(|&a| nodes.iter().flat_map(|&b| hops[a][b]).map(f64::from).collect()).collect();
        let mut own: Vec<Frame> = nodes.iter().map(|&node| frames[node]).collect();
        spread(&mut own, &best_layout(&distances));
        // A loop needs room beside its node.
        let reach =
            |node: usize| if edges.contains(&[node, node]) { Point { x: GAP, y: GAP } } else { Point::default() };
        let corners =
            |(&node, frame): (&usize, &Frame)| [-1.0, 1.0].map(|side| frame.centre + (frame.half + reach(node)) * side);
        let (low, high) = bounds(nodes.iter().zip(&own).flat_map(corners));
        if corner.x > 0.0 && corner.x + high.x - low.x > PAGE_WIDTH {
            (corner, row_height) = (Point { x: 0.0, y: corner.y + row_height + GAP }, 0.0);
        }
        for (&node, frame) in nodes.iter().zip(own) {
            frames[node].centre = frame.centre - low + corner;
        }
        corner.x += high.x - low.x + GAP;
        row_height = row_height.max(high.y - low.y);
    }
}

/// The two corners of the box around some points.
pub fn bounds(mut points: impl Iterator<Item = Point>) -> (Point, Point) {
    let first = points.next().unwrap_or_default();
    points.fold((first, first), |(low, high), Point { x, y }| {
        (Point { x: low.x.min(x), y: low.y.min(y) }, Point { x: high.x.max(x), y: high.y.max(y) })
    })
}

/// The length of the shortest path between any two nodes, whichever way the edges go.
fn hops(count: usize, edges: &[[usize; 2]]) -> Vec<Vec<Option<u32>>> {
    let mut neighbours = vec![Vec::new(); count];
    for &[a, b] in edges {
        neighbours[a].push(b);
        neighbours[b].push(a);
    }
    let from = |start: usize| {
        let (mut hops, mut queue) = (vec![None; count], VecDeque::from([(start, 0)]));
        while let Some((node, distance)) = queue.pop_front() {
            if hops[node].is_none() {
                hops[node] = Some(distance);
                queue.extend(neighbours[node].iter().map(|&next| (next, distance + 1)));
            }
        }
        hops
    };
    (0..count).map(from).collect()
}

/// Of several random starts, the one that ends with the least stress, with its long side level.
fn best_layout(distances: &[Vec<f64>]) -> Vec<Point> {
    const STARTS: usize = 12;
    const ROUNDS: usize = 120;
    let mut rng = fastrand::Rng::with_seed(1);
    let mut attempt = |_| {
        let mut points: Vec<Point> = distances.iter().map(|_| Point { x: rng.f64(), y: rng.f64() }).collect();
        for _ in 0..ROUNDS {
            relax(&mut points, distances);
        }
        (stress(&points, distances), points)
    };
    let (_, best) = (0..STARTS).map(&mut attempt).min_by(|a, b| a.0.total_cmp(&b.0)).expect("there are starts");
    let spans = best.iter().flat_map(|&a| best.iter().map(move |&b| b - a));
    let longest = spans.max_by(|a, b| a.length().total_cmp(&b.length())).unwrap_or_default().unit();
    let turned = |sign: f64| {
        best.iter().map(|&point| Point { x: sign * point.dot(longest), y: point.dot(longest.across()) }).collect()
    };
    // The first element goes to the left of the last.
    turned(if (best[best.len() - 1] - best[0]).dot(longest) < 0.0 { -1.0 } else { 1.0 })
}

/// Moves each point to where the others would have it, the nearer ones counting more.
fn relax(points: &mut [Point], distances: &[Vec<f64>]) {
    for (node, own) in distances.iter().enumerate().filter(|_| distances.len() > 1) {
        let (mut sum, mut weights) = (Point::default(), 0.0);
        for (&other, &distance) in points.iter().zip(own).filter(|(_, distance)| **distance > 0.0) {
            let weight = 1.0 / (distance * distance);
            sum = sum + (other + (points[node] - other).unit() * distance) * weight;
            weights += weight;
        }
        points[node] = sum * (1.0 / weights);
    }
}

fn stress(points: &[Point], distances: &[Vec<f64>]) -> f64 {
    let pairs = (0..points.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    pairs.map(|(a, b)| ((points[a] - points[b]).length() / distances[a][b] - 1.0).powi(2)).sum()
}

/// Scales a layout to the size of its nodes, and pushes those apart that still overlap.
fn spread(frames: &mut [Frame], layout: &[Point]) {
    const LEAST_EDGE: f64 = 52.0;
    const MOST_PUSHES: usize = 500;
    let pairs: Vec<(usize, usize)> = (0..frames.len()).flat_map(|a| (0..a).map(move |b| (a, b))).collect();
    let mean = frames.iter().fold(Point::default(), |sum, frame| sum + frame.half) * (2.0 / frames.len() as f64);
    // In a dense graph, many nodes lie within the length of one edge.
    let nearest =
        |a: usize| (0..layout.len()).filter(|&b| b != a).map(|b| (layout[a] - layout[b]).length()).fold(1.0, f64::min);
    let spacing = ((0..layout.len()).map(nearest).sum::<f64>() / layout.len() as f64).max(0.2);
    for (frame, point) in frames.iter_mut().zip(layout) {
        frame.centre =
            Point { x: point.x * (mean.x + LEAST_EDGE), y: point.y * (mean.y + LEAST_EDGE) } * (1.0 / spacing);
    }
    for _ in 0..MOST_PUSHES {
        let mut is_clear = true;
        for &(a, b) in &pairs {
            let (apart, needed) = (frames[a].centre - frames[b].centre, frames[a].half + frames[b].half);
            let [x, y] = [needed.x + GAP - apart.x.abs(), needed.y + GAP - apart.y.abs()];
            if x > 1.0 && y > 1.0 {
                let push = if x < y {
                    Point { x: x.copysign(apart.x), y: 0.0 }
                } else {
                    Point { x: 0.0, y: y.copysign(apart.y) }
                };
                frames[a].centre = frames[a].centre + push * 0.5;
                frames[b].centre = frames[b].centre - push * 0.5;
                is_clear = false;
            }
        }
        if is_clear {
            return;
        }
    }
}
