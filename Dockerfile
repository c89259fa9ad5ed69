FROM rust:1.95-bookworm AS build
RUN apt-get update && apt-get install -y --no-install-recommends npm
WORKDIR /source
COPY . .
RUN cargo build --release --locked

FROM debian:bookworm-slim
RUN useradd --system allships && install -d -o allships /data
# The server is for the private cluster, which runs when there is no DATABASE_URL.
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates postgresql \
    && rm -rf /var/lib/apt/lists/*
COPY --from=build /source/target/release/allships /usr/local/bin/
USER allships
# With no certificate and no proxy, it serves HTTPS with a certificate of its own.
ENV ALLSHIPS_DATA_DIR=/data ALLSHIPS_LISTEN=0.0.0.0:8080 ALLSHIPS_TLS_SELF_SIGNED=true
VOLUME /data
EXPOSE 8080
ENTRYPOINT ["allships"]
CMD ["serve"]
