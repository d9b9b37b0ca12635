// Says how much of a year a repairable system is down: ram HOST:PORT MODEL

#include <cstdio>
#include <ninefold/client.hpp>

int main(int count, char** arguments) try {
    if (count != 3) return 2;
    ninefold::v1::RamRequest request;
    request.set_time_hours(8760);
    request.set_seed(1);
    const auto model = ninefold::Client(arguments[1]).inline_model(ninefold::files({arguments[2]}));
    for (const auto& update : model.ram(request)) {
        if (!update.final() || !update.has_mean_unavailability()) continue;
        // The interval is right for every kind of figure, and the value only for some.
        const auto& mean = update.mean_unavailability();
        std::printf("%s: mean unavailability from %.4e to %.4e\n", update.output().c_str(), mean.low(), mean.high());
    }
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
