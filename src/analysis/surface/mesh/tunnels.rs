//! Where the tunnels of a closed mesh are: a short ring of edges at each, the smallest first.
//!
//! Each edge gets a signature, such that those along a ring cancel exactly if the ring bounds a patch of the surface
//! (Busaryev et al. 2012, with random bits in place of one for each tunnel). Searches of doubling reach then look for
//! rings whose signatures are no sum of those found before.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::Mesh;
use super::topology::{Lists, Marks};

/// Among so many random signatures of 128 bits, one is a sum of others once in 2^28 meshes.
const MOST_RINGED_TUNNELS: usize = 100;
const FIRST_REACH_EDGES: u32 = 3;

type Signature = u128;

/// The vertices of each ring. `count` is the mesh's genus.
pub(super) fn tunnel_rings(mesh: &Mesh, count: usize) -> Vec<Vec<u32>> {
    let (count, mut rings, mut basis) = (count.min(MOST_RINGED_TUNNELS), Vec::new(), Vec::new());
    if count == 0 {
        return rings;
    }
    let (mut search, vertex_count) = (Search::new(mesh), mesh.vertices.len() as u32);
    // Every ring that bounds nothing has an edge with a signature.
    let seeds = Vec::from_iter((0..vertex_count).filter(|&vertex| search.has_signature_at(vertex)));
    let reaches = std::iter::successors(Some(FIRST_REACH_EDGES), |reach| reach.checked_mul(2));
    for reach in reaches.take_while(|&reach| reach < 2 * vertex_count) {
        let mut is_covered = vec![false; vertex_count as usize];
        for &seed in &seeds {
            while !is_covered[seed as usize] && !search.is_ringed[seed as usize] {
                let Some((first, _)) = search.ring_near(seed, reach, &basis) else {
                    search.near(reach / 3).for_each(|vertex| is_covered[vertex as usize] = true);
                    break;
                };
                // Where the ring closed, it hugs the tunnel. Seen from there, it does so all round.
                let Some((ring, signature)) = search.ring_near(first[0], 2 * reach, &basis) else { break };
                // A ring that crosses this one would belong to the same tunnel.
                ring.iter().for_each(|&vertex| search.is_ringed[vertex as usize] = true);
                basis.push(signature);
                rings.push(ring);
                if rings.len() == count {
                    return rings;
                }
            }
        }
    }
    rings
}

/// A breadth-first search over the edges.
struct Search {
    /// From each vertex: the other end, and the half edge's number, which is three times its triangle's plus its side.
    edges: Lists<[u32; 2]>,
    signatures: Vec<Signature>,
    is_ringed: Vec<bool>,
    reached: Marks,
    order: Vec<u32>,
    ways: Vec<Way>,
}

/// From the search's start to a vertex.
#[derive(Clone, Copy, Default)]
struct Way {
    previous: u32,
    edge_count: u32,
    signature: Signature,
}

impl Search {
    fn new(mesh: &Mesh) -> Self {
        let count = mesh.vertices.len();
        let edges = Lists::around(count, &mesh.triangles, |number, [from, to, _]| {
            let side = mesh.triangles[number as usize].iter().position(|&corner| corner == from).unwrap_or(0);
            [to, 3 * number + side as u32]
        });
        let (signatures, ways) = (signatures(mesh, &edges), vec![Way::default(); count]);
        Self { edges, signatures, is_ringed: vec![false; count], reached: Marks::new(count), order: Vec::new(), ways }
    }

    fn has_signature_at(&self, vertex: u32) -> bool {
        self.edges.of(vertex).iter().any(|&[_, edge]| self.signatures[edge as usize] != 0)
    }

    /// What the last search has reached by so many edges.
    fn near(&self, reach: u32) -> impl Iterator<Item = u32> {
        self.order.iter().copied().take_while(move |&vertex| self.ways[vertex as usize].edge_count <= reach)
    }

    /// The first new ring, which begins where it closes, and its signature less those of `basis`.
    fn ring_near(&mut self, start: u32, reach: u32, basis: &[Signature]) -> Option<(Vec<u32>, Signature)> {
        self.reached.clear();
        self.reached.insert(start);
        (self.order, self.ways[start as usize]) = (vec![start], Way::default());
        for next in 0.. {
            let from = *self.order.get(next)?;
            let way = Some(self.ways[from as usize]).filter(|way| way.edge_count <= reach)?;
            for &[to, edge] in self.edges.of(from).iter().filter(|[to, _]| !self.is_ringed[*to as usize]) {
                let signature = way.signature ^ self.signatures[edge as usize];
                if self.reached.insert(to) {
                    self.ways[to as usize] = Way { previous: from, edge_count: way.edge_count + 1, signature };
                    self.order.push(to);
                } else if signature != self.ways[to as usize].signature {
                    let whole = signature ^ self.ways[to as usize].signature;
                    let new = basis.iter().fold(whole, |rest, known| rest.min(rest ^ known));
                    if new != 0 {
                        return Some((self.ring_through([from, to]), new));
                    }
                }
            }
        }
        None
    }

    /// Both ways back, up to where they meet.
    fn ring_through(&self, mut ends: [u32; 2]) -> Vec<u32> {
        let mut ring = Vec::new();
        while ends[0] != ends[1] {
            let [first, second] = ends.map(|end| self.ways[end as usize].edge_count);
            let further = &mut ends[usize::from(second > first)];
            ring.push(std::mem::replace(further, self.ways[*further as usize].previous));
        }
        ring.push(ends[0]);
        ring
    }
}

/// For each half edge. A tree of edges has none, and a tree of triangles that crosses none of those has what makes each
/// triangle's sum zero. The edges that are left over, two for each tunnel, have random ones (Eppstein 2003).
fn signatures(mesh: &Mesh, edges: &Lists<[u32; 2]>) -> Vec<Signature> {
    let mut twins = vec![0; 3 * mesh.triangles.len()];
    for (from, own) in (0..).zip(edges.iter()) {
        for &[to, edge] in own {
            twins[edge as usize] = edges.of(to).iter().find(|back| back[0] == from).map_or(edge, |back| back[1]);
        }
    }
    let mut is_left_over = vec![true; twins.len()];
    let mut take = |tree: &[u32]| {
        tree.iter().flat_map(|&edge| [edge, twins[edge as usize]]).for_each(|edge| is_left_over[edge as usize] = false);
        is_left_over.clone()
    };
    let is_free = take(&forest(mesh.vertices.len(), |vertex| edges.of(vertex).iter().copied()));
    let across = |edge: u32| is_free[edge as usize].then(|| [twins[edge as usize] / 3, twins[edge as usize]]);
    let entrances = forest(mesh.triangles.len(), |triangle| (3 * triangle..3 * triangle + 3).filter_map(across));
    let of_edge =
        |(edge, is_left_over): (u32, bool)| if is_left_over { random(edge.min(twins[edge as usize])) } else { 0 };
    let mut signatures = Vec::from_iter((0..).zip(take(&entrances)).map(of_edge));
    for edge in entrances.into_iter().rev().map(|edge| edge as usize) {
        let sum = signatures[edge / 3 * 3..][..3].iter().fold(0, |sum, signature| sum ^ signature);
        (signatures[edge], signatures[twins[edge] as usize]) = (sum, sum);
    }
    signatures
}

/// The links by which a breadth-first search first reaches each node. `links` gives a node's neighbours and their links.
fn forest<I: Iterator<Item = [u32; 2]>>(count: usize, links: impl Fn(u32) -> I) -> Vec<u32> {
    let (mut reached, mut queue, mut used) = (Marks::new(count), std::collections::VecDeque::new(), Vec::new());
    for root in 0..count as u32 {
        queue.extend(reached.insert(root).then_some(root));
        while let Some(node) = queue.pop_front() {
            for [next, link] in links(node).filter(|&[next, _]| reached.insert(next)) {
                queue.push_back(next);
                used.push(link);
            }
        }
    }
    used
}

fn random(seed: u32) -> Signature {
    let half = |which: bool| {
        let mut hasher = DefaultHasher::new();
        (seed, which).hash(&mut hasher);
        Signature::from(hasher.finish())
    };
    half(false) << 64 | half(true)
}
