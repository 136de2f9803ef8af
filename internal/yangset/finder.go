package yangset

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/yanggate/yanggate/internal/yangstmt"
)

// source is a .yang file, which is parsed when it is first needed.
type source struct {
	place
	name     string // from the file name until it is parsed
	revision string // likewise
	file     *yangstmt.File
	err      error
}

func (s *source) parse() error {
	if s.file != nil || s.err != nil {
		return s.err
	}
	var data []byte
	if data, s.err = s.read(); s.err != nil {
		return s.err
	}
	if s.file, s.err = yangstmt.Parse(s.String(), data); s.err == nil {
		s.name, s.revision = s.file.Name(), s.file.Revision()
	}
	return s.err
}

// parseAll parses distinct sources on all processors.
func parseAll(sources []*source) {
	var next atomic.Int64
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), len(sources)) {
		workers.Go(func() {
			for i := next.Add(1); i <= int64(len(sources)); i = next.Add(1) {
				_ = sources[i-1].parse() // the source keeps its error
			}
		})
	}
	workers.Wait()
}

// tier is one step of the search: a later one counts only if this one fails.
type tier struct {
	folders   []place
	recursive bool
	sources   []*source
	listed    bool
}

// finder finds modules by name and revision.
type finder struct {
	tiers   []*tier
	sources map[place]*source
}

func (f *finder) source(p place) *source {
	if f.sources[p] == nil {
		name, revision := p.nameAndRevision()
		f.sources[p] = &source{place: p, name: name, revision: revision}
	}
	return f.sources[p]
}

func (f *finder) named(t *tier, name string) []*source {
	if !t.listed {
		t.listed = true
		for _, folder := range t.folders {
			files, _ := folder.list(".yang", t.recursive) // system folders need not exist
			for _, file := range files {
				t.sources = append(t.sources, f.source(file))
			}
		}
	}
	var found []*source
	for _, s := range t.sources {
		if s.name == name && !slices.Contains(found, s) {
			found = append(found, s)
		}
	}
	return found
}

// find returns the wanted revision of a module or submodule, or the newest in the
// first tier that has any. It returns nil and no error if it knows no such name.
func (f *finder) find(name, revision string) (*source, error) {
	var others []string
	for _, t := range f.tiers {
		candidates := f.named(t, name)
		if best, err := choose(candidates, revision); err != nil || best != nil && best.name == name {
			return best, err
		}
		for _, s := range candidates {
			others = append(others, fmt.Sprintf("%s holds %s", s, title(s.name, s.revision)))
		}
	}
	if len(others) > 0 {
		return nil, fmt.Errorf("%s is not found (%s); get it from %s", title(name, revision), strings.Join(others, ", "), whereToGet(name))
	}
	return nil, nil
}

// choose trusts a date in a file's name, so that it need not parse every revision.
func choose(candidates []*source, revision string) (*source, error) {
	var best *source
	for _, s := range candidates {
		if s.revision == "" {
			if err := s.parse(); err != nil {
				return nil, err
			}
		}
		if s.revision == revision && best == nil || revision == "" && (best == nil || s.revision > best.revision) {
			best = s
		}
	}
	if best != nil {
		return best, best.parse()
	}
	for _, s := range candidates {
		if s.parse() == nil && s.revision == revision {
			return s, nil
		}
	}
	return nil, nil
}

func title(name, revision string) string {
	if revision == "" {
		return name
	}
	return name + "@" + revision
}

// whereToGet names the publisher of a module, going by its name.
func whereToGet(name string) string {
	const catalog = "https://github.com/YangModels/yang/tree/main/"
	switch organization, _, _ := strings.Cut(name, "-"); {
	case organization == "ietf":
		return catalog + "standard/ietf/RFC"
	case organization == "iana":
		return "https://www.iana.org/assignments/yang-parameters"
	case strings.HasPrefix(organization, "ieee"):
		return catalog + "standard/ieee/published"
	case organization == "openconfig":
		return "https://github.com/openconfig/public"
	case organization == "bbf":
		return "https://github.com/BroadbandForum/yang"
	case strings.HasPrefix(name, "org-openroadm-"):
		return "https://github.com/OpenROADM/OpenROADM_MSA_Public"
	}
	return "the publisher of the module that needs it, or https://www.yangcatalog.org"
}
