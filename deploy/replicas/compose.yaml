# Two gateways that share one configuration on three etcd members, without encryption or users:
#
#   docker compose -f deploy/replicas/compose.yaml up --build
#
# The gateways are at http://127.0.0.1:8081/ and :8082. docs/deployment.md has a tour.

x-confined: &confined
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-gateway: &gateway
  <<: *confined
  build:
    context: ../..
    args:
      BUILDER: ${YANGGATE_BUILDER:-golang:1.26}
  environment:
    GATEWAY_DEMO: "true"
    GATEWAY_HTTP: ":8080"
    GATEWAY_COAP: ":5683"
    GATEWAY_INSECURE: "true"
    GATEWAY_ETCD: http://etcd-1:2379,http://etcd-2:2379,http://etcd-3:2379
  depends_on: [etcd-1, etcd-2, etcd-3]
  # A gateway exits if etcd has no quorum in time at start-up.
  restart: on-failure

x-etcd: &etcd
  <<: *confined
  build:
    context: .
    dockerfile: etcd.Dockerfile
    args:
      BASE: ${YANGGATE_ETCD_BASE:-debian:bookworm-slim}

x-cluster: &cluster
  ETCD_LISTEN_CLIENT_URLS: http://0.0.0.0:2379
  ETCD_LISTEN_PEER_URLS: http://0.0.0.0:2380
  ETCD_INITIAL_CLUSTER: etcd-1=http://etcd-1:2380,etcd-2=http://etcd-2:2380,etcd-3=http://etcd-3:2380
  ETCD_LOGGER: zap
  ETCD_LOG_LEVEL: error

services:
  gateway-1:
    <<: *gateway
    ports:
      - "127.0.0.1:${YANGGATE_HTTP_PORT_1:-8081}:8080"
      - "127.0.0.1:${YANGGATE_COAP_PORT_1:-5691}:5683/udp"

  gateway-2:
    <<: *gateway
    ports:
      - "127.0.0.1:${YANGGATE_HTTP_PORT_2:-8082}:8080"
      - "127.0.0.1:${YANGGATE_COAP_PORT_2:-5692}:5683/udp"

  etcd-1:
    <<: *etcd
    environment:
      <<: *cluster
      ETCD_NAME: etcd-1
      ETCD_ADVERTISE_CLIENT_URLS: http://etcd-1:2379
      ETCD_INITIAL_ADVERTISE_PEER_URLS: http://etcd-1:2380
    volumes: ["etcd-1:/data"]

  etcd-2:
    <<: *etcd
    environment:
      <<: *cluster
      ETCD_NAME: etcd-2
      ETCD_ADVERTISE_CLIENT_URLS: http://etcd-2:2379
      ETCD_INITIAL_ADVERTISE_PEER_URLS: http://etcd-2:2380
    volumes: ["etcd-2:/data"]

  etcd-3:
    <<: *etcd
    environment:
      <<: *cluster
      ETCD_NAME: etcd-3
      ETCD_ADVERTISE_CLIENT_URLS: http://etcd-3:2379
      ETCD_INITIAL_ADVERTISE_PEER_URLS: http://etcd-3:2380
    volumes: ["etcd-3:/data"]

volumes:
  etcd-1:
  etcd-2:
  etcd-3:
