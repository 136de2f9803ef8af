package web

import (
	"encoding/json"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/internal/testenv"
	"github.com/yanggate/yanggate/internal/treegen"
	"github.com/yanggate/yanggate/server"
)

func TestRepliesMatchTheDescription(t *testing.T) {
	g := startWorkshop(t)
	g.addParts(3)
	api := g.describe("")
	const data = "/restconf/data"
	const at = data + shop
	for _, c := range []exchange{
		{"GET", data, "", 200},
		{"GET", data + "?with-defaults=report-all-tagged", "", 200},
		{"GET", at + "?depth=2", "", 200},
		{"GET", at + "?content=nonconfig", "", 200},
		{"GET", at + "?fields=shelf(box)", "", 200},
		{"GET", at + "/part?limit=1&offset=1&direction=backwards", "", 200},
		{"GET", at + "/step?limit=1", "", 200},
		{"GET", at + "/step=saw", "", 200},
		{"GET", at + "/insured", "", 200},
		{"GET", data + oddShelf + "/box=18446744073709551615", "", 200},
		{"GET", at + "/part=9", "", 404},
		{"POST", at, `{"workshop:part": [{"id": 9}]}`, 201},
		{"POST", at, `{"workshop:part": [{"id": 9}]}`, 409},
		{"POST", at + "?insert=first", `{"workshop:step": ["measure"]}`, 201},
		{"PUT", at + "/alarm", `{"workshop:alarm": {"low": 5, "high": 4}}`, 412},
		{"PUT", at + "/alarm", `{"workshop:alarm": {"low": 5}}`, 201},
		{"PUT", at + "/size", `{"workshop:size": true}`, 204},
		{"PATCH", at, `{"workshop:shop": {"balance": "-1", "stove": [null]}}`, 204},
		{"PATCH", at, yangPatch, 200},
		{"PATCH", at, yangPatch, 409},
		{"PATCH", data, `{"ietf-restconf:data": {"workshop:shop": {"open": true}}}`, 204},
		{"DELETE", at + "/part=9", "", 204},
		{"POST", "/restconf/operations/workshop:order", `{"workshop:input": {"customer": "ann", "item": [{"name": "nail"}]}}`, 200},
		{"POST", data + oddShelf + "/weigh", "", 200},
		{"PATCH", "/report/data", `{"ietf-restconf:data": {"workshop:shop": {"visitors": "1"}}}`, 204},
		{"POST", "/report/events", `{"ietf-restconf:notification": {"workshop:shouted": {"words": "hi"}}}`, 204},
	} {
		if err := api.checkRequest(c); err != nil {
			t.Errorf("the description refuses %v: %v", c, err)
		}
		api.checkReply(c)
	}
}

const yangPatch = `{"ietf-yang-patch:yang-patch": {"patch-id": "p", "edit": [
	{"edit-id": "e", "operation": "create", "target": "/mood", "value": {"workshop:mood": "calm"}}]}}`

func TestDescriptionRefusesWhatTheServerRefuses(t *testing.T) {
	api := startWorkshop(t).describe("?module=workshop")
	for _, members := range []string{
		`"floor": 4`, `"floor": "1"`, `"code": "A"`, `"code": "ab"`, `"code": "XY"`, `"serial": 1`, `"serial": "x"`,
		`"ratio": "0.0000000000000000001"`, `"mood": "cross"`, `"stock": "workshop:material"`, `"insured": true`, `"insured": [""]`,
		`"size": 256`, `"boiler": -1`, `"shelf": [{"room": "r", "load": 1}]`, `"visitors": "1"`, `"nothing": 1`,
	} {
		c := exchange{"PATCH", "/restconf/data" + shop, `{"workshop:shop": {` + members + `}}`, 400}
		if api.checkRequest(c) == nil {
			t.Errorf("the description admits %s", members)
		}
		api.checkReply(c)
	}
}

