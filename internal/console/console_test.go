package console

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os/exec"
	"path"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"

	"github.com/yanggate/yanggate/internal/testenv"
	"github.com/yanggate/yanggate/internal/testmodel"
)

func newConsole(t *testing.T, site Site) *Handler {
	t.Helper()
	site.Model = testmodel.Load(t, "testdata")
	h, err := New(Options{
		Site: func(_ *http.Request, device string) (Site, bool) { return site, device == "" },
		WriteError: func(w http.ResponseWriter, _ *http.Request, status int, message string) {
			http.Error(w, message, status)
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	return h
}

func send(h *Handler, method, target, body string) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	h.ServeHTTP(w, httptest.NewRequest(method, target, strings.NewReader(body)))
	return w
}

func get[T any](t *testing.T, h *Handler, endpoint string) (reply T) {
	t.Helper()
	w := send(h, http.MethodGet, "/console/api/"+endpoint, "")
	if err := json.Unmarshal(w.Body.Bytes(), &reply); err != nil {
		t.Fatalf("%s = %d %s", endpoint, w.Code, w.Body)
	}
	return reply
}

func TestStatuses(t *testing.T) {
	h := newConsole(t, Site{})
	for _, c := range []struct {
		method, target, body string
		status               int
	}{
		{"GET", "/", "", 200},
		{"HEAD", "/console/main.js", "", 200},
		{"POST", "/", "", 405},
		{"GET", "/console/", "", 404},
		{"GET", "/console/../console.go", "", 404},
		{"GET", "/console/api/nodes?device=other", "", 404},
		{"GET", "/console/api/nodes?parent=/lamp:lamp/level/deeper", "", 404},
		{"GET", "/console/api/search?q=" + strings.Repeat("a+", maxWords+1), "", 400},
		{"GET", "/console/api/commands?base=file:///x", "", 400},
		{"GET", "/console/api/commands?base=http://gw&path=/nothing", "", 400},
		{"GET", "/console/api/diagnose", "", 405},
		{"POST", "/console/api/diagnose", "\xa1\x01", 400},
		{"POST", "/console/api/diagnose", "\xa1\x01\x02", 200},
		{"POST", "/console/api/diagnose", strings.Repeat("\x01", maxDiagnosed+1), 413},
	} {
		w := send(h, c.method, c.target, c.body)
		if policy := w.Header().Get("Content-Security-Policy"); w.Code != c.status || !strings.HasPrefix(policy, "default-src 'none'") {
			t.Errorf("%s %s = %d with the policy %q, want %d", c.method, c.target, w.Code, policy, c.status)
		}
	}
}

// Without a build step, nothing else notices a file that is missing or unused.
func TestFilesAreLinkedAndMakeNoMarkup(t *testing.T) {
	files := newConsole(t, Site{}).files
	link := regexp.MustCompile(`(?:from |href=|src=)"([^"#]+)"`)
	forbidden := regexp.MustCompile(`innerHTML|outerHTML|insertAdjacentHTML|document\.write|\beval\(|https?://[^w]`)
	used := map[string]bool{"/": true}
	for name, f := range files {
		if found := forbidden.Find(f.content); found != nil || f.mediaType == "" {
			t.Errorf("%s has the type %q, and holds %q", name, f.mediaType, found)
		}
		for _, match := range link.FindAllSubmatch(f.content, -1) {
			target := path.Join(path.Dir(name), string(match[1]))
			if used[target] = true; files[target].content == nil {
				t.Errorf("%s refers to the missing %s", name, target)
			}
		}
	}
	for name := range files {
		if !used[name] {
			t.Errorf("nothing refers to %s", name)
		}
	}
}

func TestNodes(t *testing.T) {
	h := newConsole(t, Site{})
	nodes := get[[]node](t, h, "nodes?parent=/lamp:lamp")
	if got := each(nodes, func(n node) string { return n.Name }); !slices.Equal(got, []string{"name", "level", "level-limit", "volts", "blink"}) {
		t.Fatalf("the children are %v", got)
	}
	if got := nodes[1].Type.Members[0].Intervals; !reflect.DeepEqual(got, [][2]string{{"-5", "5"}}) {
		t.Errorf("level has the intervals %v", got)
	}
	if v := nodes[3]; v.Case != "power: mains" || !slices.Equal(v.When, []string{"level > 0"}) || v.Type.Target != "/lamp:lamp/level-limit" {
		t.Errorf("volts = %+v of type %+v", v, v.Type)
	}
	messages := get[[]node](t, h, "nodes?parent="+nodes[4].ID)
	if len(messages) != 1 || get[[]node](t, h, "nodes?parent="+messages[0].ID)[0].ID != "/lamp:lamp/blink/input/times" {
		t.Errorf("blink has %+v", messages)
	}
}

func TestSearch(t *testing.T) {
	h := newConsole(t, Site{})
	level := get[[]node](t, h, "nodes?parent=/lamp:lamp")[1]
	for q, want := range map[string][]string{
		"LEVEL": {"level", "level-limit"}, "blink/times": {"times"}, "times+lamp": {"times"},
		"shines+bright": {"level"}, fmt.Sprint(level.SID): {"level"}, "absent": {}, "": {},
	} {
		found := get[struct {
			Hits []hit `json:"hits"`
		}](t, h, "search?q="+q)
		if got := each(found.Hits, func(h hit) string { return h.Name }); !slices.Equal(got, want) {
			t.Errorf("%q finds %v, want %v", q, got, want)
		}
	}
}

func TestCommands(t *testing.T) {
	for _, c := range []struct {
		site Site
		path string
		line int
		want string
	}{
		{Site{Prefix: "/devices/d"}, "/lamp:lamp=a'%2F", 0, `curl -sS -H 'Accept: application/yang-data+json' 'http://[::1]:80/gw/devices/d/restconf/data/lamp:lamp=a%27%2F?depth=2'`},
		{Site{User: "ann"}, "", 0, `curl -sS --cert "$CERT" --key "$KEY" -H`},
		{Site{CoAP: "coap://0.0.0.0:5683"}, "", 3, `coap-client-notls -m get -o - 'coap://[::1]:5683/c' | od`},
		{Site{CoAP: "coaps://d/store/", CoAPCertificate: true}, "", 3, `coap-client-openssl -c "$CERT" -j "$KEY" -C "$CA" -m get -o - 'coaps://d/store'`},
		{Site{CoAP: "coap://d", IdentifiersFormat: 65000}, "/lamp:lamp=a", 3, `coap-client-notls -m fetch -t 65000 -e '%82%19%F2%31%61%61'`},
	} {
		query := url.Values{"base": {"http://[::1]:80/gw/"}, "path": {c.path}, "query": {"depth=2"}}
		if got := get[[]command](t, newConsole(t, c.site), "commands?"+query.Encode())[c.line].Line; !strings.HasPrefix(got, c.want) {
			t.Errorf("got  %s\nwant %s", got, c.want)
		}
	}
}

func TestQuote(t *testing.T) {
	const text = "it's '' \"$HOME\" `x` $(x) \\ ! * ;&|\n"
	got, err := exec.CommandContext(t.Context(), testenv.Program(t, "sh"), "-c", "printf %s "+quote(text)).Output()
	if err != nil || string(got) != text {
		t.Errorf("the shell read %q (%v), want %q", got, err, text)
	}
}
