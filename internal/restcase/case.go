// Package restcase runs the black-box RESTCONF cases in its testdata against a server.
package restcase

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/yanggate/yanggate/internal/testenv"
)

// Case is a series of requests to a server that starts empty, with the modules in Dir.
type Case struct {
	Name   string `json:"-"`
	Dir    string `json:"-"`
	Source string `json:"source"`
	About  string `json:"about"`
	Steps  []Step `json:"steps"`
}

// Step is one request and what its reply must be; testdata/README.md explains the fields.
type Step struct {
	Method      string            `json:"method"`
	Path        string            `json:"path"`
	Headers     map[string]string `json:"headers"`
	Body        jsontext.Value    `json:"body"`
	Status      []int             `json:"status"`
	Expect      jsontext.Value    `json:"expect"`
	ErrorTag    string            `json:"error_tag"`
	ErrorAppTag string            `json:"error_app_tag"`
}

// All returns the cases, of which there is at least one.
func All(tb testing.TB) []Case {
	tb.Helper()
	files, err := filepath.Glob(filepath.Join(testenv.Root(tb), "internal", "restcase", "testdata", "*", "case.json"))
	if err != nil || len(files) == 0 {
		tb.Fatalf("found no cases (error: %v)", err)
	}
	cases := make([]Case, len(files))
	for i, file := range files {
		data, err := os.ReadFile(file)
		if err == nil {
			err = json.Unmarshal(data, &cases[i], json.RejectUnknownMembers(true))
		}
		if err != nil {
			tb.Fatalf("%s: %v", file, err)
		}
		cases[i].Dir = filepath.Dir(file)
		cases[i].Name = filepath.Base(cases[i].Dir)
	}
	return cases
}

// body returns the bytes to send: a JSON string stands for its own text.
func (s Step) body() []byte {
	var text string
	if s.Body.Kind() == '"' && json.Unmarshal(s.Body, &text) == nil {
		return []byte(text)
	}
	return s.Body
}
