package openapi

import (
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/yanggate/yanggate/internal/testmodel"
	"github.com/yanggate/yanggate/schema"
)

// The module in test/web validates descriptions, and holds real replies against them.

func handlerOf(model *schema.Model) *Handler {
	return &Handler{
		Site: func(_ *http.Request, device string) (Site, bool) { return Site{Model: model}, device == "" },
		WriteError: func(w http.ResponseWriter, _ *http.Request, status int, message string) {
			http.Error(w, message, status)
		},
	}
}

func get(h *Handler, query string) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	h.ServeHTTP(w, httptest.NewRequest(http.MethodGet, "/openapi.json"+query, nil))
	return w
}

// methodsByPath returns the methods in the order of the alphabet.
func methodsByPath(t *testing.T, h *Handler, query string) map[string]string {
	t.Helper()
	var doc struct {
		Paths map[string]map[string]jsontext.Value `json:"paths"`
	}
	if w := get(h, query); json.Unmarshal(w.Body.Bytes(), &doc) != nil {
		t.Fatalf("%s = %d %.200s", query, w.Code, w.Body)
	}
	methods := map[string]string{}
	for path, item := range doc.Paths {
		delete(item, "parameters")
		delete(item, "description")
		methods[strings.TrimPrefix(path, dataPath)] = strings.Join(slices.Sorted(maps.Keys(item)), " ")
	}
	return methods
}

func TestPathsAndMethods(t *testing.T) {
	h := handlerOf(testmodel.Load(t, "testdata"))
	const rack, slot = "/racks:rack={name}", "/racks:rack={name}/slot={slot-name}"
	slots := map[string]string{rack + "/slot": "get patch put", slot: "delete get patch put", slot + "/name": "get", slot + "/eject": "post"}
	paint := map[string]string{rack + "/paint:colour": "delete get patch put"}
	racks := map[string]string{
		"/racks:rack": "get patch put", rack: "delete get patch post put", rack + "/name": "get", rack + "/load": "get",
		"/restconf/operations/racks:count": "post",
	}
	maps.Copy(racks, slots)
	maps.Copy(racks, paint)
	for query, want := range map[string]map[string]string{"?module=racks": racks, "?module=paint": paint, "?path=/racks:rack/slot": slots} {
		if got := methodsByPath(t, h, query); !maps.Equal(got, want) {
			t.Errorf("%s has\n%v, want\n%v", query, got, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	h := handlerOf(testmodel.Load(t, "testdata"))
	for query, want := range map[string]string{
		"?module=rakcs": "racks", "?modul=racks": "module", "?path=/racks:rack/slto": "slot", "?path=/racks:count/x": "rpc count",
		"?module=racks&path=/racks:rack": "not both", "?device=d": `"d"`,
	} {
		if w := get(h, query); w.Code < http.StatusBadRequest || !strings.Contains(w.Body.String(), want) {
			t.Errorf("%s = %d %.100s, want a refusal with %s", query, w.Code, w.Body, want)
		}
	}
}

func TestLargeModelIsCutAndCanBeFollowed(t *testing.T) {
	text := `module big { namespace "urn:big"; prefix b; grouping g0 { leaf x { type string; } }`
	for level := 1; level <= 5; level++ {
		text += fmt.Sprintf("grouping g%d {", level)
		for i := range 7 {
			text += fmt.Sprintf("container c%d { uses g%d; }", i, level-1)
		}
		text += "}"
	}
	h := handlerOf(testmodel.Parse(t, text+"uses g5; }"))
	whole := methodsByPath(t, h, "")
	if len(whole) > maxResources || whole["/big:c6/c6/c6"] == "" {
		t.Errorf("the whole has %d paths", len(whole))
	}
	const deeper = "?path=/big:c6/c6/c6/c6"
	if !strings.Contains(get(h, "").Body.String(), deeper) || methodsByPath(t, h, deeper)["/big:c6/c6/c6/c6/c6/x"] == "" {
		t.Errorf("%s is not named where the schemas end, or lacks the rest", deeper)
	}
}
