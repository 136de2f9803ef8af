package e2e

import (
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/go-json-experiment/json"
)

const (
	ledgerModel = "testdata/ledger"
	ledgerPath  = "/restconf/data/ledger:ledger"
)

// ledger is the content of testdata/ledger/ledger.yang.
type ledger struct {
	Pairs  []pair `json:"pair,omitempty"`
	Chosen int    `json:"chosen,omitzero"`
}

type pair struct {
	ID      int    `json:"id"`
	Left    int    `json:"left"`
	Right   int    `json:"right"`
	Padding string `json:"padding,omitempty"`
}

func (l ledger) pair(id int) pair {
	for _, p := range l.Pairs {
		if p.ID == id {
			return p
		}
	}
	return pair{}
}

// answer is an HTTP response, with status 0 if none came.
type answer struct {
	status     int
	etag, body string
}

// send is for the tests that make too many requests to start curl for each.
func (g *gateway) send(method, path, body, ifMatch string) answer {
	request, err := http.NewRequest(method, g.http+path, strings.NewReader(body))
	if err != nil {
		panic(err)
	}
	request.Header.Set("Content-Type", "application/yang-data+json")
	if ifMatch != "" {
		request.Header.Set("If-Match", ifMatch)
	}
	response, err := (&http.Client{Timeout: patience}).Do(request)
	if err != nil {
		return answer{}
	}
	defer response.Body.Close()
	reply, err := io.ReadAll(response.Body)
	if err != nil {
		return answer{}
	}
	return answer{response.StatusCode, response.Header.Get("ETag"), string(reply)}
}

func (g *gateway) merge(l ledger, ifMatch string) answer {
	body, err := json.Marshal(map[string]ledger{"ledger:ledger": l})
	if err != nil {
		panic(err)
	}
	return g.send(http.MethodPatch, ledgerPath, string(body), ifMatch)
}

func (g *gateway) ledger() (content ledger, etag string) {
	reply := g.send(http.MethodGet, ledgerPath, "", "")
	var document map[string]ledger
	if err := json.Unmarshal([]byte(reply.body), &document); reply.status != http.StatusNotFound && (err != nil || reply.status != http.StatusOK) {
		g.t.Errorf("reading the ledger: %d %s", reply.status, reply.body)
	}
	return document["ledger:ledger"], reply.etag
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain until %s", what)
		}
	}
}
