# Debian 12, or anything like it.
ARG BASE_IMAGE=docker.io/library/debian:12-slim

FROM ${BASE_IMAGE} AS build
WORKDIR /source
# The packages first, so that a change to the code does not install them again.
COPY dev .
RUN ./dev setup
COPY . .
RUN ./dev package deb

FROM ${BASE_IMAGE} AS runtime
COPY --from=build /source/build/packages/physarum_*.deb /tmp/
RUN apt-get update \
    && apt-get install --yes --no-install-recommends /tmp/physarum_*.deb \
    && useradd --uid 10001 --user-group --home-dir /data physarum \
    && install --directory --owner physarum --group physarum /data \
    && rm -rf /tmp/* /var/cache/* /var/lib/apt/lists/* /var/log/* /usr/share/info /usr/share/locale /usr/share/man \
    && find /usr/share/doc -type f ! -name copyright -delete

# One layer, so that what was removed above takes no room, however large the base is.
FROM scratch
COPY --from=runtime / /
# Off loopback it also needs TLS and authentication, or --insecure: see docs/guides/deployment.md.
ENV PATH=/usr/local/bin:/usr/bin:/bin \
    PHYSARUM_LISTEN=0.0.0.0:50551 \
    PHYSARUM_HEALTH_LISTEN=127.0.0.1:50552 \
    PHYSARUM_DATA_DIR=/data
USER 10001:10001
WORKDIR /data
VOLUME /data
EXPOSE 50551
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s CMD ["physarumd", "--check-health"]
ENTRYPOINT ["physarumd"]
