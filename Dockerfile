FROM debian:trixie-slim AS build
WORKDIR /src
COPY .ci/install .ci/
RUN .ci/install build
COPY CMakeLists.txt .
COPY codec codec
COPY proto proto
COPY server server
COPY docker/gather-root docker/
RUN cmake -B build -G Ninja && cmake --build build && docker/gather-root build/lzwd /image

FROM scratch
# A label cannot read CMakeLists.txt, which holds the version, so a test checks that the two agree.
LABEL org.opencontainers.image.title="lzwd" \
      org.opencontainers.image.description="Fast LZW and LZ77 compression over HTTP" \
      org.opencontainers.image.version="0.4.0"
COPY --from=build /image /
USER 65532:65532
ENV LZWD_LISTEN=0.0.0.0:8080 LZWD_SPOOL_DIR=/spool
VOLUME /spool
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=2s CMD ["/lzwd", "healthcheck"]
ENTRYPOINT ["/lzwd"]
