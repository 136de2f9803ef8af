package device

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/plgd-dev/go-coap/v3/message/codes"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/coapnet"
	"github.com/yanggate/yanggate/internal/coapnet/coaptest"
	"github.com/yanggate/yanggate/restconf"
	"github.com/yanggate/yanggate/schema"
)

func TestFailingDevices(t *testing.T) {
	_, silent := listen(t)
	answering := func(code codes.Code) string {
		_, address := coaptest.Serve(t, coapnet.HandlerFunc(func(context.Context, *coapnet.Request) coapnet.Response {
			return coapnet.Response{Code: code, Payload: []byte("\xff")}
		}), coapnet.Options{})
		return "coap://" + address
	}
	registry := newRegistry(t, Options{},
		Config{Name: "silent", URL: silent, Model: exampleModules(), Timeout: 20 * time.Millisecond},
		Config{Name: "garbled", URL: answering(codes.Content), Model: exampleModules()},
		Config{Name: "broken", URL: answering(codes.InternalServerError), Model: exampleModules()})
	for name, want := range map[string]int{"silent": 504, "garbled": 502, "broken": 502, "silnet": 404} {
		for _, path := range []string{"/data/example:rules", "/streams/NETCONF/json"} {
			if name == "garbled" && path != "/data/example:rules" {
				continue // it declines to be observed only after its first reply
			}
			if response := send(registry, "GET", "/devices/"+name+"/restconf"+path, ""); response.Code != want || !strings.Contains(response.Body.String(), name) {
				t.Errorf("%s%s = %d %s, want %d", name, path, response.Code, response.Body, want)
			}
		}
	}
	list := compact(send(registry, "GET", "/devices", "").Body)
	if !strings.Contains(list, `"restconf":"/devices/broken/restconf","last-answered":"2`) || !strings.Contains(list, `"restconf":"/devices/silent/restconf","last-failed":"2`) {
		t.Errorf("list = %s", list)
	}
}

func TestAccessIsByGroup(t *testing.T) {
	r := newRemote(t, exampleModules())
	registry := newRegistry(t, Options{Authenticated: true, RESTCONF: restconf.Options{Caller: func(request *http.Request) datastore.Caller {
		return datastore.Caller{User: "ann", Groups: request.Header.Values("Group")}
	}}},
		Config{Name: "probe", URL: r.url, Model: exampleModules(), Groups: []string{"field"}},
		Config{Name: "vault", URL: r.url, Model: exampleModules()})
	for _, tc := range []struct {
		group, device string
		want          int
	}{{"field", "probe", 200}, {"office", "probe", 403}, {"field", "vault", 403}, {"field", "probe/../vault", 404}, {"field", "probe%2F..%2Fvault", 404}} {
		if got := send(registry, "GET", "/devices/"+tc.device+"/restconf/data", "", "Group", tc.group).Code; got != tc.want {
			t.Errorf("%s at %s = %d, want %d", tc.group, tc.device, got, tc.want)
		}
	}
	for name, want := range map[string]bool{"probe": true, "vault": false, "other": false} {
		if _, _, found := registry.Lookup(datastore.Caller{Groups: []string{"field"}}, name); found != want {
			t.Errorf("Lookup(%s) = %v", name, found)
		}
	}
	if list := compact(send(registry, "GET", "/devices/", "", "Group", "field").Body); !strings.Contains(list, "probe") || strings.Contains(list, "vault") {
		t.Errorf("list = %s", list)
	}
}

func TestReload(t *testing.T) {
	r := newRemote(t, exampleModules())
	copied := t.TempDir()
	must(t, os.CopyFS(copied, os.DirFS("../../coap/testdata")))
	probe := Config{Name: "probe", URL: r.url, Model: exampleModules()}
	twin := Config{Name: "twin", URL: r.url, Model: schema.Options{Yang: []string{copied + "/example.yang"}, Isolated: true}}
	registry := newRegistry(t, Options{}, probe, twin)
	before := registry.current.Load().members
	if stats := registry.Stats(); stats.Devices != 2 || stats.Models != 1 {
		t.Errorf("stats = %+v, want one model for equal modules", stats)
	}
	for _, bad := range []Config{
		probe,
		{Name: "a/b", URL: r.url, Model: probe.Model},
		{Name: "..", URL: r.url, Model: probe.Model},
		{Name: "web", URL: "http://127.0.0.1", Model: probe.Model},
		{Name: "bare", URL: r.url},
		{Name: "unnumbered", URL: r.url, Model: schema.Options{Yang: []string{copied + "/unnumbered.yang"}}},
	} {
		if err := registry.Load([]Config{probe, bad}); err == nil || !strings.Contains(err.Error(), bad.Name) || registry.current.Load().members["twin"] == nil {
			t.Errorf("loading %q: %v", bad.Name, err)
		}
	}
	twin.Groups = []string{"field"}
	must(t, registry.Load([]Config{probe, twin}))
	if after := registry.current.Load().members; after["probe"] != before["probe"] || after["twin"] == before["twin"] {
		t.Error("a reload must replace the devices that changed, and only those")
	}
	must(t, registry.Load([]Config{twin}))
	if gone, kept := send(registry, "GET", probeData, "").Code, send(registry, "GET", "/devices/twin/restconf/data", "").Code; gone != 404 || kept != 200 {
		t.Errorf("the removed device = %d, the other = %d", gone, kept)
	}
}

// The silent devices' requests never time out here, so every answer shows that they delayed nobody.
func TestThousandDevicesATenthSilent(t *testing.T) {
	r := newRemote(t, exampleModules())
	r.merge(t, `{"example:rules": {"low": 7}}`)
	configs := make([]Config, 1000)
	for i := range configs {
		configs[i] = Config{Name: fmt.Sprint(i), Model: exampleModules(), Timeout: time.Hour}
		if i%10 == 0 {
			_, configs[i].URL = listen(t)
		} else {
			configs[i].URL = r.serve(t)
		}
	}
	registry := newRegistry(t, Options{}, configs...)
	var answering, silent sync.WaitGroup
	for i := range configs {
		group, want := &answering, 200
		if i%10 == 0 {
			group, want = &silent, 503 // when the registry closes
		}
		group.Go(func() {
			if response := send(registry, "GET", fmt.Sprintf("/devices/%d/restconf/data/example:rules/low", i), ""); response.Code != want {
				t.Errorf("device %d = %d %s, want %d", i, response.Code, response.Body, want)
			}
		})
	}
	answering.Wait()
	await(t, "only the silent ones wait", func() bool { return registry.Stats().Queued == 100 })
	if stats := registry.Stats(); stats.Models != 1 || stats.Requests != 900 {
		t.Errorf("stats = %+v", stats)
	}
	registry.Close()
	silent.Wait()
}
