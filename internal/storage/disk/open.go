package disk

import (
	"crypto/rand"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/fnv"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"time"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/storage/record"
	"github.com/yanggate/yanggate/tree"
)

func damage(path, how string) error { return fmt.Errorf("%s is %w: %s", path, record.ErrDamaged, how) }

// guarded turns the panics and memory faults with which bbolt meets a damaged
// file into errors.
func guarded(path string, use func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			err = damage(path, fmt.Sprintf("its pages cannot be read (%v)", cause))
		}
	}()
	return use()
}

// openFile opens and locks an existing file. For reading, it returns a file that
// is only partly damaged together with the error.
func openFile(path string, readOnly bool) (*file, error) {
	before, err := os.Stat(path)
	if err != nil {
		return nil, fmt.Errorf("cannot open the store: %w", err)
	}
	if before.Size() == 0 {
		return nil, damage(path, "it is empty") // bbolt would quietly start afresh
	}
	f := &file{path: path}
	err = guarded(path, func() (err error) {
		f.db, err = bbolt.Open(path, 0o600, &bbolt.Options{Timeout: 500 * time.Millisecond, ReadOnly: readOnly})
		return err
	})
	_, isSystemError := errors.AsType[*os.PathError](err)
	if after, statErr := os.Stat(path); err == nil && (statErr != nil || !os.SameFile(before, after)) {
		// The lock was free only because its holder has moved on to a new file.
		err = errors.Join(bolterrors.ErrTimeout, f.close())
	}
	switch {
	case errors.Is(err, bolterrors.ErrTimeout):
		return nil, fmt.Errorf("%s is in use by another gateway; stop that one, or read its configuration over RESTCONF", path)
	case isSystemError || errors.Is(err, record.ErrDamaged):
		return nil, err
	case err != nil:
		return nil, damage(path, err.Error())
	}
	if err = checkHeaders(path, f.db.Info().PageSize); err != nil && !readOnly {
		return nil, errors.Join(err, f.close())
	}
	return f, err
}

// checkHeaders demands that both of bbolt's header pages are intact. If the newer
// is not, bbolt falls back on the older one, and the last write is silently gone.
func checkHeaders(path string, pageSize int) error {
	const start, summed = 16, 56
	source, err := os.Open(path)
	if err != nil {
		return err
	}
	defer source.Close()
	for page := range 2 {
		header := make([]byte, summed+8)
		if _, err := source.ReadAt(header, int64(page*pageSize+start)); err != nil {
			return damage(path, "it is cut short")
		}
		sum := fnv.New64a()
		sum.Write(header[:summed])
		if sum.Sum64() != binary.NativeEndian.Uint64(header[summed:]) {
			return damage(path, "a header page has a wrong checksum, so the last write may be lost")
		}
	}
	return nil
}

// createFile writes a snapshot to a new file, in place of any that a crash left there.
func createFile(path string, stored datastore.Stored) (*file, error) {
	snapshot, err := record.Snapshot(stored.Config)
	if err != nil {
		return nil, err
	}
	if err := os.Remove(path); err != nil && !errors.Is(err, os.ErrNotExist) {
		return nil, err
	}
	f := &file{path: path}
	if f.db, err = bbolt.Open(path, 0o600, &bbolt.Options{Timeout: time.Second}); err != nil {
		return nil, errors.Join(err, os.Remove(path))
	}
	if err := f.start(stored.Revision, snapshot); err != nil {
		return nil, errors.Join(err, f.discard())
	}
	return f, nil
}

func (f *file) discard() error { return errors.Join(f.close(), os.Remove(f.path)) }

// createEmpty makes a store appear whole or not at all, and never in place of one
// that another gateway has just made.
func createEmpty(path string, root tree.Node) error {
	dir := filepath.Dir(path)
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	f, err := createFile(path+"."+rand.Text(), datastore.Stored{Config: root})
	if err != nil {
		return err
	}
	if err = os.Link(f.path, path); errors.Is(err, os.ErrExist) {
		err = f.discard()
	} else if err != nil { // the file system has no hard links
		err = errors.Join(f.close(), os.Rename(f.path, path))
	} else {
		err = f.discard()
	}
	_ = syncDir(filepath.Dir(dir)) // the folder above need not be readable
	return errors.Join(err, syncDir(dir))
}

func syncDir(path string) error {
	if runtime.GOOS == "windows" {
		return nil // it cannot sync a folder
	}
	dir, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}
