// Threads are numbered across a two-dimensional dispatch, as one dimension holds only 65,535 workgroups.

const WORKGROUP = 256u;

struct Thread {
    @builtin(global_invocation_id) id: vec3u,
    @builtin(num_workgroups) groups: vec3u,
}

fn index_of(thread: Thread) -> u32 {
    return thread.id.y * thread.groups.x * WORKGROUP + thread.id.x;
}
