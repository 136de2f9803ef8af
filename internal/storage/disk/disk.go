// Package disk keeps configuration in one bbolt file: a snapshot, and a record of
// each write since. When over half of the file is outdated, a new one replaces it.
package disk

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/storage/record"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

const fileName = "config.db"

// Storage is a [datastore.Storage] in a folder, which it locks until Close.
type Storage struct {
	path  string
	log   *zap.Logger
	slack int64 // outdated bytes that are not worth a new file

	mu         sync.Mutex
	file       *file
	stored     datastore.Stored
	usage      record.Usage
	unsound    bool  // records cannot follow what the file holds, so the next write replaces it
	failure    error // of the last write
	lastRepair time.Time
	compacting bool

	rewriting  sync.Mutex // held while the temporary file is in use; taken before mu
	closed     bool       // under rewriting
	background sync.WaitGroup
}

// Open reads the store in dir, or creates one. It writes nothing to an existing
// store, whether or not it accepts it.
func Open(dir string, model *schema.Model, log *zap.Logger) (*Storage, error) {
	s := &Storage{path: filepath.Join(dir, fileName), log: log, slack: 1 << 20}
	if _, err := os.Stat(s.path); errors.Is(err, os.ErrNotExist) {
		if err := createEmpty(s.path, tree.NewRoot(model)); err != nil {
			return nil, fmt.Errorf("cannot create a store in %s: %w", dir, err)
		}
	}
	var err error
	if s.file, err = openFile(s.path, false); err != nil {
		return nil, withAdvice(err)
	}
	if err := s.load(model); err != nil {
		return nil, errors.Join(err, s.file.close())
	}
	return s, nil
}

func (s *Storage) load(model *schema.Model) error {
	var document record.Document
	revision, size, err := s.file.replay(&document)
	if err != nil {
		return withAdvice(err)
	}
	root, respelled, err := document.Tree(model)
	if err != nil {
		return fmt.Errorf("the loaded modules do not allow the configuration in %s; \"gateway export\" writes it as JSON:\n%w", s.path, err)
	}
	s.stored, s.unsound = datastore.Stored{Config: root, Revision: revision}, respelled
	s.usage = record.Usage{Live: record.NewUsage(root).Live, Written: size}
	return nil
}

func withAdvice(err error) error {
	if errors.Is(err, record.ErrDamaged) {
		return fmt.Errorf("%w; restore a backup, or save what can be read with \"gateway export\"", err)
	}
	return err
}

// Read returns what the store in dir holds, without a model. If the store is
// damaged, it returns both an error and, unless that is nothing, what it could read.
func Read(dir string) (*record.Document, error) {
	f, err := openFile(filepath.Join(dir, fileName), true)
	if f == nil {
		return nil, err
	}
	defer f.close()
	var document record.Document
	_, size, replayErr := f.replay(&document)
	if size == 0 {
		return nil, errors.Join(err, replayErr)
	}
	return &document, errors.Join(err, replayErr)
}

// Latest implements [datastore.Storage].
func (s *Storage) Latest(context.Context, datastore.Stored) (datastore.Stored, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.stored, nil
}

// Changed implements [datastore.Storage]. Nobody else writes to the folder.
func (s *Storage) Changed() <-chan struct{} { return nil }

// Save implements [datastore.Storage].
func (s *Storage) Save(_ context.Context, base datastore.Stored, config tree.Node, changes []tree.Change) (uint64, error) {
	data, err := record.Changes(changes)
	if err != nil {
		return 0, err
	}
	if err := s.repair(); err != nil {
		return 0, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.unsound {
		return 0, errors.New("a compaction has just failed to replace the file")
	}
	next := datastore.Stored{Config: config, Revision: base.Revision + 1}
	if s.failure = s.file.append(next.Revision, data); s.failure != nil {
		// The record may have reached the disk all the same.
		s.unsound = true
		return 0, s.failure
	}
	s.stored, s.usage = next, s.usage.With(changes)
	if !s.compacting && s.usage.WantsSnapshot(s.slack) {
		s.compacting = true
		s.background.Go(s.compact)
	}
	return next.Revision, nil
}

// Ready implements [datastore.Storage]. After a failure it tries the disk again,
// since a gateway that is not ready may get no write that would.
func (s *Storage) Ready(context.Context) error {
	s.mu.Lock()
	failure, due := s.failure, time.Since(s.lastRepair) > 5*time.Second
	s.mu.Unlock()
	if failure != nil && due {
		failure = s.repair()
	}
	if failure != nil {
		return errors.New("the last write to the disk failed")
	}
	return nil
}

func (s *Storage) repair() error {
	s.mu.Lock()
	unsound := s.unsound
	s.mu.Unlock()
	if !unsound {
		return nil
	}
	err := s.rewrite()
	s.mu.Lock()
	defer s.mu.Unlock()
	s.failure, s.lastRepair = err, time.Now()
	return err
}

func (s *Storage) compact() {
	err := s.rewrite()
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.compacting = false; err != nil {
		s.log.Warn("cannot compact the store", zap.Error(err))
		s.usage.Written = s.usage.Live // try again after as many more writes
	}
}

// rewrite replaces the file with a new snapshot. Writes go on meanwhile, and wait
// only while those that came after the snapshot are copied.
func (s *Storage) rewrite() error {
	s.rewriting.Lock()
	defer s.rewriting.Unlock()
	if s.closed {
		return errors.New("the store is closed") // and the folder may be another gateway's
	}
	s.mu.Lock()
	from, usage := s.stored, s.usage
	s.mu.Unlock()
	fresh, err := createFile(s.path+".new", from)
	if err != nil {
		return err
	}

	s.mu.Lock()
	defer s.mu.Unlock()
	if err = fresh.copyRecords(s.file, from.Revision, s.stored.Revision); err == nil {
		err = os.Rename(fresh.path, s.path)
	}
	if err != nil {
		return errors.Join(err, fresh.discard())
	}
	fresh.path = s.path
	old := s.file
	s.file, s.usage.Written = fresh, s.usage.Written-usage.Written+usage.Live
	// Until the rename is durable, a write to the new file is not.
	err = syncDir(filepath.Dir(s.path))
	s.unsound = err != nil
	return errors.Join(err, old.close())
}

// Size returns the size of the file in bytes, or zero if that is unknown.
func (s *Storage) Size() int64 {
	info, err := os.Stat(s.path)
	if err != nil {
		return 0
	}
	return info.Size()
}

// Close waits for a compaction and unlocks the folder.
func (s *Storage) Close() error {
	s.background.Wait()
	s.rewriting.Lock()
	defer s.rewriting.Unlock()
	s.closed = true
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.file.close()
}
