package restconf_test

import (
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"unicode"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/restconf"
)

// checkReply demands a reply that is not the server's fault, and is safe and well-formed.
func checkReply(t *testing.T, handler http.Handler, r *http.Request) {
	w := httptest.NewRecorder()
	handler.ServeHTTP(w, r)
	if w.Code >= 500 && w.Code != http.StatusNotImplemented || w.Code >= 400 && r.Method != http.MethodHead && w.Body.Len() == 0 {
		t.Errorf("status %d: %q", w.Code, w.Body)
	}
	if w.Header().Get("Content-Type") == jsonType && w.Header().Get("Content-Encoding") == "" && w.Body.Len() > 0 && !jsontext.Value(w.Body.Bytes()).IsValid() {
		t.Errorf("invalid JSON: %q", w.Body)
	}
	for name, values := range w.Header() {
		if strings.ContainsFunc(strings.Join(values, ""), func(c rune) bool { return c < ' ' || c >= unicode.MaxASCII }) {
			t.Errorf("%s: %q", name, values)
		}
	}
}

func FuzzQuery(f *testing.F) {
	for _, query := range []string{
		"fields=barn(colour;doors);cow/name&depth=2", "content=nonconfig&with-defaults=report-all-tagged", "with-origin",
		"limit=1&offset=1&direction=backwards&fields=tag", "cursor=PURvdA&limit=1", "%zz=&&=",
		"filter=/alarm[level>1]&start-time=2020-01-01T00:00:00+01:00&stop-time=2021-01-01T00:00:00Z",
	} {
		f.Add(query, "*/*;q=0.5, "+sidType, `W/"a", *`)
	}
	handler := serveFarm(f).handler
	f.Fuzz(func(t *testing.T, query, accept, tags string) {
		for path, method := range map[string]string{
			"/restconf": "GET", farm: "GET", farm + "/cow": "GET", "/restconf/ds/ietf-datastores:operational": "GET", stream: "HEAD",
		} {
			r := httptest.NewRequest(method, path, nil)
			r.URL.RawQuery = query
			r.Header = http.Header{"Accept": {accept}, "Accept-Encoding": {accept}, "If-None-Match": {tags}}
			checkReply(t, handler, r)
		}
	})
}

func FuzzEdit(f *testing.F) {
	f.Add(uint8(0), "farm:farm?insert=before&point=/farm:farm/chore=a", jsonType, `{"chore":["b\n"]}`)
	f.Add(uint8(1), "farm:farm/cow=a%2Fb", xmlType, `<cow xmlns="urn:test:farm"><name>a/b</name></cow>`)
	f.Add(uint8(2), "farm:farm", patchType, `{"yang-patch":{"patch-id":"","edit":[{"edit-id":"","operation":"insert","target":"/chore=c","where":"after","point":"/chore=a","value":{"chore":["c"]}}]}}`)
	f.Add(uint8(3), "farm:farm/chore=a", "", "")
	f.Add(uint8(0), "farm:farm/weather", cborType, "\xa1\x67reading\x81\xa0")
	model := farmModel(f)
	f.Fuzz(func(t *testing.T, method uint8, target, contentType, body string) {
		handler := restconf.New(openStore(t, model, datastore.Options{}), restconf.Options{})
		first := httptest.NewRequest(http.MethodPut, farm, strings.NewReader(`{"farm":{"chore":["a"],"cow":[{"name":"a"}]}}`))
		first.Header.Set("Content-Type", jsonType)
		checkReply(t, handler, first)
		for _, base := range []string{"/restconf/data/", "/report/data/"} {
			r := httptest.NewRequest([]string{"POST", "PUT", "PATCH", "DELETE"}[method%4], "/", strings.NewReader(body))
			var err error
			if r.URL, err = url.ParseRequestURI(base + target); err != nil {
				return
			}
			r.Header.Set("Content-Type", contentType)
			checkReply(t, handler, r)
		}
		checkReply(t, handler, httptest.NewRequest(http.MethodGet, farm, nil))
	})
}
