package restconf_test

import (
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"

	"github.com/go-chi/chi/v5"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/testenv"
	"github.com/yanggate/yanggate/internal/testmodel"
	"github.com/yanggate/yanggate/restconf"
)

const monitoring = "/restconf/data/ietf-restconf-monitoring:restconf-state"

func TestAPIRoot(t *testing.T) {
	s := serveFarm(t)
	s.get("/.well-known/host-meta", "Accept", jsonType).is(200).has("Link rel='restconf' href='/restconf'")
	s.get("/.well-known/host-meta.json").json(`{"links":[{"rel":"restconf","href":"/restconf"}]}`)
	s.get("/restconf/?depth=1").json(`{"ietf-restconf:restconf":{}}`)
	s.get("/restconf?fields=yang-library-version").json(`{"ietf-restconf:restconf":{"yang-library-version":"2019-01-04"}}`)
	s.get("/restconf/yang-library-version").json(`{"ietf-restconf:yang-library-version":"2019-01-04"}`)
	s.get("/restconf?content=all").fails(400, "invalid-value")
	for _, path := range []string{"/restconf", "/restconf/yang-library-version", monitoring, "/restconf/data/ietf-yang-library:yang-library"} {
		for _, accept := range []string{xmlType, sidType, nameType} {
			s.get(path, "Accept", accept).is(200).with("Content-Type", accept)
		}
	}
}

func TestDownloads(t *testing.T) {
	s := serve(t, loadWithSIDs(t, "testdata/yang"), restconf.Options{})
	s.get("/restconf/data/ietf-yang-library:modules-state/module=farm,2026-01-01").
		has(s.server.URL+"/restconf/modules/farm@2026-01-01.yang", s.server.URL+"/restconf/modules/farm-tools.yang")
	for name, file := range map[string]string{"farm@2026-01-01.yang": "farm.yang", "farm.yang": "farm.yang", "farm-tools.yang": "farm-tools.yang"} {
		want, err := os.ReadFile("testdata/yang/" + file)
		if got := s.get("/restconf/modules/"+name).with("Content-Type", "application/yang"); err != nil || got.body != string(want) {
			got.errorf("the text of %s (%v)", file, err)
		}
	}
	s.get("/restconf/modules/farm%402026-01-01.sid").is(200).has("/farm:farm/acres")
	s.get("/restconf/modules/ietf-yang-patch.sid").is(200)
	s.get("/restconf/modules/ietf-yang-patch.yang").fails(404, "invalid-value").has("stand-in")
	s.get("/restconf/modules/farm@2025-01-01.yang").fails(404, "invalid-value").has("farm@2026-01-01.yang")
}

func TestMountedForADevice(t *testing.T) {
	const prefix = "/devices/probe"
	// Embedding the interface hides Report and Notify.
	backend := struct{ restconf.Backend }{openStore(t, farmModel(t), datastore.Options{})}
	s := serveBackend(t, backend, restconf.Options{Prefix: prefix, UnifiedOnly: true, TrimsDefaults: true})
	router := chi.NewRouter()
	router.Mount("/devices/{name}", s.handler)
	s.server = httptest.NewServer(router)
	t.Cleanup(s.server.Close)

	s.get(prefix + "/.well-known/host-meta").has("href='" + prefix + "/restconf'")
	s.do("POST", prefix+farm, `{"farm:cow":[{"name":"a/b"}]}`).is(201).with("Location", s.server.URL+prefix+farm+"/cow=a%2Fb")
	s.get(prefix + farm + "/cow=a%2Fb").is(200)
	s.get(prefix+monitoring).has(s.server.URL+prefix+"/restconf/streams/NETCONF/xml", "basic-mode=trim").lacks("with-origin")
	s.get(prefix + "/restconf/data/ietf-yang-library:yang-library").has(prefix + "/restconf/modules/").lacks("ietf-datastores:running")
	s.get(prefix + "/restconf/ds/ietf-datastores:running").is(404)
	s.do("POST", prefix+"/report/events", `{"farm:alarm":{"level":1}}`).is(404)
	s.get("/devices/other" + farm).is(404)
}

func TestURLsInReplies(t *testing.T) {
	s := serveFarm(t)
	const location = monitoring + "/streams/stream=NETCONF/access=json/location"
	for host, want := range map[string]string{"a.example": "http://a.example", "[::1]:80": "http://[::1]:80", `a">`: "", "": ""} {
		r, w := httptest.NewRequest(http.MethodGet, location, nil), httptest.NewRecorder()
		r.Host = host
		s.handler.ServeHTTP(w, r)
		reply{t, host, w.Code, w.Header(), w.Body.String()}.has(`:"` + want + `/restconf/streams/NETCONF/json"`)
	}
	serve(t, s.model, restconf.Options{PublicURL: "https://gw.example/"}).get(location).has(`"https://gw.example/restconf/streams`)
}

func TestPublishedProtocolModulesTakeOver(t *testing.T) {
	paths := []string{"testdata/yang"}
	for _, name := range []string{"ietf-restconf", "ietf-restconf-monitoring", "ietf-yang-patch", "ietf-yang-library", "ietf-netconf-with-defaults"} {
		files, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "yang/ietf"), name+"[@.]*yang"))
		if len(files) == 0 {
			t.Fatalf("%s is missing", name)
		}
		paths = append(paths, files[len(files)-1])
	}
	s := serve(t, testmodel.Load(t, paths...), restconf.Options{}).stock()
	s.get("/restconf/modules/ietf-restconf.yang").is(200)
	s.get("/restconf").has(`"yang-library-version":"2019-01-04"`)
	s.get(monitoring).has("capability:depth:1.0", "/streams/NETCONF/xml")
	s.get(farm + "/barn?with-defaults=report-all-tagged").has("@doors")
	s.patch(farm, `{"edit-id":"e","operation":"delete","target":"/name"}`).is(200).has(`"ok"`)
	s.patch(farm, `{"edit-id":"e","operation":"delete","target":"/name"}`).fails(404, "data-missing").has("error-path")
	for _, path := range []string{"/restconf", monitoring} {
		s.get(path, "Accept", sidType).is(200)
	}
}
