// Threads are numbered across a two-dimensional dispatch, as one dimension holds only 65,535 workgroups.
// Its width is fixed, in src/render/pass.rs too: naga's HLSL gets `num_workgroups` wrong outside an entry point.

const WORKGROUP = 256u;
const WORKGROUPS_IN_ROW = 32768u;

struct Thread {
    @builtin(global_invocation_id) id: vec3u,
}

fn index_of(thread: Thread) -> u32 {
    return thread.id.y * (WORKGROUPS_IN_ROW * WORKGROUP) + thread.id.x;
}
