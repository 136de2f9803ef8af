package sidtool

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Set is what [Gather] found.
type Set struct {
	Modules  []*Module
	Sources  []Source
	Problems []Problem // the files that could not be read
}

// Gather reads the .yang and .sid files that paths name, or that their folders
// hold. A module without a .sid file among them, or a .sid file without a module,
// gets its partner from its own folder.
func Gather(paths, yangPath []string) (*Set, error) {
	var files []string
	for _, path := range paths {
		info, err := os.Stat(path)
		if err != nil {
			return nil, err
		}
		if !info.IsDir() {
			files = append(files, filepath.Clean(path))
			continue
		}
		inside, err := filesIn(path, ".yang", ".sid")
		if err != nil {
			return nil, err
		}
		if len(inside) == 0 {
			return nil, fmt.Errorf("the folder %s has no .yang or .sid file", path)
		}
		files = append(files, inside...)
	}
	slices.Sort(files)
	files = slices.Compact(files)

	set := &Set{}
	for _, path := range files {
		set.read(path, yangPath)
	}
	for _, path := range set.partners() {
		if !slices.Contains(files, path) {
			files = append(files, path)
			set.read(path, yangPath)
		}
	}
	return set, nil
}

func (s *Set) read(path string, yangPath []string) {
	var err error
	if filepath.Ext(path) == ".sid" {
		var source Source
		if source, err = ReadSource(path); err == nil {
			s.Sources = append(s.Sources, source)
		}
	} else {
		var m *Module
		if m, err = ReadModule(path, yangPath); err == nil {
			s.Modules = append(s.Modules, m)
		}
	}
	if err != nil && !errors.Is(err, errSubmodule) {
		s.Problems = append(s.Problems, Problem{Kind: Invalid, Message: err.Error()})
	}
}

func (s *Set) partners() []string {
	var paths []string
	for _, m := range s.Modules {
		if _, ok := Pick(m, s.Sources); !ok {
			paths = append(paths, filesBeside(m.Path, m.Name, ".sid")...)
		}
	}
	for _, source := range s.Unpaired() {
		// Names sort by revision, so the last is the newest.
		candidates := filesBeside(source.Path, source.Module, ".yang")
		exact := filepath.Join(filepath.Dir(source.Path), label(source.Module, source.Revision)+".yang")
		if slices.Contains(candidates, exact) {
			paths = append(paths, exact)
		} else if len(candidates) > 0 {
			paths = append(paths, candidates[len(candidates)-1])
		}
	}
	return paths
}

// Unpaired returns the .sid files whose module is not in the set.
func (s *Set) Unpaired() []Source {
	return slices.DeleteFunc(slices.Clone(s.Sources), func(source Source) bool {
		return slices.ContainsFunc(s.Modules, func(m *Module) bool { return m.Name == source.Module })
	})
}

// filesBeside returns the files next to path that are named for a module.
func filesBeside(path, module, extension string) []string {
	paths, _ := filesIn(filepath.Dir(path), extension) // an unreadable folder offers none
	return slices.DeleteFunc(paths, func(other string) bool {
		name, _, _ := strings.Cut(strings.TrimSuffix(filepath.Base(other), extension), "@")
		return name != module
	})
}
