// The gates that take more than one instruction, for 64 trials at once.

// One digit of a bit-sliced counter.
__device__ __forceinline__ void add(u64& digit, u64& carry) {
    digit ^= carry;
    carry &= ~digit;
}

// The trials in which some terminal is not reached from vertex 0. `open` has the trials in which each vertex works.
// `graph` is the numbers of edges and of terminals, and then those. An edge has its start in its high half.
// The threads of a warp walk the edges in step, so their local arrays are read coalesced.
__device__ __noinline__ u64 disconnected(const u64* graph, const u64* open, u64* reached, u32 vertices) {
    const u32 count = (u32)graph[0];
    const u64 *edges = graph + 2, *terminals = edges + count;
    for (u32 vertex = 0; vertex < vertices; vertex++) reached[vertex] = vertex == 0 ? ~0ull : 0;
    // There and back, since a way round a failure may lead against the order of the edges.
    for (bool is_back = false;; is_back = !is_back) {
        u64 gained = 0, apart = 0;
        for (u32 index = 0; index < count; index++) {
            const u64 edge = edges[is_back ? count - 1 - index : index];
            const u64 more = reached[edge >> 32] & open[(u32)edge] & ~reached[(u32)edge];
            reached[(u32)edge] |= more;
            gained |= more;
        }
        for (u32 index = 0; index < (u32)graph[1]; index++) apart |= ~reached[terminals[index]];
        if (gained == 0 || apart == 0) return apart;
    }
}
