package yangset

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
)

const maxFileSize = 64 << 20

// volume is a file system. Places hold a pointer to it, because an fs.FS may be a
// map, which cannot be compared.
type volume struct {
	fs    fs.FS
	label string // goes before its paths in messages
}

// place is a file or folder in a volume, or on disk if that is nil.
type place struct {
	volume *volume
	path   string
}

func newPlace(v *volume, name string) place {
	if v == nil {
		return place{path: filepath.Clean(name)}
	}
	return place{v, path.Clean(name)}
}

func (p place) String() string {
	if p.volume == nil {
		return p.path
	}
	return p.volume.label + p.path
}

func (p place) child(name string) place { return newPlace(p.volume, p.path+"/"+name) }

func (p place) folder() place {
	if p.volume == nil {
		return place{path: filepath.Dir(p.path)}
	}
	return place{p.volume, path.Dir(p.path)}
}

// nameAndRevision splits a file name such as "name@2024-01-31.yang".
func (p place) nameAndRevision() (name, revision string) {
	base := filepath.Base(p.path)
	name, revision, _ = strings.Cut(strings.TrimSuffix(base, filepath.Ext(base)), "@")
	return name, revision
}

func (p place) explain(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: %w", p, err)
}

func (p place) isFolder() (bool, error) {
	var info fs.FileInfo
	var err error
	if p.volume == nil {
		info, err = os.Stat(p.path)
	} else {
		info, err = fs.Stat(p.volume.fs, p.path)
	}
	if err != nil {
		return false, p.explain(err)
	}
	return info.IsDir(), nil
}

func (p place) open() (fs.File, error) {
	if p.volume == nil {
		return os.Open(p.path)
	}
	return p.volume.fs.Open(p.path)
}

func (p place) read() ([]byte, error) {
	file, err := p.open()
	if err != nil {
		return nil, p.explain(err)
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxFileSize+1))
	if err != nil {
		return nil, p.explain(err)
	}
	if len(data) > maxFileSize {
		return nil, fmt.Errorf("%s: the file is larger than %d MiB", p, maxFileSize>>20)
	}
	return data, nil
}

// list returns a folder's files that end in extension, by name. It passes over
// hidden ones, such as an editor's locks, and subfolders that cannot be read.
func (p place) list(extension string, recursive bool) ([]place, error) {
	var entries []fs.DirEntry
	var err error
	if p.volume == nil {
		entries, err = os.ReadDir(p.path)
	} else {
		entries, err = fs.ReadDir(p.volume.fs, p.path)
	}
	if err != nil {
		return nil, p.explain(err)
	}
	var files []place
	for _, entry := range entries {
		switch name := entry.Name(); {
		case strings.HasPrefix(name, "."):
		case entry.IsDir() && recursive:
			below, _ := p.child(name).list(extension, true)
			files = append(files, below...)
		case !entry.IsDir() && strings.EqualFold(filepath.Ext(name), extension):
			files = append(files, p.child(name))
		}
	}
	return files, nil
}

// expand returns the file p, or the files in the folder p. A folder that has none
// of its own stands for its subfolders, as the top of a published tree does.
func (p place) expand(extension string) (files []place, folder bool, err error) {
	if folder, err = p.isFolder(); !folder {
		return []place{p}, false, err
	}
	if files, err = p.list(extension, false); err == nil && len(files) == 0 {
		files, err = p.list(extension, true)
	}
	if err == nil && len(files) == 0 {
		err = fmt.Errorf("%s: the folder holds no %s file", p, extension)
	}
	return files, true, err
}
