# From the repository's root:
#   docker build -f deploy/Dockerfile --target cpu -t ninefold .
#   docker build -f deploy/Dockerfile --target cuda -t ninefold:cuda .

FROM rust:1.95-bookworm AS build
WORKDIR /source
COPY Cargo.toml Cargo.lock ./
COPY bench/harness bench/harness
COPY clients/web clients/web
COPY engine engine
COPY examples examples
COPY kernels kernels
COPY proto proto
COPY tests/fuzz tests/fuzz
COPY tests/main.rs tests/main.rs
RUN cargo build --release --locked && mkdir /data

FROM python:3.12-slim-bookworm AS nvrtc
RUN pip install --no-cache-dir --target /nvrtc nvidia-cuda-nvrtc-cu12==12.9.86

FROM gcr.io/distroless/cc-debian12:nonroot AS base
COPY --from=build /source/target/release/ninefold /usr/local/bin/ninefold
COPY --from=build --chown=65532:65532 /data /data
USER 65532:65532
VOLUME /data
EXPOSE 9999
ENTRYPOINT ["/usr/local/bin/ninefold"]
# It refuses to start until a certificate, its key and tokens are mounted here.
CMD ["serve", "--listen=0.0.0.0:9999", "--data-dir=/data", "--log-format=json", \
     "--tls-cert=/run/secrets/tls.crt", "--tls-key=/run/secrets/tls.key", "--tokens=/run/secrets/tokens"]

# The container runtime brings the driver.
FROM base AS cuda
COPY --from=nvrtc /nvrtc/nvidia/cuda_nvrtc/lib /opt/nvrtc
ENV LD_LIBRARY_PATH=/opt/nvrtc:/usr/local/nvidia/lib64 \
    NINEFOLD_CACHE_DIR=/data/kernels \
    NVIDIA_VISIBLE_DEVICES=all \
    NVIDIA_DRIVER_CAPABILITIES=compute,utility

FROM base AS cpu
