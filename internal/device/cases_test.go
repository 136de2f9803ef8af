package device

import (
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"

	"github.com/yanggate/yanggate/internal/restcase"
	"github.com/yanggate/yanggate/internal/sidfile"
	"github.com/yanggate/yanggate/internal/sidtool"
	"github.com/yanggate/yanggate/schema"
)

// numbered returns the modules in dir with generated SIDs.
func numbered(t *testing.T, dir string) schema.Options {
	set, err := sidtool.Gather([]string{dir}, nil)
	must(t, err)
	out := t.TempDir()
	for i, module := range set.Modules {
		file, err := sidtool.Generate(module, []sidfile.Range{{EntryPoint: uint64(60_000 + 1000*i), Size: 1000}})
		must(t, err)
		text, err := file.Marshal()
		must(t, err)
		must(t, os.WriteFile(filepath.Join(out, module.Name+".sid"), text, 0o600))
	}
	return schema.Options{Yang: []string{dir}, SID: []string{out}, Isolated: true}
}

// expectTrimmed changes the steps that CORECONF cannot express, because it does not
// tell a value that is set to its default from one that is not set.
func expectTrimmed(c restcase.Case) {
	switch c.Name {
	case "defaults-in-explicit-mode":
		c.Steps[8-1].Expect = []byte(`{"printer:printer": {"name": "desk"}}`)
		c.Steps[10-1].Status = []int{201}
	case "unique-defaults-and-max-elements":
		c.Steps[12-1].Expect = []byte(`{"relay:peer": [{"name": "b", "host": "mx"}]}`)
	}
}

func TestCases(t *testing.T) {
	for _, c := range restcase.All(t) {
		t.Run(c.Name, func(t *testing.T) {
			expectTrimmed(c)
			modules := numbered(t, c.Dir)
			front := httptest.NewServer(newRegistry(t, Options{}, Config{Name: "probe", URL: newRemote(t, modules).url, Model: modules}))
			defer front.Close()
			restcase.Runner{BaseURL: front.URL + "/devices/probe"}.Run(t, c)
		})
	}
}
