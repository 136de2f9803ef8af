package restconf_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/restcase"
	"github.com/yanggate/yanggate/internal/sidfile"
	"github.com/yanggate/yanggate/internal/sidtool"
	"github.com/yanggate/yanggate/internal/testmodel"
	"github.com/yanggate/yanggate/restconf"
	"github.com/yanggate/yanggate/schema"
)

const (
	jsonType  = "application/yang-data+json"
	xmlType   = "application/yang-data+xml"
	cborType  = "application/yang-data+cbor"
	sidType   = cborType + "; id=sid"
	nameType  = cborType + "; id=name"
	patchType = "application/yang-patch+json"

	farm = "/restconf/data/farm:farm"
)

// site is a handler over a real datastore, on a real socket.
type site struct {
	tb      testing.TB
	model   *schema.Model
	store   *datastore.Store
	handler *restconf.Handler
	server  *httptest.Server
}

func openStore(tb testing.TB, model *schema.Model, options datastore.Options) *datastore.Store {
	tb.Helper()
	store, err := datastore.Open(tb.Context(), model, options)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(store.Close)
	return store
}

func serveBackend(tb testing.TB, backend restconf.Backend, options restconf.Options) *site {
	s := &site{tb: tb, model: backend.Model(), handler: restconf.New(backend, options)}
	s.store, _ = backend.(*datastore.Store)
	s.server = httptest.NewServer(s.handler)
	s.server.Client().Transport.(*http.Transport).DisableCompression = true
	tb.Cleanup(s.server.Close)
	tb.Cleanup(s.handler.EndStreams)
	return s
}

func serve(tb testing.TB, model *schema.Model, options restconf.Options) *site {
	return serveBackend(tb, openStore(tb, model, datastore.Options{}), options)
}

func farmModel(tb testing.TB) *schema.Model { return testmodel.Load(tb, "testdata/yang") }

// serveFarm starts with a little configuration, and without SIDs.
func serveFarm(tb testing.TB) *site { return serve(tb, farmModel(tb), restconf.Options{}).stock() }

func (s *site) stock() *site {
	s.tb.Helper()
	s.do("PUT", farm, `{"farm:farm":{"name":"Elm","barn":{"colour":"red"},"cow":[{"name":"Bess","tag":1},{"name":"Dot","tag":2}]}}`).is(201)
	return s
}

// loadWithSIDs numbers the modules in dir, the first of them from 60000.
func loadWithSIDs(tb testing.TB, dir string) *schema.Model {
	tb.Helper()
	paths := []string{dir}
	files, _ := filepath.Glob(filepath.Join(dir, "*.yang"))
	for _, file := range files {
		if text, _ := os.ReadFile(file); strings.Contains(string(text), "belongs-to") {
			continue
		}
		output := filepath.Join(tb.TempDir(), filepath.Base(file)+".sid")
		numbers, _ := sidtool.ParseRange(fmt.Sprintf("%d:200", 59800+200*len(paths)))
		if _, err := (sidtool.Job{Module: file, Ranges: []sidfile.Range{numbers}, Output: output}).Generate(); err != nil {
			tb.Fatal(err)
		}
		paths = append(paths, output)
	}
	return testmodel.Load(tb, paths...)
}

// open sends a request with headers given as name, value, ... A body is JSON unless they say otherwise.
func (s *site) open(method, path, body string, headers ...string) *http.Response {
	s.tb.Helper()
	request, err := http.NewRequestWithContext(s.tb.Context(), method, s.server.URL+strings.TrimPrefix(path, s.server.URL), strings.NewReader(body))
	if err != nil {
		s.tb.Fatal(err)
	}
	if body != "" {
		request.Header.Set("Content-Type", jsonType)
	}
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	response, err := s.server.Client().Do(request)
	if err != nil {
		s.tb.Fatal(err)
	}
	return response
}

func (s *site) do(method, path, body string, headers ...string) reply {
	s.tb.Helper()
	response := s.open(method, path, body, headers...)
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	if err != nil {
		s.tb.Fatal(err)
	}
	return reply{s.tb, fmt.Sprintf("%s %s %.200s %q", method, path, body, headers), response.StatusCode, response.Header, string(data)}
}

func (s *site) get(path string, headers ...string) reply {
	s.tb.Helper()
	return s.do("GET", path, "", headers...)
}

type reply struct {
	tb      testing.TB
	request string
	status  int
	header  http.Header
	body    string
}

func (r reply) errorf(format string, args ...any) {
	r.tb.Helper()
	r.tb.Errorf("%s\n got %d %.1500q\nwant %s", r.request, r.status, r.body, fmt.Sprintf(format, args...))
}

func (r reply) is(status int) reply {
	r.tb.Helper()
	if r.status != status {
		r.errorf("status %d", status)
	}
	return r
}

// json demands status 200.
func (r reply) json(want string) reply {
	r.tb.Helper()
	if r.status != http.StatusOK || !restcase.SameJSON([]byte(r.body), []byte(want)) {
		r.errorf("200 %q", want)
	}
	return r
}

func (r reply) has(parts ...string) reply {
	r.tb.Helper()
	for _, part := range parts {
		if !strings.Contains(r.body, part) {
			r.errorf("it to hold %q", part)
		}
	}
	return r
}

func (r reply) lacks(part string) reply {
	r.tb.Helper()
	if strings.Contains(r.body, part) {
		r.errorf("it not to hold %q", part)
	}
	return r
}

func (r reply) fails(status int, tag string) reply {
	r.tb.Helper()
	return r.is(status).has(`"error-tag":"` + tag + `"`)
}

func (r reply) with(name, want string) reply {
	r.tb.Helper()
	if got := strings.Join(r.header.Values(name), ", "); got != want {
		r.errorf("%s: %q, not %q", name, want, got)
	}
	return r
}

func (r reply) etag() string {
	r.tb.Helper()
	if r.header.Get("ETag") == "" {
		r.errorf("an ETag")
	}
	return r.header.Get("ETag")
}

// herd returns a farm with cows named c0, c1 and so on.
func herd(count int) string {
	cows := make([]string, count)
	for i := range cows {
		cows[i] = fmt.Sprintf(`{"name":"c%d","tag":%d,"note":"a brown cow that likes the far end of the meadow"}`, i, i)
	}
	return `{"farm:farm":{"cow":[` + strings.Join(cows, ",") + `]}}`
}
