package datastore

import (
	"context"
	"errors"
	"fmt"
	"time"

	"go.uber.org/zap"

	"github.com/yanggate/yanggate/tree"
)

// Storage keeps configuration beyond the life of the process, and may share it
// with other processes. A [Store] never calls Latest and Save at the same time.
// Both must give up by themselves in bounded time.
type Storage interface {
	// Latest returns the newest configuration. Have is the last one that the store
	// got or saved, and zero at first: Latest returns it if nothing is newer, and
	// should otherwise derive the result from it, so that both share their trees.
	Latest(ctx context.Context, have Stored) (Stored, error)

	// Save durably replaces base with config, whole or not at all, and returns the
	// new revision. The changes are the [tree.Diff] of the two. If base is no longer
	// the newest, it returns [ErrConflict].
	Save(ctx context.Context, base Stored, config tree.Node, changes []tree.Change) (revision uint64, err error)

	// Changed receives when another process may have saved. It may be nil.
	Changed() <-chan struct{}

	// Ready returns why Save would fail now, or nil.
	Ready(ctx context.Context) error
}

// Stored is a configuration in a [Storage].
type Stored struct {
	Config   tree.Node // a root; need not exist while Revision is zero
	Revision uint64    // zero if nothing was ever saved
}

// ErrConflict is what [Storage.Save] returns when another process saved first.
var ErrConflict = errors.New("another replica wrote first")

var errInvalidHere = errors.New("another replica stored configuration that is invalid here")

func (h head) stored() Stored { return Stored{Config: h.config, Revision: h.revision} }

// loadHead takes the stored configuration, or stores seed if there is none.
func (s *Store) loadHead(ctx context.Context, seed tree.Node) error {
	empty := head{config: tree.NewRoot(s.model), times: newChangeTimes(time.Now())}
	if s.access != nil {
		empty.policy = s.access.DefaultPolicy()
	}
	for {
		var stored Stored
		var err error
		if s.options.Storage != nil {
			if stored, err = s.options.Storage.Latest(ctx, Stored{}); err != nil {
				return err
			}
		}
		if stored.Revision != 0 {
			if s.writer.head, err = s.adopt(empty, stored.Config); err != nil {
				return fmt.Errorf("the loaded modules do not allow the stored configuration:\n%w", err)
			}
			s.writer.head.revision = stored.Revision
			return nil
		}
		if s.writer.head, err = s.adopt(empty, seed); err != nil || s.options.Storage == nil || isAbsent(seed) {
			return err
		}
		s.writer.head.revision, err = s.options.Storage.Save(ctx, empty.stored(), seed, tree.Diff(empty.config, seed))
		if !errors.Is(err, ErrConflict) {
			return err
		}
	}
}

func (s *Store) adopt(empty head, config tree.Node) (head, error) {
	next, err := s.validated(empty, config)
	if err != nil && isAbsent(config) {
		s.log.Warn("the model demands configuration, so the first write must bring it", zap.Error(err))
		return empty, nil
	}
	return next, err
}

func (s *Store) save(next *head, changes []tree.Change) (err error) {
	if s.options.Storage != nil {
		// Close waits for the write rather than leaving its outcome open.
		next.revision, err = s.options.Storage.Save(context.WithoutCancel(s.life), s.writer.head.stored(), next.config, changes)
	}
	return err
}

// catchUp publishes what other replicas have saved. The caller holds the turn.
func (s *Store) catchUp() error {
	if s.options.Storage == nil {
		return nil
	}
	base := s.writer.head
	stored, err := s.options.Storage.Latest(s.life, base.stored())
	if err != nil || stored.Revision == base.revision {
		return err
	}
	next, err := s.validated(base, stored.Config)
	if s.stuck.Store(err != nil); err != nil {
		return fmt.Errorf("%w: %w", errInvalidHere, err)
	}
	now, changes := time.Now(), tree.Diff(base.config, next.config)
	next.revision, next.times = stored.Revision, base.times.with(changes, now)
	s.publishConfig(next, changes, changes, Commit{Caller: Caller{Protocol: "replica"}, Time: now, Before: base.config, After: next.config})
	return nil
}

func (s *Store) followStorage() {
	var retry <-chan time.Time
	for changed := s.options.Storage.Changed(); ; {
		select {
		case <-s.life.Done():
			return
		case <-changed:
		case <-retry:
		}
		s.writer.turn <- struct{}{}
		err := s.callSafely("following storage", s.catchUp)
		<-s.writer.turn
		if retry = nil; err != nil && s.life.Err() == nil {
			s.log.Warn("cannot follow storage", zap.Error(err))
			retry = time.After(time.Second)
		}
	}
}
