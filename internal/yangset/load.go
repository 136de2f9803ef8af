package yangset

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/yanggate/yanggate/internal/yangstmt"
)

// Options says where modules and .sid files are.
type Options struct {
	Yang     []string // files and folders to implement
	YangPath []string // folders on disk to search for imports
	System   []string // searched after YangPath; they need not exist
	SID      []string // files and folders
	FS       fs.FS    // if set, it holds Yang and SID
	Builtin  fs.FS    // stand-ins, each wanted unless the user brings the module
}

func (o Options) volume() *volume {
	if o.FS == nil {
		return nil
	}
	return &volume{fs: o.FS}
}

func (o Options) builtinFolder() place { return place{&volume{o.Builtin, "built-in "}, "."} }

// SystemFolders returns the folders of $YANG_MODPATH, then those in which
// packages install modules.
func SystemFolders() []string {
	folders := slices.DeleteFunc(filepath.SplitList(os.Getenv("YANG_MODPATH")), func(s string) bool { return s == "" })
	if home, err := os.UserHomeDir(); err == nil {
		folders = append(folders, filepath.Join(home, "yang", "modules"))
	}
	return append(folders, "/usr/local/share/yang/modules", "/usr/share/yang/modules", "/usr/share/yuma/modules")
}

type loader struct {
	*Set
	finder   finder
	builtins []*source
	faults   yangstmt.Faults
}

// Load reads the wanted modules and everything that they import or include.
func Load(options Options) (*Set, error) {
	l := loader{
		Set:    &Set{chosen: map[string]*Module{}, units: map[*yangstmt.File]*unit{}},
		finder: finder{sources: map[place]*source{}},
	}
	given := l.gather(options)
	if err := l.faults.Err(); err != nil {
		return nil, err
	}
	l.want(given)
	l.linkAll(false)
	l.addBuiltins()
	l.linkAll(true)
	slices.SortFunc(l.Modules, func(a, b *Module) int {
		return cmp.Or(strings.Compare(a.Name, b.Name), strings.Compare(b.Revision, a.Revision))
	})
	l.checkIncluded(given)
	l.checkImportCycles()
	l.checkNamespaces()
	if err := l.faults.Err(); err != nil {
		return nil, err
	}
	return l.Set, nil
}

// request is a file that the user gave, by itself or in a folder.
type request struct {
	*source
	named bool
}

// gather sets up the search, and parses the files to implement.
func (l *loader) gather(options Options) []request {
	var given []request
	beside, v := &tier{}, options.volume()
	for _, path := range options.Yang {
		files, folder, err := newPlace(v, path).expand(".yang")
		if l.faults.Add(err); err != nil {
			continue
		}
		for i, file := range files {
			if folder && superseded(file, files[i+1:]) {
				continue
			}
			s := l.finder.source(file)
			given = append(given, request{s, !folder})
			if !slices.Contains(beside.sources, s) {
				beside.sources = append(beside.sources, s)
			}
			if !slices.Contains(beside.folders, file.folder()) {
				beside.folders = append(beside.folders, file.folder())
			}
		}
	}
	l.finder.tiers = []*tier{beside}
	for i, path := range slices.Concat(options.YangPath, options.System) {
		folder := newPlace(nil, path)
		if i < len(options.YangPath) {
			isFolder, err := folder.isFolder()
			if err == nil && !isFolder {
				err = fmt.Errorf("%s: --yang-path takes a folder, not a file", folder)
			}
			l.faults.Add(err)
		}
		l.finder.tiers = append(l.finder.tiers, &tier{folders: []place{folder}, recursive: true})
	}
	files, err := options.builtinFolder().list(".yang", false)
	l.faults.Add(err)
	for _, file := range files {
		l.builtins = append(l.builtins, l.finder.source(file))
	}
	all := slices.Concat(beside.sources, l.builtins)
	parseAll(all)
	for _, s := range all {
		l.faults.Add(s.err)
	}
	return given
}

// superseded reports whether the next file by name is a newer revision of file.
func superseded(file place, later []place) bool {
	name, revision := file.nameAndRevision()
	if revision == "" || len(later) == 0 {
		return false
	}
	nextName, nextRevision := later[0].nameAndRevision()
	return nextName == name && nextRevision > revision && later[0].folder() == file.folder()
}

// want picks one revision of each module: a named file, else the newest.
func (l *loader) want(given []request) {
	best := map[string]request{}
	var names []string
	for _, r := range given {
		if r.file.IsSubmodule() {
			continue
		}
		switch old, known := best[r.name]; {
		case !known:
			best[r.name], names = r, append(names, r.name)
		case old.named && r.named && old.file.Source != r.file.Source:
			l.faults.At(r.file.Top, "module %s is also given as %s, and only one revision can be implemented (RFC 7950, Section 5.6.5)", r.name, old)
		case !old.named && (r.named || r.revision > old.revision):
			best[r.name] = r
		}
	}
	for _, name := range names {
		l.add(best[name].source).Wanted = true
	}
	for _, r := range given {
		if r.named && r.file.IsSubmodule() {
			if owner := l.require(r.file.Top.Subs.First("belongs-to")); owner != nil {
				owner.Wanted = true
			}
		}
	}
}

// checkIncluded makes sure that a submodule given by name is not passed over.
func (l *loader) checkIncluded(given []request) {
	for _, r := range given {
		owner := l.chosen[r.file.Top.Subs.Arg("belongs-to")]
		same := func(file *yangstmt.File) bool { return file.Name() == r.name && file.Revision() == r.revision }
		if r.named && owner != nil && !slices.ContainsFunc(owner.Files, same) {
			l.faults.At(r.file.Top, "module %s (%s) does not include submodule %s", owner.Name, owner.source, title(r.name, r.revision))
		}
	}
}

func (l *loader) addBuiltins() {
	for _, s := range l.builtins {
		if l.chosen[s.name] == nil {
			l.add(s)
		}
		l.chosen[s.name].Wanted = true
	}
}

// add makes a module of a source, unless that revision is there already.
func (l *loader) add(s *source) *Module {
	if m := l.loaded(s.name, s.revision); m != nil {
		return m
	}
	m := &Module{Name: s.name, Revision: s.revision, Builtin: slices.Contains(l.builtins, s), source: s}
	l.Modules = append(l.Modules, m)
	if old := l.chosen[m.Name]; old == nil || !old.Wanted && m.Revision > old.Revision {
		l.chosen[m.Name] = m
	}
	return m
}

func (l *loader) loaded(name, revision string) *Module {
	for _, m := range l.Modules {
		if m.Name == name && m.Revision == revision {
			return m
		}
	}
	return nil
}
