package sidtool

import (
	"cmp"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/yanggate/yanggate/internal/builtin"
	"github.com/yanggate/yanggate/internal/sidfile"
)

// Source is a .sid file and where it came from.
type Source struct {
	*sidfile.File
	Path string

	builtin bool
}

// ReadSource reads a .sid file.
func ReadSource(path string) (Source, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return Source{}, err
	}
	file, err := sidfile.Parse(path, data)
	return Source{File: file, Path: path}, err
}

// ReadFolder reads the .sid files in a folder.
func ReadFolder(dir string) ([]Source, error) {
	paths, err := filesIn(dir, ".sid")
	if err != nil {
		return nil, err
	}
	sources := make([]Source, len(paths))
	for i, path := range paths {
		if sources[i], err = ReadSource(path); err != nil {
			return nil, err
		}
	}
	return sources, nil
}

func filesIn(dir string, extensions ...string) ([]string, error) {
	entries, err := os.ReadDir(dir)
	var paths []string
	for _, entry := range entries {
		name := entry.Name()
		if !entry.IsDir() && !strings.HasPrefix(name, ".") && slices.Contains(extensions, filepath.Ext(name)) {
			paths = append(paths, filepath.Join(dir, name))
		}
	}
	return paths, err
}

// builtinsBesides returns the built-in files that none of sources replaces.
func builtinsBesides(sources []Source) []Source {
	var builtins []Source
	// The package's tests show that these files can be read.
	names, _ := fs.Glob(builtin.FS(), "*.sid")
	for _, name := range names {
		data, _ := fs.ReadFile(builtin.FS(), name)
		file, err := sidfile.Parse(name, data)
		if err == nil && !slices.ContainsFunc(sources, func(s Source) bool { return s.Module == file.Module }) {
			builtins = append(builtins, Source{File: file, Path: "the built-in " + file.Module, builtin: true})
		}
	}
	return builtins
}

// Pick returns the latest file for the revision of m, else for any revision of it.
func Pick(m *Module, sources []Source) (Source, bool) {
	var own, exact []Source
	for _, s := range sources {
		if s.Module == m.Name {
			own = append(own, s)
			if s.Revision == m.Revision {
				exact = append(exact, s)
			}
		}
	}
	if len(exact) > 0 {
		own = exact
	}
	if len(own) == 0 {
		return Source{}, false
	}
	return slices.MaxFunc(own, func(a, b Source) int {
		return cmp.Or(strings.Compare(a.Revision, b.Revision), cmp.Compare(a.Version, b.Version))
	}), true
}

// FileName is the usual name of the module's .sid file.
func (m *Module) FileName() string { return label(m.Name, m.Revision) + ".sid" }

// ForeignMember returns a member of the file that RFC 9595 does not define, such
// as pycoreconf's key-mapping, or "". Writing the file again would drop it.
func (s Source) ForeignMember() string {
	known := strings.Fields(`ietf-sid-file:sid-file sid-file module-name module-revision sid-file-version
		sid-file-status description dependency-revision dependencies-revisions assignment-range
		assignment-ranges entry-point size item items status namespace identifier sid`)
	in := jsontext.NewDecoder(strings.NewReader(s.Source))
	for {
		token, err := in.ReadToken()
		if err != nil {
			return ""
		}
		kind, tokens := in.StackIndex(in.StackDepth())
		if isName := kind == '{' && tokens%2 == 1; isName && !slices.Contains(known, token.String()) {
			return token.String()
		}
	}
}
