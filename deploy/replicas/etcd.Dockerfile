# Debian's etcd, unless the base image has one of its own.
ARG BASE=debian:bookworm-slim

FROM ${BASE}
RUN command -v etcd || { \
      apt-get update && \
      apt-get install -y --no-install-recommends etcd-server && \
      rm -rf /var/lib/apt/lists/*; }
# A fresh named volume takes its owner from this folder.
RUN install -d -m 700 -o 65532 -g 65532 /data
USER 65532:65532
ENV ETCD_DATA_DIR=/data
ENTRYPOINT ["etcd"]
