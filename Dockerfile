FROM debian:bookworm-slim AS build
WORKDIR /src
COPY dev .
RUN ./dev setup build
COPY CMakeLists.txt .
COPY codec codec
COPY proto proto
COPY server server
COPY docker/gather-root .
RUN ./dev build && ./gather-root build/lzwd /image

FROM scratch
COPY --from=build /image /
USER 65532:65532
ENV LZWD_LISTEN=0.0.0.0:8080 LZWD_SPOOL_DIR=/spool
VOLUME /spool
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=2s CMD ["/lzwd", "healthcheck"]
ENTRYPOINT ["/lzwd"]
