// Philox4x32-10, the counter-based generator of Salmon, Moraes, Dror and Shaw.

typedef unsigned int u32;
typedef unsigned long long u64;

struct Bits128 {
    u64 low, high;
};

// Words 0 and 1 of the counter are the low and high halves of `counter.low`, and likewise for the key and the result.
__device__ __forceinline__ Bits128 philox(Bits128 counter, u64 key) {
    u32 c0 = (u32)counter.low, c1 = (u32)(counter.low >> 32), c2 = (u32)counter.high, c3 = (u32)(counter.high >> 32);
    u32 k0 = (u32)key, k1 = (u32)(key >> 32);
#pragma unroll
    for (int round = 0; round < 10; round++) {
        const u64 first = 0xD2511F53ull * c0, second = 0xCD9E8D57ull * c2;
        c0 = (u32)(second >> 32) ^ c1 ^ k0;
        c1 = (u32)second;
        c2 = (u32)(first >> 32) ^ c3 ^ k1;
        c3 = (u32)first;
        k0 += 0x9E3779B9u;
        k1 += 0xBB67AE85u;
    }
    return {c0 | (u64)c1 << 32, c2 | (u64)c3 << 32};
}

// The random numbers of one leaf at one place in a run. No two places or leaves share a counter.
struct Stream {
    u64 seed, place;
    u32 leaf, drawn = 0;
    u64 spare = 0;

    __device__ Stream(u64 seed, u64 place, u32 leaf) : seed(seed), place(place), leaf(leaf) {}

    __device__ __forceinline__ Bits128 pair(u32 index) const { return philox({place, leaf | (u64)index << 32}, seed); }

    __device__ __forceinline__ u64 next() {
        if (drawn++ % 2) return spare;
        const Bits128 both = pair(drawn / 2);
        spare = both.high;
        return both.low;
    }

    // True with probability 2^-count.
    __device__ bool are_zero(u64 count) {
        for (; count > 64; count -= 64) {
            if (next()) return false;
        }
        return count == 0 || next() >> (64 - count) == 0;
    }
};
