// Marching cubes over the blocks that the level crosses: classify, count, (scan,) number, emit.
//
// Points are voxels shifted by one, so that a layer of points outside the volume closes the surface. A block owns
// 8 x 8 x 8 points, with the cell and the three edges that start at each. Most threads take a tile: one of a block's
// eight layers. In src/analysis/surface, mesh/cases.rs numbers the corners, edges and faces, and extract/window.rs does
// the same arithmetic serially.
//
// The loops test at their ends: threads in lockstep would otherwise run once more through a body that none of them
// needs. They mask and multiply where they could shift, which software adapters do one thread at a time.
//
// Options: CROPPED, MASKED.

#include shared/dispatch.wgsl
#include marching_cubes/left_out.wgsl
#include marching_cubes/cells.wgsl
#include marching_cubes/vertices.wgsl
#include marching_cubes/triangles.wgsl

struct Slab {
    column_step: vec3f,
    level: f32,
    row_step: vec3f,
    is_mirrored: u32,
    size: vec3f,
    // Blocks and vertex sources count their planes of points from this one.
    first_plane: f32,
    // Point 0 in the texture, and the step from one point to the next.
    first_texel: vec3f,
    // The blocks after these are the next slab's first layer. Only their vertices are used here.
    own_blocks: u32,
    texel: vec3f,
    blocks_in_row: u32,
    crop_min: vec3f,
    // Values are multiplied by this, so that the inside is always above the level.
    sign: f32,
    crop_max: vec3f,
    // Vertices keep this share of an edge away from its ends, so that values equal to the level neither
    // merge two of them nor leave a triangle without area.
    end_gap: f32,
    blocks_in_layer: u32,
    // The step from one column to the next in `left_out`.
    left_out_texel: f32,
    // The next number below the level, as the voxels have it.
    below_level: f32,
}

@group(0) @binding(0) var<uniform> slab: Slab;
@group(0) @binding(1) var volume: texture_3d<f32>;
// Unlike a load, a sample needs no test of its bounds.
@group(0) @binding(2) var unfiltered: sampler;
// The crossed blocks, as ten bits of x, ten of y, and z.
@group(0) @binding(3) var<storage> blocks: array<u32>;
// For each block of the slab, its place among the crossed ones.
@group(0) @binding(4) var<storage> slots: array<u32>;
@group(0) @binding(5) var<storage> cases: array<u32>;
// Each slice's origin and its depth along the normal, with one more before the first and after the last.
@group(0) @binding(6) var<storage> origins: array<vec4f>;
// For each row of each slice, the first column inside the crop box and the one after the last.
@group(0) @binding(7) var<storage> spans: array<vec2i>;
// For each block, 9 x 9 rows of nine bits: which points are inside.
@group(0) @binding(8) var<storage, read_write> insides: array<u32>;
@group(0) @binding(9) var<storage, read_write> tiles: array<Tile>;
// For each tile its vertices and triangles; after the scan, the index of the first of each.
@group(0) @binding(10) var<storage, read_write> counts: array<vec2u>;
// For each row of points and each axis: the index of the first vertex on those edges, and a mark for each that has one.
@group(0) @binding(11) var<storage, read_write> edge_rows: array<u32>;
@group(0) @binding(12) var left_out: texture_3d<f32>;
// `number` writes each vertex's cell and edges here, and `emit_vertices` replaces them by its position and normal.
@group(0) @binding(13) var<storage, read_write> vertices: array<vec4u>;
@group(0) @binding(14) var<storage, read_write> triangles: array<array<u32, 3>>;

// The cells that the surface passes through. An entry has its case's body, its row from bit 16, and its column's mark.
struct Tile {
    // The cells with ambiguous faces come last.
    first_ambiguous: u32,
    cells: array<u32, 64>,
}

// The eight columns of a row each have a bit in a word's highest byte.
const FIRST_MARK = 0x1000000u;
const LOW_HALF = 0xffffu;
const HIGH_ONE = 0x10000u;

fn block_at(slot: u32) -> vec3u {
    let block = blocks[slot];
    return vec3u(block & 1023u, (block >> 10u) & 1023u, block >> 20u);
}

// A tile's first point, in the slab.
fn start_of(tile: u32) -> vec3u {
    return block_at(tile >> 3u) * 8u + vec3u(0u, 0u, tile & 7u);
}

fn row_of(entry: u32) -> u32 {
    return (entry >> 16u) & 7u;
}

// A cell's position in its tile.
fn cell_of(entry: u32) -> vec3u {
    return vec3u(countOneBits((entry & 0xff000000u) - 1u) - 24u, row_of(entry), 0u);
}

fn lowest_of(bits: u32) -> u32 {
    return bits & (0u - bits);
}

// 1 for each mask that has any of the bits.
fn where_set(bits: u32, masks: vec3u) -> vec3f {
    return select(vec3f(0.0), vec3f(1.0), (vec3u(bits) & masks) != vec3u(0u));
}

fn point_of(in_slab: vec3u) -> vec3f {
    return vec3f(vec3i(in_slab)) + vec3f(0.0, 0.0, slab.first_plane);
}

fn in_volume(point: vec3f) -> bool {
    return all((point > vec3f(0.0)) & (point <= slab.size));
}

fn texel_of(point: vec3f) -> vec3f {
    return slab.first_texel + point * slab.texel;
}

// The voxel's value; outside the volume, that of the nearest voxel.
fn acquired(texel: vec3f) -> f32 {
    return textureSampleLevel(volume, unfiltered, texel, 0.0).r;
}

fn value(texel: vec3f) -> f32 {
    #if MASKED
    return without_left_out(acquired(texel), texel) * slab.sign;
    #else
    return acquired(texel) * slab.sign;
    #endif
}

// A bit for each of the nine points from `first` on whose voxel lies in a span of columns.
fn in_span(span: vec2i, first: f32) -> u32 {
    let ends = vec2u(1u) << vec2u(clamp(span + 1 - i32(first), vec2i(0), vec2i(9)));
    return ends.y - ends.x;
}

// A bit for each of the nine points from `start` on that lies in the crop box.
fn in_crop_box(start: vec3f) -> u32 {
    let row = vec2i(clamp(start.yz, vec2f(1.0), slab.size.yz)) - 1;
    return in_span(spans[row.y * i32(slab.size.y) + row.x], start.x);
}
