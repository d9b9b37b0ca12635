// The kernels. The host puts before this file the model's sizes, the headers beside it, and the model's `evaluate`,
// in which each row is a variable.
//
// A block here is a block of trials. It has TILES tiles of WORDS words, whatever the launch's thread blocks are.

__device__ __forceinline__ u64 thread_index() { return (u64)blockIdx.x * blockDim.x + threadIdx.x; }

// A thread takes one word. In an enumeration it takes that word in each tile of its block. `partial` starts as zeros.
extern "C" __global__ void run(u64 threads, u64 seed, u64 first_block, const u64* table, const u64* witness,
                               u64* partial) {
    const u64 thread = thread_index();
    if (thread >= threads) return;
    const bool is_serial = TASK == ENUMERATE && !witness;
    for (u64 tile = 0; tile < (is_serial ? TILES : 1); tile++) {
        const u64 own_word = is_serial ? (thread / WORDS * TILES + tile) * WORDS + thread % WORDS : thread;
        Ends ends = {seed, table, witness, partial, first_block * TILES * WORDS + own_word, own_word, 1};
        if (is_serial) {
            // A model with few leaves does not fill its tile.
            ends.weight = ends.word >> (LEAVES > 6 ? LEAVES - 6 : 0) % 64 ? 0 : 1;
            for (int leaf = 6; leaf < LEAVES; leaf++) {
                const double set = __longlong_as_double((long long)table[3 * leaf]);
                ends.weight *= ends.word >> (leaf - 6) & 1 ? set : 1 - set;
            }
        }
        evaluate(ends);
    }
}

// A thread takes one output of one block, and makes the two numbers that go back to the host.
extern "C" __global__ void fold(u64 threads, const u64* partial, u64* tallies) {
    const u64 thread = thread_index();
    if (thread >= threads) return;
    if (TASK == ENUMERATE) {
        for (u64 side = 2 * thread; side < 2 * thread + 2; side++) {
            double sum = 0;
            for (u32 word = 0; word < WORDS; word++) sum += ((const double*)partial)[side * WORDS + word];
            tallies[side] = (u64)__double_as_longlong(sum);
        }
        return;
    }
    u64 failures = 0, squares = 0;
    for (u32 tile = 0; tile < TILES; tile++) {
        const u64 own = partial[(thread / OUTPUTS * TILES + tile) * OUTPUTS + thread % OUTPUTS];
        failures += own;
        squares += own * own;
    }
    tallies[2 * thread] = failures;
    tallies[2 * thread + 1] = squares;
}

// For the generator's published vectors. A question is a counter and a key.
extern "C" __global__ void generate(u64 threads, const u64* questions, u64* answers) {
    const u64 thread = thread_index();
    if (thread >= threads) return;
    const Bits128 answer = philox({questions[3 * thread], questions[3 * thread + 1]}, questions[3 * thread + 2]);
    answers[2 * thread] = answer.low;
    answers[2 * thread + 1] = answer.high;
}
