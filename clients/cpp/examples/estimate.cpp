// Estimates a model's availability: estimate HOST:PORT MODEL

#include <cstdio>
#include <ninefold/client.hpp>

int main(int count, char** arguments) try {
    if (count != 3) return 2;
    ninefold::v1::EstimateRequest request;
    request.set_method("direct");
    request.set_seed(1);
    request.mutable_stopping()->set_relative_error(0.01);
    const auto result = ninefold::Client(arguments[1]).inline_model(ninefold::files({arguments[2]})).estimate(request);
    const unsigned long long trials = result.trials();
    std::printf("%s: unavailability %.4e from %llu trials\n", result.output().c_str(), result.unavailability(), trials);
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
