package e2e

import (
	"regexp"
	"testing"
)

// The client github.com/netascode/go-restconf is not run here. These are requests
// of its kind, and the details of the replies on which it relies.
func TestRequestsInTheMannerOfGoRESTCONF(t *testing.T) {
	g := serve(t, "--yang", "../../configs/demo")
	const accept = "Accept: application/yang-data+json"
	_, hostMeta := curl(t, "-H", accept, g.http+"/.well-known/host-meta")
	link := regexp.MustCompile(`Link rel='restconf' href='(.+)'`).FindStringSubmatch(hostMeta)
	if link == nil {
		t.Fatalf("no link in %q", hostMeta)
	}
	data := link[1] + "/data/"
	node := data + "sensor-node:node"
	g.expect(200, "urn:ietf:params:restconf:capability:yang-patch:1.0", "GET",
		data+"ietf-restconf-monitoring:restconf-state/capabilities", "", "-H", accept)

	g.expect(201, "", "POST", data, `{"sensor-node:node":{"name":"shed"}}`)
	g.expect(201, "", "PUT", node+"/sensor=soil", `{"sensor-node:sensor":{"name":"soil","quantity":"humidity"}}`)
	g.expect(204, "", "PATCH", node, `{"sensor-node:node":{"alarm":[{"name":"dry","sensor":"soil","low":"20.0"}]}}`)
	g.expect(200, `"low":"20.0"`, "GET", node+"/alarm=dry", "", "-H", accept)
	// It needs an array of errors, and would repeat a request that got a 500.
	g.expect(412, `"error":[{`, "PATCH", node+"/alarm=dry", `{"sensor-node:alarm":[{"name":"dry","high":"10.0"}]}`)

	status, reply := curl(t, "-X", "PATCH", g.http+data, "-H", accept, "-H", "Content-Type: application/yang-patch+json", "--data-raw",
		`{"ietf-yang-patch:yang-patch":{"patch-id":"1","edit":[
			{"edit-id":"0","operation":"merge","target":"/sensor-node:node/radio","value":{"sensor-node:radio":{"channel":11}}},
			{"edit-id":"1","operation":"remove","target":"/sensor-node:node/alarm=dry"}]}}`)
	if status != 200 {
		t.Errorf("YANG Patch: got %d %s", status, reply)
	}
	g.expect(204, "", "DELETE", node+"/sensor=soil", "")
	g.expect(200, `{"sensor-node:node":{"name":"shed","radio":{"channel":11}}}`, "GET", node, "")
}
