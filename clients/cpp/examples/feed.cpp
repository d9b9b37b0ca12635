// Reports an outage and its end, and shows the risk meanwhile: feed HOST:PORT MODEL COMPONENT

#include <cstdio>
#include <ninefold/client.hpp>

int main(int count, char** arguments) try {
    if (count != 4) return 2;
    const auto plant = ninefold::Client(arguments[1]).load(ninefold::files({arguments[2]}), "feed-example");
    const std::vector events = {ninefold::down(arguments[3]), ninefold::nominal(arguments[3])};
    auto event = events.begin();
    for (const auto& update : plant.watch()) {
        if (!update.problem().empty()) {
            std::puts(update.problem().c_str());
            continue;
        }
        const unsigned long long revision = update.revision();
        std::printf("revision %llu: unavailability %.4e\n", revision, update.outputs(0).unavailability());
        if (event == events.end()) break;
        plant.set({*event++});
    }
    plant.remove();
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
