// Sizes the dispatches that are to work through the queues.

// The arguments of an indirect dispatch for each queue, and then one for all the size classes. No
// other kernel may bind this buffer, since a dispatch cannot write the buffer that sizes it.
@group(0) @binding(10) var<storage, read_write> launches: array<vec4u>;

fn in_rows(groups: u32) -> vec4u {
    return vec4(min(groups, 1u << ROW_BITS), (groups + (1u << ROW_BITS) - 1u) >> ROW_BITS, 1u, 0u);
}

@compute @workgroup_size(1)
fn launch() {
    begin();
    var end = 0u;
    for (var queue = 0u; queue < QUEUES; queue++) {
        let length = atomicExchange(&queues.counts[queue], 0u);
        let is_class = queue < this_step.size_classes;
        let bits = select(0u, team_bits(queue), is_class);
        // No product overflows: a team fills whole workgroups, or shares one with other teams.
        let shared_bits = GROUP_BITS - min(bits, GROUP_BITS);
        let groups = ((length + (1u << shared_bits) - 1u) >> shared_bits) << (bits + shared_bits - GROUP_BITS);
        end += select(0u, groups, is_class);
        queues.lengths[queue] = length;
        queues.ends[queue] = end;
        launches[queue] = in_rows(groups);
    }
    launches[QUEUES] = in_rows(end);
}
