FROM rust:1.95-bookworm AS build
RUN apt-get update && apt-get install -y --no-install-recommends npm
WORKDIR /source
COPY . .
RUN cargo build --release --locked

FROM debian:bookworm-slim
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates postgresql-client \
    && rm -rf /var/lib/apt/lists/* && useradd --system allships && install -d -o allships /data
COPY --from=build /source/target/release/allships /usr/local/bin/
USER allships
ENV ALLSHIPS_DATA_DIR=/data ALLSHIPS_LISTEN=0.0.0.0:8080
VOLUME /data
EXPOSE 8080
ENTRYPOINT ["allships"]
CMD ["serve"]
