# A sample configuration. Try it with:
#
#   gateway serve --config configs/gateway.yaml
#
# Relative paths start at this file's folder. A GATEWAY_* variable overrides a key,
# and a flag overrides both. docs/configuration.md lists every key.

# Modules to implement, as files or folders. Imports and .sid files are found beside them.
yang: [demo]
# yang-path: [/usr/share/yang]     # more folders with imports
# features: {ietf-system: [ntp]}   # for a module not named here, all features are on

# The first configuration and state. Later files are laid over earlier ones.
data: [demo/sensor-node.json]

# Where configuration outlives the process; data then only seeds an empty store.
# data-dir: /var/lib/yanggate
# etcd: [https://etcd-1:2379, https://etcd-2:2379, https://etcd-3:2379]   # or this

# HOST:PORT or off. Beyond loopback, tls and users are required.
http: 127.0.0.1:8080
# coap: 127.0.0.1:5683
# coap-tcp: 127.0.0.1:5683

# What RPCs and actions do.
operations:
  - path: /sensor-node:reboot
    reply: {boot-count: 2}                    # a fixed reply, to mock a device
  - path: /sensor-node:node/sensor/calibrate
    webhook: http://127.0.0.1:9000/calibrate  # gets the input as JSON, returns the output
    timeout: 5s
    # authorization: {env: WEBHOOK_TOKEN}

# With a certificate, HTTP becomes HTTPS.
# tls:
#   certificate: tls/gateway.crt
#   key: tls/gateway.key
#   client-ca: tls/ca.crt

# With users, everybody must log in, CoAP becomes DTLS, and access rules apply.
# users:
#   - name: admin
#     password-hash-from: {file: secrets/admin.hash}   # gateway hash-password
#   - name: greenhouse-1
#     groups: [devices]
#     psk: {file: secrets/greenhouse-1.key, hex: true}
# recovery-user: admin   # exempt from the access rules

# Other sites whose pages may call the gateway from a browser.
# cors-origins: [https://dashboard.example.net]

limits:
  body: 64MiB
  slow-client: 30s

log-level: info
