package coap

import (
	"context"
	"testing"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/tree"
)

// The examples of draft-ietf-core-comi-21, byte for byte.

const draftData = `{
	"example:interfaces": {"interface": [
		{"name": "eth0", "description": "Ethernet adaptor", "type": "ethernet", "enabled": true, "oper-status": "testing"}]},
	"example:clock": {"current-datetime": "2014-10-26T12:16:31Z", "boot-datetime": "2014-10-05T09:00:00Z"}
}`

const draftInterface = `{4: "eth0", 1: "Ethernet adaptor", 5: 1880, 2: true, 11: 3}`

func TestDraftFetch(t *testing.T) {
	res := newFixture(t, draftData).expect(request("FETCH /c", `1723, [1533, "eth0"]`),
		"2.05", `{1723: "2014-10-26T12:16:31Z"}, {1533: `+draftInterface+`}`)
	if res.Format.ID != 142 {
		t.Errorf("Content-Format = %d, want 142", res.Format.ID)
	}
}

func TestDraftPatch(t *testing.T) {
	f := newFixture(t, `{"example:system": {"ntp": {"enabled": false, "server": [{"name": "tac.nrc.ca"}]}}}`)
	const server = `{3: "tic.nrc.ca", 4: true, 5: {1: "132.246.11.231"}}`
	f.expect(request("iPATCH /c", `{1755: true}, {[1756, "tac.nrc.ca"]: null}, {1756: `+server+`}`), "2.04", "")
	f.expect(request("FETCH /c", `1754`), "2.05", `{1754: {1: true, 2: [`+server+`]}}`)
}

// The draft puts the list at the top; a datastore is a map of top-level nodes.
func TestDraftGet(t *testing.T) {
	f := newFixture(t, draftData)
	f.handler.extra = tree.Node{} // the draft's server has no library
	res := f.expect(request("GET /c", ""), "2.05",
		`{1505: {28: [`+draftInterface+`]}, 1721: {2: "2014-10-26T12:16:31Z", 1: "2014-10-05T09:00:00Z"}}`)
	if res.Format.ID != 140 {
		t.Errorf("Content-Format = %d, want 140", res.Format.ID)
	}
}

func TestDraftEventStream(t *testing.T) {
	f := newFixture(t, "{}")
	const older, newer = `{60010: {1: "1/4/21", 2: "Open pin 5"}}`, `{60010: {1: "0/4/21", 2: "Open pin 2"}}`
	f.expect(request("GET /s", ""), "2.05", "")
	f.send(request("POST /s", older), "2.04")
	f.send(request("POST /s", newer), "2.04")
	f.observe(request("GET /s", ""), newer+older)
	f.send(request("POST /s", `{60030: {1: 1}}`), "2.04")
	f.observe(request("FETCH /s", "60010, 60020"), newer+older)
}

func TestDraftRPC(t *testing.T) {
	f := newFixture(t, "{}")
	var delays []string
	f.must(f.store.Handle(f.path("example:reboot").Last().Node, func(_ context.Context, call datastore.Call) (tree.Node, error) {
		delays = append(delays, call.Input.Children()[0].Value().String())
		return tree.Node{}, nil
	}))
	f.expect(request("POST /c", `{61000: {1: 77}}`), "2.04", `{61000: null}`)
	f.expect(request("POST /c", `{61000: null}`), "2.04", `{61000: null}`)
	if len(delays) != 2 || delays[0] != "77" || delays[1] != "0" {
		t.Errorf("delays = %v, want 77 and the default", delays)
	}
}

func (f *fixture) handleReset() {
	reset := f.path("example:server=myserver/reset").Last().Node
	finished := reset.Output.Child("reset-finished-at")
	value, err := finished.ParseValue("2016-02-08T14:10:11Z")
	f.must(err)
	f.must(f.store.Handle(reset, func(context.Context, datastore.Call) (tree.Node, error) {
		return tree.NewBranch(reset.Output, tree.NewLeaf(finished, value))
	}))
}

func TestDraftAction(t *testing.T) {
	f := newFixture(t, `{"example:server": [{"name": "myserver"}]}`)
	f.handleReset()
	f.expect(request("POST /c", `{[60002, "myserver"]: {1: "2016-02-08T14:10:08Z"}}`),
		"2.04", `{[60002, "myserver"]: {2: "2016-02-08T14:10:11Z"}}`)
}

func TestDraftError(t *testing.T) {
	res := newFixture(t, "{}").send(request("iPATCH /c", `{1740: 2000}`), "4.00")
	want := notation(`{1024: {4: 1011, 1: 1018, 2: 1740, 3: ""}}`)
	if head := len(want) - 1; res.Format.ID != 140 || string(res.Payload[:head]) != string(want[:head]) {
		t.Errorf("response = %s in format %d", show(res), res.Format.ID)
	}
}

func TestDraftDiscovery(t *testing.T) {
	f := newFixture(t, "{}")
	const datastoreLink, streamLink, libraryLink = `</c>;rt="core.c.ds";ds=1029`, `</s>;rt="core.c.es"`, `</c/YSt>;rt="core.c.yl"`
	for query, want := range map[string]string{
		"":                   datastoreLink + "," + streamLink + "," + libraryLink + `,</r>;rt="yanggate.report"`,
		"?rt=core.c.ds":      datastoreLink,
		"?rt=core.c.es":      streamLink,
		"?rt=core.c.ev":      `</s>;rt="core.c.ev"`,
		"?rt=core.c.yl":      libraryLink,
		"?rt=core.c.*":       datastoreLink + "," + streamLink + "," + libraryLink,
		"?href=/c*&ds=1029":  datastoreLink,
		"?rt=something.else": "",
	} {
		if res := f.send(request("GET /.well-known/core"+query, ""), "2.05"); string(res.Payload) != want || res.Format.ID != 40 {
			t.Errorf("%q gives %s in format %d, want %s", query, res.Payload, res.Format.ID, want)
		}
	}
	if got := sidSegment(2351); got != "kv" {
		t.Errorf("SID 2351 is %q in a URI, want kv", got)
	}
}
