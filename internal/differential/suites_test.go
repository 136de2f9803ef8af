package differential

import (
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/yanggate/yanggate/internal/testenv"
)

// suite is a set of modules that are loaded together.
type suite struct {
	name    string
	folder  string // below ../shared/yang; empty for testdata
	modules string
}

func suites() []suite {
	const interfaces = "ietf-interfaces iana-if-type "
	return []suite{
		{"interfaces", "ietf", interfaces + "ietf-ip ietf-vrrp"},
		{"routing", "ietf", interfaces + "ietf-ip ietf-routing ietf-ipv4-unicast-routing ietf-ipv6-unicast-routing"},
		{"rip", "ietf", interfaces + "ietf-ip ietf-routing ietf-key-chain ietf-bfd-types ietf-rip"},
		{"system", "ietf", "ietf-system"},
		{"access-lists", "ietf", interfaces + "ietf-access-control-list"},
		{"hardware", "ietf", "ietf-hardware iana-hardware"},
		{"nat", "ietf", interfaces + "ietf-nat"},
		{"openconfig-interfaces", "openconfig", "iana-if-type openconfig-interfaces openconfig-if-ethernet openconfig-if-aggregate openconfig-vlan openconfig-if-ip"},
		{"openconfig-acl", "openconfig", "iana-if-type openconfig-interfaces openconfig-defined-sets openconfig-acl openconfig-packet-match-types openconfig-icmpv4-types openconfig-icmpv6-types"},
		{"depot", "", "depot"},
	}
}

// modules are the files to implement, and the folders of their imports.
type modules struct{ files, folders []string }

func (s suite) find(t *testing.T) modules {
	t.Helper()
	top := filepath.Join(testenv.Root(t), "internal", "differential", "testdata")
	if s.folder != "" {
		top = testenv.Shared(t, "yang/"+s.folder)
	}
	var m modules
	files := map[string]string{}
	err := filepath.WalkDir(top, func(path string, _ fs.DirEntry, err error) error {
		if name, isModule := strings.CutSuffix(filepath.Base(path), ".yang"); isModule {
			name, _, _ = strings.Cut(name, "@")
			files[name] = path
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	for name := range strings.FieldsSeq(s.modules) {
		m.files = append(m.files, files[name])
	}
	m.folders = []string{top}
	return m
}

func (s suite) implements(module string) bool {
	return slices.Contains(strings.Fields(s.modules), module)
}

// typeModules returns the revisions that yanglint has built in, and always uses.
func typeModules(t *testing.T) []string {
	t.Helper()
	return []string{
		testenv.Shared(t, "yang/sid/rfc9595/ietf-inet-types@2013-07-15.yang"),
		testenv.Shared(t, "yang/sid/rfc9595/ietf-yang-types@2013-07-15.yang"),
	}
}
