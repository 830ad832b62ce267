// One level of an exclusive prefix sum. A thread walks a chunk on its own, which needs no barriers.

#include shared/dispatch.wgsl

const CHUNK = 64u;

@group(0) @binding(0) var<storage, read_write> items: array<vec2u>;
// One for each chunk.
@group(0) @binding(1) var<storage, read_write> totals: array<vec2u>;

// Makes each item the sum of those before it in its chunk.
@compute @workgroup_size(WORKGROUP)
fn sum_chunks(thread: Thread) {
    let chunk = index_of(thread);
    if chunk >= arrayLength(&totals) {
        return;
    }
    var sum = vec2u(0u);
    for (var index = chunk * CHUNK; index < min((chunk + 1u) * CHUNK, arrayLength(&items)); index++) {
        let item = items[index];
        items[index] = sum;
        sum += item;
    }
    totals[chunk] = sum;
}

// Once the totals are scanned themselves, adds those of the earlier chunks.
@compute @workgroup_size(WORKGROUP)
fn add_totals(thread: Thread) {
    let index = index_of(thread);
    if index < arrayLength(&items) {
        items[index] += totals[index / CHUNK];
    }
}
