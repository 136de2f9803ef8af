# A gateway and three CORECONF devices, without encryption or users:
#
#   docker compose -f deploy/lab/compose.yaml up --build
#
# Then open http://127.0.0.1:8080/. docs/deployment.md has a tour.

x-node: &node
  build:
    context: ../..
    args:
      BUILDER: ${YANGGATE_BUILDER:-golang:1.26}
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

# A device is the same program. Its HTTP listener stays on loopback, for the health check.
x-device: &device
  GATEWAY_DEMO: "true"
  GATEWAY_COAP: ":5683"
  GATEWAY_INSECURE: "true"
  GATEWAY_DATA_DIR: /data

services:
  gateway:
    <<: *node
    environment:
      GATEWAY_CONFIG: /etc/yanggate/gateway.yaml
    volumes:
      - gateway:/data
      - ./:/etc/yanggate:ro
      - ../../configs/demo:/models/sensor-node:ro
    ports:
      - "127.0.0.1:${YANGGATE_HTTP_PORT:-8080}:8080"
      - "127.0.0.1:${YANGGATE_COAP_PORT:-5683}:5683/udp"
    depends_on: [cellar, greenhouse, orchard]

  cellar:
    <<: *node
    environment:
      <<: *device
      GATEWAY_DATA: /seed/cellar.json
    volumes: ["cellar:/data", "./devices:/seed:ro"]

  greenhouse:
    <<: *node
    environment:
      <<: *device
      GATEWAY_DATA: /seed/greenhouse.json
    volumes: ["greenhouse:/data", "./devices:/seed:ro"]

  orchard:
    <<: *node
    environment:
      <<: *device
      GATEWAY_DATA: /seed/orchard.json
    volumes: ["orchard:/data", "./devices:/seed:ro"]

volumes:
  gateway:
  cellar:
  greenhouse:
  orchard:
