//! A tree of boxes over a mesh's triangles, in Morton order.

use glam::Vec3;

const LEAF_TRIANGLES: usize = 6;

/// The least and the greatest coordinates.
pub(super) type Extent = [Vec3; 2];

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub extent: Extent,
    /// A leaf's first place in the order, or a branch's second child. Its first child follows it.
    pub link: u32,
    /// Zero in a branch.
    pub triangle_count: u32,
}

pub(super) struct Tree {
    /// The triangles' numbers, leaf by leaf.
    pub order: Vec<u32>,
    pub nodes: Vec<Node>,
}

pub(super) fn extent_of([a, b, c]: [Vec3; 3]) -> Extent {
    [a.min(b).min(c), a.max(b).max(c)]
}

pub(super) fn union([low, high]: Extent, [other_low, other_high]: Extent) -> Extent {
    [low.min(other_low), high.max(other_high)]
}

#[inline]
pub(super) fn overlap([low, high]: Extent, [other_low, other_high]: Extent) -> bool {
    (low.cmple(other_high) & other_low.cmple(high)).all()
}

impl Tree {
    pub fn new(count: usize, extent_of: &dyn Fn(usize) -> Extent) -> Self {
        let [low, high] = (0..count).map(extent_of).reduce(union).unwrap_or_default();
        let cells_per_mm = 1023.0 / (high - low).max_element().max(1e-6);
        let key = |number: usize| {
            let [first, last] = extent_of(number);
            let [x, y, z] = ((first.midpoint(last) - low) * cells_per_mm).as_uvec3().to_array().map(spread);
            u64::from(x | y << 1 | z << 2) << 32 | number as u64
        };
        let mut keys = Vec::from_iter((0..count).map(key));
        keys.sort_unstable();
        let mut tree = Self { order: keys.iter().map(|&key| key as u32).collect(), nodes: Vec::new() };
        if count > 0 {
            tree.add_node(&keys, 0, extent_of);
        }
        tree
    }

    /// Parts the keys at their highest bit that differs, so the tree is at most 64 deep.
    fn add_node(&mut self, keys: &[u64], first: usize, extent_of: &dyn Fn(usize) -> Extent) -> Extent {
        let place = self.nodes.len();
        let mut node = Node { extent: [Vec3::MAX, Vec3::MIN], link: first as u32, triangle_count: keys.len() as u32 };
        self.nodes.push(node);
        if keys.len() <= LEAF_TRIANGLES {
            node.extent = keys.iter().map(|&key| extent_of(key as u32 as usize)).fold(node.extent, union);
        } else {
            let bit = 1 << (keys[0] ^ keys[keys.len() - 1]).ilog2();
            let (lower, upper) = keys.split_at(keys.partition_point(|key| key & bit == 0));
            let one = self.add_node(lower, first, extent_of);
            let link = self.nodes.len() as u32;
            node = Node {
                extent: union(one, self.add_node(upper, first + lower.len(), extent_of)),
                link,
                triangle_count: 0,
            };
        }
        self.nodes[place] = node;
        node.extent
    }

    /// The triangles of every leaf whose box touches this one.
    #[inline]
    pub fn for_each_near(&self, extent: Extent, mut visit: impl FnMut(usize)) {
        let (mut pending, mut count) = ([0u32; 66], usize::from(!self.nodes.is_empty()));
        while count > 0 {
            count -= 1;
            let (place, node) = (pending[count], &self.nodes[pending[count] as usize]);
            match node.triangle_count as usize {
                _ if !overlap(node.extent, extent) => {}
                0 => (pending[count], pending[count + 1], count) = (node.link, place + 1, count + 2),
                triangles => self.order[node.link as usize..][..triangles].iter().for_each(|&it| visit(it as usize)),
            }
        }
    }
}

/// Puts two zeros after each of ten bits.
fn spread(bits: u32) -> u32 {
    let steps = [(16, 0x0300_00ff), (8, 0x0300_f00f), (4, 0x030c_30c3), (2, 0x0924_9249)];
    steps.into_iter().fold(bits, |bits, (shift, mask)| (bits | bits << shift) & mask)
}
