// A stand-in for NVIDIA's driver, for tests alone. It aborts at any misuse of the API, and runs each kernel as host
// code over a simulated grid. It says nothing about a real device's speed.
//
//   STAND_IN_DEVICES    how many there are
//   STAND_IN_MEMORY     the most bytes in one allocation
//   STAND_IN_FAIL_FROM  device 0 fails for good in the launch that reaches this block
//   STAND_IN_CORRUPT    a bit is wrong in what is copied back after the kernel of this name
//   STAND_IN_LOG        gets a line for each module and each launch of trials

#include <dlfcn.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <map>
#include <mutex>
#include <set>
#include <string>

namespace {

using u64 = unsigned long long;
enum Result { SUCCESS = 0, OUT_OF_MEMORY = 2, NO_DEVICE = 100, LAUNCH_FAILED = 719 };

struct Allocation {
    int device;
    size_t bytes;
    char* pages;
    size_t length;
    bool is_corrupt;
};

struct Function {
    int device;
    void* library;
    std::string name;
    // 'n' is a number, 'p' a pointer, and '?' a pointer that may be null.
    std::string parameters;
};

struct Module {
    std::map<std::string, Function> functions;
};

std::mutex turn;
bool is_initialised = false, has_failed = false;
thread_local int current = -1;
std::map<u64, Allocation> allocations;
std::set<const void*> handles;

#define REQUIRE(condition) \
    if (!(condition)) std::fprintf(stderr, "stand-in driver: %s fails in %s\n", #condition, __func__), std::abort()

// For a call that needs a context. A failed launch fails every later call on its device.
#define ENTER                         \
    const std::lock_guard held(turn); \
    REQUIRE(current >= 0);            \
    if (has_failed && current == 0) return LAUNCH_FAILED

std::string setting(const char* name) { return std::getenv(name) ? std::getenv(name) : ""; }

u64 number(const char* name, u64 usual) { return setting(name).empty() ? usual : std::stoull(setting(name)); }

void log(const std::string& line) { std::ofstream(setting("STAND_IN_LOG"), std::ios::app) << line << "\n"; }

Allocation& owned(u64 address, size_t bytes) {
    const auto found = allocations.find(address);
    REQUIRE(found != allocations.end() && found->second.device == current && bytes <= found->second.bytes);
    return found->second;
}

// The engine keeps each image in its cache, with a hash after it and its source beside it.
std::filesystem::path source_of(const char* image) {
    for (const auto& entry : std::filesystem::directory_iterator(setting("NINEFOLD_CACHE_DIR"))) {
        std::ifstream file(entry.path(), std::ios::binary);
        const std::string kept{std::istreambuf_iterator<char>(file), {}};
        size_t same = 0;
        while (same + 32 < kept.size() && kept[same] == image[same]) same++;
        if (entry.path().extension() == ".bin" && same + 32 == kept.size())
            return std::filesystem::path(entry).replace_extension("cu");
    }
    return {};
}

}  // namespace

extern "C" {

Result cuInit(unsigned flags) {
    REQUIRE(flags == 0);
    is_initialised = number("STAND_IN_DEVICES", 1) > 0;
    return is_initialised ? SUCCESS : NO_DEVICE;
}

Result cuDriverGetVersion(int* version) { return *version = 12090, SUCCESS; }

Result cuDeviceGetCount(int* count) {
    REQUIRE(is_initialised);
    return *count = number("STAND_IN_DEVICES", 1), SUCCESS;
}

Result cuDeviceGet(int* device, int ordinal) {
    REQUIRE(is_initialised && u64(ordinal) < number("STAND_IN_DEVICES", 1));
    return *device = ordinal, SUCCESS;
}

Result cuDeviceGetName(char* name, int length, int) { return std::snprintf(name, length, "Stand-in"), SUCCESS; }

Result cuDeviceGetAttribute(int* value, int attribute, int) {
    // Multiprocessors, threads on each, and the compute capability.
    const std::map<int, int> known = {{16, 8}, {39, 2048}, {75, 8}, {76, 0}};
    REQUIRE(known.count(attribute));
    return *value = known.at(attribute), SUCCESS;
}

Result cuDevicePrimaryCtxRetain(size_t* context, int device) { return *context = device + 1, SUCCESS; }

Result cuCtxSetCurrent(size_t context) {
    REQUIRE(context >= 1 && context <= number("STAND_IN_DEVICES", 1));
    return current = context - 1, SUCCESS;
}

Result cuCtxSynchronize() {
    ENTER;
    return SUCCESS;
}

Result cuMemGetInfo_v2(size_t* free, size_t* total) {
    ENTER;
    return *free = *total = size_t(1) << 30, SUCCESS;
}

// It ends at a page that cannot be touched, and starts as rubbish.
Result cuMemAlloc_v2(u64* address, size_t bytes) {
    ENTER;
    REQUIRE(bytes > 0 && bytes % 8 == 0 && allocations.size() < 100);
    if (bytes > number("STAND_IN_MEMORY", 1 << 30)) return log("out of memory"), OUT_OF_MEMORY;
    const size_t page = getpagesize(), usable = (bytes + page - 1) / page * page;
    char* pages =
        static_cast<char*>(mmap(nullptr, usable + page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
    REQUIRE(pages != MAP_FAILED && mprotect(pages + usable, page, PROT_NONE) == 0);
    std::memset(pages, 0xa5, usable);
    *address = reinterpret_cast<u64>(pages + usable - bytes);
    allocations[*address] = {current, bytes, pages, usable + page, false};
    return SUCCESS;
}

Result cuMemFree_v2(u64 address) {
    ENTER;
    munmap(owned(address, 0).pages, owned(address, 0).length);
    return allocations.erase(address), SUCCESS;
}

Result cuMemsetD8_v2(u64 address, unsigned char value, size_t bytes) {
    ENTER;
    return owned(address, bytes), std::memset(reinterpret_cast<void*>(address), value, bytes), SUCCESS;
}

Result cuMemcpyHtoD_v2(u64 address, const void* host, size_t bytes) {
    ENTER;
    return owned(address, bytes), std::memcpy(reinterpret_cast<void*>(address), host, bytes), SUCCESS;
}

Result cuMemcpyDtoH_v2(char* host, u64 address, size_t bytes) {
    ENTER;
    const bool is_corrupt = owned(address, bytes).is_corrupt;
    std::memcpy(host, reinterpret_cast<void*>(address), bytes);
    return host[5] ^= is_corrupt, SUCCESS;
}

Result cuModuleLoadData(Module** module, const char* image) {
    ENTER;
    REQUIRE(std::memcmp(image, "\177ELF", 4) == 0);
    const auto source = source_of(image);
    REQUIRE(!source.empty());
    const std::string built = source.string() + ".so", draft = built + std::to_string(getpid());
    if (!std::filesystem::exists(built)) {
        const std::string flags =
            "c++ -std=c++17 -O2 -Wall -Werror -Wno-unknown-pragmas -fno-strict-aliasing -ffp-contract=off -shared "
            "-fPIC";
        REQUIRE(std::system(
                    (flags + " -include '" GRID "' -x c++ '" + source.string() + "' -o '" + draft + "'").c_str()) == 0);
        std::filesystem::rename(draft, built);
    }
    void* library = dlopen(built.c_str(), RTLD_NOW | RTLD_LOCAL);
    REQUIRE(library);
    handles.insert(*module = new Module);
    for (const auto& [name, parameters] : {std::pair{"run", "nnnp?p"}, {"fold", "npp"}, {"generate", "npp"}}) {
        handles.insert(&((*module)->functions[name] = {current, library, name, parameters}));
    }
    return log("module"), SUCCESS;
}

Result cuModuleGetFunction(Function** function, Module* module, const char* name) {
    ENTER;
    REQUIRE(handles.count(module) && module->functions.count(name));
    return *function = &module->functions[name], SUCCESS;
}

Result cuModuleUnload(Module* module) {
    ENTER;
    REQUIRE(handles.erase(module));
    for (const auto& function : module->functions) handles.erase(&function.second);
    return delete module, SUCCESS;
}

Result cuLaunchKernel(Function* function, unsigned blocks, unsigned grid_y, unsigned grid_z, unsigned size,
                      unsigned block_y, unsigned block_z, unsigned shared_bytes, void* stream, u64** pointers,
                      void** extra) {
    ENTER;
    REQUIRE(handles.count(function) && function->device == current && !shared_bytes && !stream && !extra);
    REQUIRE(blocks >= 1 && blocks < 1u << 31 && size >= 1 && size <= 256 && grid_y * grid_z * block_y * block_z == 1);
    u64 given[6] = {};
    const std::string& kinds = function->parameters;
    for (size_t index = 0; index < kinds.size(); index++) {
        given[index] = *pointers[index];
        if (kinds[index] == 'p' || (kinds[index] == '?' && given[index])) owned(given[index], 8);
    }
    REQUIRE(given[0] <= u64(blocks) * size && given[0] > u64(blocks - 1) * size);
    owned(given[kinds.size() - 1], 8).is_corrupt = function->name == setting("STAND_IN_CORRUPT");
    if (function->name == "run" && !given[4]) {
        log("device " + std::to_string(current) + " block " + std::to_string(given[2]));
        // A real launch is asynchronous, so its failure comes from a later call.
        has_failed |= current == 0 && given[2] >= number("STAND_IN_FAIL_FROM", ~0ull);
    }
    const auto place = reinterpret_cast<void (*)(unsigned, unsigned, unsigned)>(dlsym(function->library, "place"));
    const auto kernel =
        reinterpret_cast<void (*)(u64, u64, u64, u64, u64, u64)>(dlsym(function->library, function->name.c_str()));
    // Backwards, since a kernel may count on no order.
    for (unsigned block = blocks; block-- > 0;) {
        for (unsigned thread = size; thread-- > 0;) {
            place(block, size, thread);
            kernel(given[0], given[1], given[2], given[3], given[4], given[5]);
        }
    }
    return SUCCESS;
}

}  // extern "C"
