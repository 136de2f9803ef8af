# /etc/yanggate/gateway.yaml, as a start. It listens on loopback until it has tls and users.

# Replace this with your modules, such as "yang: [models]" for /etc/yanggate/models.
demo: true

# The unit's StateDirectory: the one lasting folder that the service may write.
data-dir: /var/lib/yanggate
