package main

import (
	_ "embed"
	"fmt"
	"os"
	"path/filepath"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

//go:embed fabric.yang
var fabricModule string

// model is a workload with its modules, SIDs and data files.
type model struct {
	workload
	name     string
	dir      string
	imports  string
	modules  []string
	sids     []string
	compiled *schema.Model
}

func (s *suite) prepare(name string) (m *model, err error) {
	m = &model{name: name, dir: filepath.Join(s.dir, name)}
	if err := os.Mkdir(m.dir, 0o700); err != nil {
		return nil, err
	}
	if name == "fabric" {
		m.workload, m.imports, m.modules = fabric{}, m.dir, []string{filepath.Join(m.dir, "fabric.yang")}
		err = os.WriteFile(m.modules[0], []byte(fabricModule), 0o600)
	} else {
		m.workload, m.imports = interfaces{}, s.yang
		m.modules, err = findModules(s.yang, "ietf-interfaces", "ietf-ip", "iana-if-type")
	}
	if err != nil {
		return nil, err
	}
	for i, module := range m.modules {
		sid := filepath.Join(m.dir, fmt.Sprintf("%d.sid", i))
		// The last range is the long one, for the identities of iana-if-type.
		span := fmt.Sprintf("%d:%d", 60000+100*i, max(100, 1000*(i-1)))
		if err := runQuietly(s.command(s.gateway, "sid", "generate", "--range", span, "-o", sid, module)); err != nil {
			return nil, err
		}
		m.sids = append(m.sids, sid)
	}
	m.compiled, err = schema.Load(schema.Options{Yang: m.modules, SID: m.sids})
	return m, err
}

// findModules takes the newest revision of each.
func findModules(dir string, names ...string) ([]string, error) {
	var files []string
	for _, name := range names {
		found, _ := filepath.Glob(filepath.Join(dir, name+"[@.]*yang")) // a bad pattern finds nothing
		if len(found) == 0 {
			return nil, fmt.Errorf("%s has no module %s; name a folder that has with -yang, or use -models fabric", dir, name)
		}
		files = append(files, found[len(found)-1])
	}
	return files, nil
}

// flags are what the gateway needs to load the model.
func (m *model) flags() (flags []string) {
	for i := range m.modules {
		flags = append(flags, "--yang", m.modules[i], "--sid", m.sids[i])
	}
	return flags
}

// file returns the name of a JSON file with size entries.
func (m *model) file(size int) (string, error) {
	name := filepath.Join(m.dir, fmt.Sprintf("%d.json", size))
	if _, err := os.Stat(name); err == nil {
		return name, nil
	}
	return name, os.WriteFile(name, m.document(size), 0o600)
}

func (m *model) tree(size int) (tree.Node, error) {
	return codec.Decoder{Model: m.compiled}.Node(m.document(size), nil)
}
