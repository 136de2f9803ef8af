package e2e

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"

	"github.com/fxamacker/cbor/v2"

	"github.com/yanggate/yanggate/internal/testenv"
)

// SIDs of the demo model, and the deltas within its operations.
const (
	sidLocation  = 60014
	sidCalibrate = 60021
	sidReading   = 60029
	sidReboot    = 60036

	deltaReference = 2
	deltaOffset    = 4
	deltaReason    = 2
	deltaBootCount = 4

	demoNode = "/restconf/data/sensor-node:node"
)

func hundredths(n int) cbor.Tag { return cbor.Tag{Number: 4, Content: []int{-2, n}} }

func TestPublishedModelCrossesProtocols(t *testing.T) {
	t.Parallel()
	const sidContact, sidHostname = 1741, 1752
	g := serve(t, "--yang", testenv.Shared(t, "yang/sid/rfc9595/ietf-system@2014-08-06.yang"))

	g.expect(201, "", "PUT", "/restconf/data/ietf-system:system/hostname", `{"ietf-system:hostname": "edge-7"}`)
	coapClient(t, "fetch", g.coap+"/c", item(sidHostname)).expectPayload(instance(sidHostname, "edge-7"))

	coapClient(t, "ipatch", g.coap+"/c", instance(sidContact, "noc@example.net")).expectPayload(nil)
	g.expect(200, `{"ietf-system:contact": "noc@example.net"}`, "GET", "/restconf/data/ietf-system:system/contact", "")
}

func TestDemoCommandsWorkAsPrinted(t *testing.T) {
	t.Parallel()
	testenv.Program(t, "curl")
	testenv.Program(t, "coap-client-openssl")
	g := serve(t, "--demo")
	commands := regexp.MustCompile(`(?m)^  (.+)$`).FindAllStringSubmatch(g.stdout.String(), -1)
	if len(commands) != 2 {
		t.Fatalf("want two commands from %s", g)
	}
	for i, want := range []string{"greenhouse-1", "a1 19 ea 67"} {
		spawn(t, testenv.Program(t, "sh"), "-c", commands[i][1]).await(want)
	}
}

// subscribe returns a curl that is receiving the event stream.
func (g *gateway) subscribe() *process {
	p := spawn(g.t, testenv.Program(g.t, "curl"), "-qsNv", "-H", "Accept: text/event-stream", g.http+"/restconf/streams/NETCONF")
	p.await("< HTTP/1.1 200")
	return p
}

func TestOperatorSeesWhatADeviceReports(t *testing.T) {
	t.Parallel()
	g := serve(t, "--demo")
	events := g.subscribe()
	coapClient(t, "ipatch", g.coap+"/r", instance([]any{sidReading, "probe"}, hundredths(-150))).expectPayload(nil)
	g.expect(200, `"-1.5"`, "GET", demoNode+"/sensor=probe/reading", "")
	events.await(`"alarm":"frost"`)
}

func TestDeviceIsToldWhatAnOperatorChanges(t *testing.T) {
	t.Parallel()
	g := serve(t, "--demo")
	device := coapClient(t, "fetch", g.coap+"/c", item(sidLocation), "-s", "60")
	device.await("North bench")
	g.expect(204, "", "PUT", demoNode+"/location", `{"sensor-node:location": "South bench"}`)
	device.await(string(instance(sidLocation, "South bench")))
}

func TestDemoOperationsOnBothProtocols(t *testing.T) {
	t.Parallel()
	g := serve(t, "--demo")
	events := g.subscribe()

	g.expect(200, `"boot-count": 2`, "POST", "/restconf/operations/sensor-node:reboot", "")
	events.await(`"reason":"requested"`)
	coapClient(t, "post", g.coap+"/c", instance(sidReboot, map[int]string{deltaReason: "update"})).
		expectPayload(instance(sidReboot, map[int]int{deltaBootCount: 3}))
	events.await(`"reason":"update"`)

	// The barometer swings by less than one, so the whole part of each result is certain.
	g.expect(200, `"offset": "-1`, "POST", demoNode+"/sensor=barometer/calibrate", `{"sensor-node:input": {"reference": "998"}}`)
	g.expect(200, `"99`, "GET", demoNode+"/sensor=barometer/reading", "")
	action := []any{sidCalibrate, "barometer"}
	coapClient(t, "post", g.coap+"/c", instance(action, map[int]any{deltaReference: hundredths(1055_00)})).
		await(string(append(item(action), 0xa1, deltaOffset, 0xc4)))
	g.expect(200, `"4`, "GET", demoNode+"/sensor=barometer/offset", "")
}

func TestWebhookAndFixedReplyOnBothProtocols(t *testing.T) {
	t.Parallel()
	hook := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, `{"sensor-node:output": {"offset": "0.25"}}`)
	}))
	defer hook.Close()
	g := serve(t, "--demo", "--config", writeFile(t, t.TempDir(), "gateway.yaml", `operations:
  - {path: "/sensor-node:reboot", reply: {boot-count: 7}}
  - {path: "/sensor-node:node/sensor/calibrate", webhook: "`+hook.URL+`"}`))

	g.expect(200, `"boot-count": 7`, "POST", "/restconf/operations/sensor-node:reboot", "")
	g.expect(200, `"0.25"`, "POST", demoNode+"/sensor=air/calibrate", `{"sensor-node:input": {"reference": "20"}}`)
	coapClient(t, "post", g.coap+"/c", instance(sidReboot, nil)).expectPayload(instance(sidReboot, map[int]int{deltaBootCount: 7}))
	action := []any{sidCalibrate, "air"}
	coapClient(t, "post", g.coap+"/c", instance(action, map[int]any{deltaReference: hundredths(2000)})).
		expectPayload(instance(action, map[int]any{deltaOffset: hundredths(25)}))
}

func TestSampleConfigurationHealthAndShutdown(t *testing.T) {
	t.Parallel()
	g := serve(t, "--config", "../../configs/gateway.yaml", "--coap-tcp", "127.0.0.1:0")
	health := func() int {
		return spawn(t, binary(t), "health", "--http", strings.TrimPrefix(g.http, "http://")).wait()
	}
	if status := health(); status != 0 {
		t.Errorf("health of a running gateway: exit status %d", status)
	}
	g.expect(200, `"boot-count": 2`, "POST", "/restconf/operations/sensor-node:reboot", "")
	coapClient(t, "fetch", g.coapTCP+"/c", item(sidLocation)).await("North bench")
	g.expect(200, `gateway_requests_total{code="2.05",method="FETCH",protocol="coap"} 1`, "GET", "/metrics", "")

	events := g.subscribe()
	if g.stop() != 0 || events.wait() != 0 || strings.Contains(g.stderr.String(), "warn") {
		t.Errorf("no clean end: %s\n%s", g, events)
	}
	if status := health(); status != 1 {
		t.Errorf("health of a stopped gateway: exit status %d", status)
	}
}