// The demo has the built-in modules too, whose data is a test of its own.
func TestEveryPathOfTheDemo(t *testing.T) {
	g := start(t, server.Config{Demo: true})
	read := 0
	for _, query := range []string{"", "?module=ietf-yang-library", "?path=/sensor-node:node/sensor"} {
		api := g.describe(query)
		for template, item := range api.doc.Paths.Map() {
			path := strings.NewReplacer("sensor={name}", "sensor=air", "alarm={name}", "alarm=frost").Replace(template)
			if item.Get != nil && !strings.Contains(path, "{") && !strings.Contains(path, "/streams/") {
				api.checkReply(exchange{method: "GET", path: path})
				read++
			}
		}
	}
	if read < 40 {
		t.Errorf("only %d paths were read", read)
	}
}

func TestRandomDataMatchesTheDescription(t *testing.T) {
	t.Run("workshop", func(t *testing.T) { checkRandomData(startWorkshop(t), 200) })
	t.Run("ietf", func(t *testing.T) {
		checkRandomData(start(t, server.Config{Yang: modulesBelow(t, "yang/ietf"), YangPath: []string{testenv.Shared(t, "yang/ietf")}}), 3)
	})
}

func checkRandomData(g gateway, seeds uint64) {
	api, model := g.describe(""), g.Store().Model()
	for _, top := range model.Root.Children {
		schema := api.doc.Components.Schemas[top.Module.Name+"."+top.Name+".document"].Value
		for seed := range seeds {
			node := treegen.New(model, seed, treegen.Options{State: true}).Node(top)
			if !node.Exists() {
				continue
			}
			text, err := codec.Encoder{}.Append(nil, node)
			check(g.t, err)
			var value any
			check(g.t, json.Unmarshal(text, &value))
			if err := schema.VisitJSON(value); err != nil {
				g.t.Errorf("%s, seed %d: %.500v", top, seed, err)
				break
			}
		}
	}
}

// modulesBelow leaves out submodules.
func modulesBelow(t *testing.T, shared string) (files []string) {
	isModule := regexp.MustCompile(`(?m)^\s*module\s+\S+\s*\{`)
	check(t, filepath.WalkDir(testenv.Shared(t, shared), func(path string, _ fs.DirEntry, err error) error {
		if text, _ := os.ReadFile(path); strings.HasSuffix(path, ".yang") && isModule.Match(text) {
			files = append(files, path)
		}
		return err
	}))
	return files
}

func TestDescriptionOfADevice(t *testing.T) {
	front, _ := startWithDevices(t)
	api := front.describe("?device=bench")
	if got := api.doc.Servers[0].URL; got != "/devices/bench" {
		t.Fatalf("the server is %s", got)
	}
	api.g.url += "/devices/bench"
	api.checkReply(exchange{"GET", "/restconf/data" + shop, "", 200})
}

func TestAllOfOpenConfig(t *testing.T) {
	g := start(t, server.Config{Yang: modulesBelow(t, "yang/openconfig/models"), YangPath: []string{testenv.Shared(t, "yang/openconfig")}})
	for _, query := range []string{"", "?module=openconfig-network-instance", "?module=openconfig-if-ip"} {
		api := g.describe(query)
		t.Logf("/openapi.json%s: %d bytes, %d paths, %d schemas", query, api.size, api.doc.Paths.Len(), len(api.doc.Components.Schemas))
		if api.size > 6<<20 || api.doc.Paths.Len() < 50 {
			t.Errorf("%q has %d paths in %d bytes", query, api.doc.Paths.Len(), api.size)
		}
	}

	b := newBrowser(t, g.url)
	b.open("")
	b.keys("/interfaces/interface/config/mtu")
	b.see(".hit", "mtu")
	b.click(".hit", "openconfig-interfaces:interfaces")
	b.see(".note", "has no entries")
	b.click(".note a", "interface")
	b.press("Add to interface")
	const entry = "/openconfig-interfaces:interfaces/interface"
	b.set(field(entry+"/name"), "Ethernet1/1")
	b.click(field(entry+"/config")+" summary", "")
	b.set(field(entry+"/config/name"), "Ethernet1/1")
	b.set(field(entry+"/config/type"), "iana-if-type:ethernetCsmacd")
	b.save()
	b.click("td a", "Ethernet1/1")
	b.see(".member", "subinterfaces")
	g.describe("?module=openconfig-interfaces").checkReply(exchange{"GET", "/restconf/data" + entry + "=Ethernet1%2F1?with-defaults=report-all", "", 200})
}
