// Where a thread's leaves come from, and what becomes of its outputs.
//
// No thread waits for another: there is no shared memory, no barrier and no warp-level call. The result is then the
// same under any schedule, which is what lets a simulated grid stand for a real one.

struct Ends {
    u64 seed;
    const u64* table;
    // If this is set, the leaves are read from it and the outputs are written out whole. The host compares those with
    // the CPU's, so the very code that will run is checked on the device.
    const u64* witness;
    // For each tile and output, a count. For an enumeration: for each block, output, outcome and word, a probability.
    u64* partial;
    // From the run's start, and from the launch's.
    u64 word, own_word;
    // For an enumeration: the probability that the leaves from the seventh on are as in this word.
    double weight;
};

// A large model would otherwise be mostly copies of these two, and miss the instruction cache.
#if LEAVES + OUTPUTS > 32
#define END __device__ __noinline__
#else
#define END __device__ __forceinline__
#endif

END u64 draw(const Ends& ends, u32 leaf) {
    if (ends.witness) return ends.witness[leaf * WORDS + ends.own_word];
    const u64* law = ends.table + 3 * leaf;
    if (TASK == ENUMERATE) return draw_state(ends.word, leaf);
    return TASK == DIRECT ? draw_direct(ends.table, law, ends.seed, ends.word, leaf)
                          : draw_dagger(law, ends.seed, ends.word, leaf);
}

// The probability of the states whose bits are set, over the first six leaves.
__device__ __forceinline__ double mass(const u64* table, u64 bits) {
    double sum = 0;
    for (u32 byte = 0; byte < 8; byte++) {
        sum += __longlong_as_double((long long)table[3 * LEAVES + 256 * byte + (bits >> 8 * byte & 255)]);
    }
    return sum;
}

END void count(const Ends& ends, u32 output, u64 failed) {
    const u64 tile = ends.own_word / WORDS, word = ends.own_word % WORDS;
    if (ends.witness) {
        ends.partial[output * WORDS + word] = failed;
    } else if (TASK == ENUMERATE) {
        // Each thread has sums of its own, since the order of atomic additions would change their rounding.
        double* sums = (double*)ends.partial + (tile / TILES * OUTPUTS + output) * 2 * WORDS + word;
        sums[0] += ends.weight * mass(ends.table, failed);
        sums[WORDS] += ends.weight * mass(ends.table, ~failed);
    } else if (failed) {
        atomicAdd(ends.partial + tile * OUTPUTS + output, (u64)__popcll(failed));
    }
}
