// Makes the kernels' source, unchanged, into host code. A thread is a call, with its place in these variables.

#include <cstring>

#define __device__
#define __global__
#define __forceinline__ inline
#define __noinline__ __attribute__((noinline))

struct Index {
    unsigned x;
};
static Index blockIdx, blockDim, threadIdx;

extern "C" void place(unsigned block, unsigned size, unsigned thread) {
    blockIdx.x = block, blockDim.x = size, threadIdx.x = thread;
}

static inline int __popcll(unsigned long long bits) { return __builtin_popcountll(bits); }

static inline unsigned long long __umul64hi(unsigned long long a, unsigned long long b) {
    return (unsigned __int128)a * b >> 64;
}

static inline void atomicAdd(unsigned long long* sum, unsigned long long more) { *sum += more; }

static inline double __longlong_as_double(long long bits) {
    double value;
    std::memcpy(&value, &bits, sizeof value);
    return value;
}

static inline long long __double_as_longlong(double value) {
    long long bits;
    std::memcpy(&bits, &value, sizeof bits);
    return bits;
}
