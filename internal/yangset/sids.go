package yangset

import (
	"fmt"
	"slices"

	"github.com/yanggate/yanggate/internal/sidfile"
	"github.com/yanggate/yanggate/internal/yangstmt"
)

// SIDFile is a .sid file for the chosen revision of a module.
type SIDFile struct {
	*sidfile.File
	Path    string
	Builtin bool

	origin origin
}

// origin ranks the ways in which a .sid file is found, the strongest last.
type origin int

const (
	builtIn origin = iota
	besideModule
	inGivenFolder
	givenByName
)

// SIDFiles returns the .sid files of the set's modules, the built-in ones last.
// Of several for one module it keeps the best: by the way they were found, then
// by revision. If that leaves more than one, they all count.
func (s *Set) SIDFiles(options Options) ([]SIDFile, error) {
	c := sidCollector{set: s, best: map[string][]SIDFile{}, seen: map[place]origin{}}
	v := options.volume()
	for _, path := range options.SID {
		files, folder, err := newPlace(v, path).expand(".sid")
		switch {
		case err != nil:
			c.faults.Add(err)
		case folder:
			c.consider(files, inGivenFolder)
		default:
			c.consider(files, givenByName)
		}
	}
	listed := map[place]bool{}
	for _, m := range s.Modules {
		if folder := m.source.folder(); !m.Builtin && !listed[folder] {
			listed[folder] = true
			files, _ := folder.list(".sid", false) // a file may be readable where its folder is not
			c.consider(files, besideModule)
		}
	}
	files, err := options.builtinFolder().list(".sid", false)
	c.faults.Add(err)
	c.consider(files, builtIn)

	var users, builtins []SIDFile
	for _, m := range s.Modules {
		switch found := c.best[m.Name]; {
		case m != s.chosen[m.Name] || len(found) == 0:
		case found[0].Builtin:
			builtins = append(builtins, found...)
		default:
			users = append(users, found...)
		}
	}
	return append(users, builtins...), c.faults.Err()
}

type sidCollector struct {
	set    *Set
	best   map[string][]SIDFile
	seen   map[place]origin
	faults yangstmt.Faults
}

func (c *sidCollector) consider(files []place, from origin) {
	for _, p := range files {
		if before, seen := c.seen[p]; seen && before >= from {
			continue
		}
		c.seen[p] = from
		data, err := p.read()
		var file *sidfile.File
		if err == nil {
			file, err = sidfile.Parse(p.String(), data)
		}
		if err != nil {
			if name, _ := p.nameAndRevision(); from != besideModule || c.set.chosen[name] != nil {
				c.faults.Add(err)
			}
			continue
		}
		switch m := c.set.chosen[file.Module]; {
		case m == nil && from == givenByName:
			c.faults.Add(fmt.Errorf("%s: it is for module %.200q, which is not loaded; add that with --yang", p, file.Module))
		case m == nil:
		case m.Builtin && m.Revision != file.Revision && from != givenByName && from != builtIn:
			// It came with a revision that is not loaded, and would number ours only in part.
		default:
			c.keep(SIDFile{File: file, Path: p.String(), Builtin: from == builtIn, origin: from})
		}
	}
}

func (c *sidCollector) keep(file SIDFile) {
	kept := c.best[file.Module]
	if len(kept) > 0 {
		switch order := slices.Compare(c.rank(file), c.rank(kept[0])); {
		case order < 0:
			return
		case order > 0:
			kept = nil
		}
	}
	c.best[file.Module] = append(kept, file)
}

// rank lets another revision's file serve if there is no better: a SID never
// changes its meaning (RFC 9595, Section 3).
func (c *sidCollector) rank(file SIDFile) []string {
	exact := file.Revision == c.set.chosen[file.Module].Revision
	return []string{fmt.Sprint(file.origin), fmt.Sprint(exact), file.Revision, fmt.Sprintf("%010d", file.Version)}
}
