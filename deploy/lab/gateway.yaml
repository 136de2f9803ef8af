# The lab's gateway. To apply a change of devices:
#
#   docker compose -f deploy/lab/compose.yaml kill -s HUP gateway

# Its own datastore is a fourth sensor node.
demo: true
data-dir: /data

# Every interface of the container. compose.yaml publishes them on 127.0.0.1 only.
http: ":8080"
coap: ":5683"
insecure: true

devices:
  - name: cellar
    url: coap://cellar
    yang: [/models/sensor-node]
  - name: greenhouse
    url: coap://greenhouse
    yang: [/models/sensor-node]
  - name: orchard
    url: coap://orchard
    yang: [/models/sensor-node]
