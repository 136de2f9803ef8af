package sidtool

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/yanggate/yanggate/internal/atomicfile"
	"github.com/yanggate/yanggate/internal/sidfile"
)

// Job makes or updates the .sid file of one module.
type Job struct {
	Module   string // the path of its .yang file
	YangPath []string
	Ranges   []sidfile.Range
	From     string // the file to update; by default the module's own, from its folder
	Output   string // by default beside the module; "-" is Stdout
	Force    bool   // write even if a file, or part of one, is lost
	Stdout   io.Writer
}

// Generate writes a new file, and returns a line that says so.
func (j Job) Generate() (string, error) {
	m, err := ReadModule(j.Module, j.YangPath)
	if err != nil {
		return "", err
	}
	if existing := filesBeside(m.Path, m.Name, ".sid"); len(existing) > 0 && j.Output == "" && !j.Force {
		return "", fmt.Errorf("%s already has SIDs in %s; gateway sid update keeps them, and --force numbers the module anew", m.Name, existing[0])
	}
	file, err := Generate(m, j.Ranges)
	if err != nil {
		return "", err
	}
	path := cmp.Or(j.Output, filepath.Join(filepath.Dir(m.Path), m.FileName()))
	if err := j.write(m, file, path, j.Force); err != nil {
		return "", err
	}
	return fmt.Sprintf("%s: %d items numbered", shown(path), len(file.Items)), nil
}

// Update brings a file up to date, and returns a line that says what changed.
func (j Job) Update() (string, error) {
	m, err := ReadModule(j.Module, j.YangPath)
	if err != nil {
		return "", err
	}
	old, err := j.previous(m)
	if err != nil {
		return "", err
	}
	file, changes, err := Update(m, old.File, j.Ranges)
	if err != nil {
		return "", fmt.Errorf("%s: %w", old.Path, err)
	}
	if changes.None() && j.Output == "" {
		return old.Path + ": up to date", nil
	}
	path := cmp.Or(j.Output, successor(old, m))
	inPlace := sameFile(path, old.Path)
	if member := old.ForeignMember(); member != "" && inPlace && !j.Force {
		return "", fmt.Errorf("%s has the member %q, which RFC 9595 does not define and an update would drop; write elsewhere with -o, or drop it with --force", old.Path, member)
	}
	if err := j.write(m, file, path, inPlace || j.Force); err != nil {
		return "", err
	}
	return fmt.Sprintf("%s: %d added, %d marked obsolete, %d back in use", shown(path), changes.Added, changes.Obsolete, changes.Restored), nil
}

func (j Job) previous(m *Module) (Source, error) {
	if j.From != "" {
		return ReadSource(j.From)
	}
	dir := filepath.Dir(m.Path)
	sources, err := ReadFolder(dir)
	if err != nil {
		return Source{}, err
	}
	old, ok := Pick(m, sources)
	if !ok {
		return Source{}, fmt.Errorf("%s has no .sid file in %s; name one with --sid, or make one with gateway sid generate", m.Name, dir)
	}
	return old, nil
}

// successor is old's own path, unless that names a revision which m has left behind.
func successor(old Source, m *Module) string {
	if old.Revision != m.Revision && filepath.Base(old.Path) == old.Module+"@"+cmp.Or(old.Revision, "unknown")+".sid" {
		return filepath.Join(filepath.Dir(old.Path), m.FileName())
	}
	return old.Path
}

func (j Job) write(m *Module, file *sidfile.File, path string, replace bool) error {
	if sameFile(path, m.Path) {
		return fmt.Errorf("%s is the module itself", path)
	}
	dirs := []string{filepath.Dir(m.Path)}
	if path != "-" {
		dirs = append(dirs, filepath.Dir(path))
	}
	if problems := Conflicts(Source{File: file, Path: path}, readableIn(dirs, path)); len(problems) > 0 && !j.Force {
		return fmt.Errorf("%s; choose another range, or keep it with --force", problems[0].Message)
	}
	data, err := file.Marshal()
	if err != nil {
		return err
	}
	emit := func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}
	if path == "-" {
		return emit(j.Stdout)
	}
	if _, err := os.Lstat(path); err == nil && !replace {
		return fmt.Errorf("%s exists; --force replaces it", path)
	}
	return atomicfile.Write(path, emit)
}

// readableIn returns the .sid files in dirs, but for except. A broken file of
// another module is no reason to stop; [Check] reports it.
func readableIn(dirs []string, except string) []Source {
	var sources []Source
	for _, dir := range slices.Compact(dirs) {
		paths, _ := filesIn(dir, ".sid")
		for _, path := range paths {
			if source, err := ReadSource(path); err == nil && !sameFile(path, except) {
				sources = append(sources, source)
			}
		}
	}
	return sources
}

func sameFile(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	return errFirst == nil && errSecond == nil && os.SameFile(first, second)
}

func shown(path string) string {
	if path == "-" {
		return "standard output"
	}
	return path
}
