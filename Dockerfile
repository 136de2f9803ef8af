# Any image with Go and /etc/ssl/certs/ca-certificates.crt will do; it needs no shell.
ARG BUILDER=golang:1.26

FROM ${BUILDER} AS build
ENV CGO_ENABLED=0
# Made here because the final stage has no mkdir.
WORKDIR /empty
WORKDIR /src
COPY go.mod go.sum ./
RUN ["go", "mod", "download"]
COPY . .
RUN ["go", "build", "-trimpath", "-ldflags=-s -w", "-o", "/gateway", "./cmd/gateway"]

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
# A fresh named volume takes its owner from this folder.
COPY --from=build --chown=65532:65532 /empty /data
COPY --from=build /gateway /usr/local/bin/gateway
USER 65532:65532
EXPOSE 8080 5683/udp 5684/udp
HEALTHCHECK --interval=5s --timeout=6s --start-period=1m CMD ["gateway", "health"]
ENTRYPOINT ["gateway"]
CMD ["serve"]
