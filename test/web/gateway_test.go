package web

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"go.uber.org/zap"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/server"
	"github.com/yanggate/yanggate/tree"
)

const (
	shop     = "/workshop:shop"
	oddShelf = shop + "/shelf=a%2Fb%2Cc%3Dd,it's%20100%25%20%24(false)%20%60x%60%20%C3%A9%23%3F%26"
	markup   = `<img src=x onerror="window.hacked=1"><script>window.hacked=1</script>`
	jsonType = "application/yang-data+json"
)

// gateway is a running server on loopback.
type gateway struct {
	*server.Server
	t   *testing.T
	url string
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func start(t *testing.T, config server.Config) gateway {
	t.Helper()
	config.HTTP, config.CoAP, config.Logger = "127.0.0.1:0", "127.0.0.1:0", zap.NewNop()
	s, err := server.New(t.Context(), config)
	check(t, err)
	t.Cleanup(s.Close)
	check(t, s.Start())
	return gateway{s, t, s.Addresses().HTTP}
}

func workshopConfig() server.Config {
	return server.Config{Yang: []string{"testdata/workshop.yang"}, Data: []string{"testdata/workshop.json"}}
}

func startWorkshop(t *testing.T) gateway {
	t.Helper()
	g := start(t, workshopConfig())
	g.answer("/workshop:order", `{"number": "18446744073709551614"}`, nil)
	g.answer(shop+"/shelf/weigh", `{"total": "3"}`, nil)
	return g
}

// answer gives an operation a fixed output, and sends its inputs to a channel that may be nil.
func (g gateway) answer(operation, output string, inputs chan<- tree.Node) {
	check(g.t, g.Handle(operation, func(_ context.Context, call datastore.Call) (tree.Node, error) {
		if inputs != nil {
			inputs <- call.Input
		}
		return g.Node(operation+"/output", output)
	}))
}

func (g gateway) addParts(n int) {
	entries := make([]string, n)
	for i := range entries {
		entries[i] = fmt.Sprintf(`{"id": %d}`, i+1)
	}
	g.mustDo(http.MethodPut, "/restconf/data"+shop+"/part", `{"workshop:part": [`+strings.Join(entries, ",")+`]}`)
}

// do returns a reply whose body has been read. A header is a name and a value.
func (g gateway) do(method, path, body string, header ...string) (status int, replyHeader http.Header, reply string) {
	g.t.Helper()
	request, err := http.NewRequestWithContext(g.t.Context(), method, g.url+path, strings.NewReader(body))
	check(g.t, err)
	request.Header.Set("Content-Type", jsonType)
	for i := 0; i < len(header); i += 2 {
		request.Header.Set(header[i], header[i+1])
	}
	response, err := http.DefaultClient.Do(request)
	check(g.t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	check(g.t, err)
	return response.StatusCode, response.Header, string(text)
}

func (g gateway) mustDo(method, path, body string, header ...string) string {
	g.t.Helper()
	status, _, reply := g.do(method, path, body, header...)
	if status >= http.StatusMultipleChoices {
		g.t.Fatalf("%s %s = %d %s", method, path, status, reply)
	}
	return reply
}

// expectData compares the value at path, without its name, or "" for none.
func (g gateway) expectData(path, want string) {
	g.t.Helper()
	status, _, reply := g.do(http.MethodGet, "/restconf/data"+path, "")
	var got string
	if status != http.StatusNotFound {
		var document map[string]json.RawMessage
		check(g.t, json.Unmarshal([]byte(reply), &document))
		for _, value := range document {
			var compact bytes.Buffer
			check(g.t, json.Compact(&compact, value))
			got = compact.String()
		}
	}
	if got != want {
		g.t.Errorf("%s = %s, want %s", path, got, want)
	}
}
