// The 64 bits of one leaf in one word of a run. `word` counts words from the run's start.
//
// `law` points to the leaf's three entries in the table. A chance is a threshold for a 64-bit number, together with
// some further bits that must all be zero, so it keeps over 50 significant bits however small it is.

// Setting a Poisson number of uniformly chosen bits, with replacement, makes every bit an independent trial.
// The entries are the zero bits, and where the thresholds of at least 1, 2, ... hits begin. Those end with a zero.
__device__ __forceinline__ u64 draw_direct(const u64* table, const u64* law, u64 seed, u64 word, u32 leaf) {
    Stream stream(seed, word, leaf);
    const u64* threshold = table + law[1];
    const u64 uniform = stream.next();
    if (uniform >= *threshold || !stream.are_zero(law[0])) return 0;
    u64 bits = 0, places = 0;
    for (u32 hit = 0; uniform < threshold[hit]; hit++) {
        places = hit % 10 ? places >> 6 : stream.next();
        bits |= 1ull << places % 64;
    }
    return bits;
}

// One number u settles a group of floor(1/p) trials: trial floor(u/p) is set, if the group has one. A group belongs
// to the tile, so every thread whose word it touches works out the same number.
// The entries are the zero bits, the threshold or else 2^48 / p, and the group's length, or 0 if the tile is one group.
__device__ __forceinline__ u64 draw_dagger(const u64* law, u64 seed, u64 word, u32 leaf) {
    Stream stream(seed, word / WORDS, leaf);
    const u32 first = (u32)(word % WORDS) * 64, length = (u32)law[2];
    if (length == 0) {
        if (stream.next() >= law[1] || !stream.are_zero(law[0])) return 0;
        const u32 place = (u32)(stream.next() % (WORDS * 64)) - first;
        return place < 64 ? 1ull << place : 0;
    }
    u64 bits = 0;
    for (u32 group = first / length; group * length < first + 64; group++) {
        const u32 within = (u32)(__umul64hi(stream.pair(group).low, law[1]) >> 48);
        const u32 place = group * length + within - first;
        if (within < length && place < 64) bits |= 1ull << place;
    }
    return bits;
}

// Bit b of word w is state 64w + b, in which a leaf is set if its own bit of that number is.
__device__ __forceinline__ u64 draw_state(u64 word, u32 leaf) {
    return leaf < 6 ? ~0ull / ((1ull << (1u << leaf)) + 1) << (1u << leaf) : 0 - (word >> (leaf - 6) & 1);
}
