package e2e

import (
	"regexp"
	"strings"
	"testing"

	"github.com/yanggate/yanggate/internal/testenv"
)

func TestSubscriptionsPage(t *testing.T) {
	t.Parallel()
	const page = "docs/subscriptions.md"
	g := serve(t, "--demo")
	commands := codeBlocks(t, page, "sh")
	function := regexp.MustCompile(`(?s)^rpc\(\).*?\n}\n`).FindString(commands[0])
	run := func(commands string) *process {
		return shell(t, t.TempDir(), strings.ReplaceAll(commands, "http://127.0.0.1:8080", g.http))
	}
	stream := run(commands[0] + "wait")
	stream.await(`"ietf-yang-push:push-update"`)
	run(commands[1])
	stream.await(strings.TrimSpace(codeBlocks(t, page, "json")[0]))
	run(function + commands[2])
	stream.await(`"reading":`)
	run(function + commands[3])
	if stream.wait() != 0 {
		t.Error(stream)
	}
}

func TestSubscriberIsPushedWhatADeviceReports(t *testing.T) {
	t.Parallel()
	g := serve(t, "--demo", "--config", writeFile(t, t.TempDir(), "gateway.yaml", "limits:\n  subscriptions: 1\n"))
	const rpc = "/restconf/operations/ietf-subscribed-notifications:establish-subscription"
	const input = `{"ietf-subscribed-notifications:input": {"ietf-yang-push:datastore": "ietf-datastores:operational",
		"ietf-yang-push:datastore-xpath-filter": "/sensor-node:node/sensor[name='probe']", "ietf-yang-push:on-change": {}}}`
	_, output := curl(t, "-H", "Content-Type: application/yang-data+json", "-d", input, g.http+rpc)
	g.expect(409, "insufficient-resources", "POST", rpc, input)
	stream := spawn(t, testenv.Program(t, "curl"), "-qsN", regexp.MustCompile(`http[^"]+`).FindString(output))
	stream.await("push-update")

	coapClient(t, "ipatch", g.coap+"/r", instance([]any{sidReading, "probe"}, hundredths(-150))).expectPayload(nil)
	stream.await(`"target":"/sensor-node:node/sensor=probe/reading","value":{"sensor-node:reading":"-1.5"}`)

	const sidDeleteSubscription, deltaID = 98031, 4
	coapClient(t, "post", g.coap+"/c", instance(sidDeleteSubscription, map[int]int{deltaID: 1})).await("Observe")

	if g.stop() != 0 {
		t.Error(g)
	}
	stream.await("subscription-terminated")
}
