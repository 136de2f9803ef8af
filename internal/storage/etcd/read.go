package etcd

import (
	"context"
	"errors"
	"fmt"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/storage/record"
	"github.com/yanggate/yanggate/tree"
)

var errGap = fmt.Errorf("%w: its log has a gap", record.ErrDamaged)

// Latest implements [datastore.Storage].
func (s *Storage) Latest(ctx context.Context, have datastore.Stored) (datastore.Stored, error) {
	for attempt := 0; ; attempt++ {
		latest, err := s.latest(ctx, have)
		// History may be compacted in the middle of a long read.
		if !errors.Is(err, rpctypes.ErrCompacted) || attempt == 3 {
			s.readAt = time.Now()
			return latest, err
		}
	}
}

func (s *Storage) latest(ctx context.Context, have datastore.Stored) (datastore.Stored, error) {
	now, err := s.readHead(ctx)
	if err == nil {
		err = s.checkModules(now)
	}
	if err != nil {
		return have, err
	}
	// For good: once the other history has grown, its records would seem to follow ours.
	if s.diverged = s.diverged || !s.isFollowedBy(now); s.diverged {
		s.stuck.Store(true)
		return have, fmt.Errorf("the configuration below %s was deleted or restored after revision %d; restart the gateway to take it", s.prefix, s.head.Revision)
	}
	if now.Revision > have.Revision {
		have, err = s.advance(ctx, have, now)
		_, isRefusal := errors.AsType[*tree.Error](err)
		if s.stuck.Store(isRefusal || errors.Is(err, record.ErrDamaged)); err != nil {
			return have, err
		}
	}
	s.head, s.headAt, s.createdAt = now.head, now.headAt, now.createdAt
	return have, nil
}

// isFollowedBy reports whether now is the head that s last saw, or can have come from it.
func (s *Storage) isFollowedBy(now moment) bool {
	writes, steps := int64(now.Revision-s.head.Revision), now.headAt-s.headAt
	return s.headAt == 0 || now.createdAt == s.createdAt && (writes == 0 && steps == 0 || writes > 0 && steps >= writes)
}

func (s *Storage) advance(ctx context.Context, have datastore.Stored, now moment) (datastore.Stored, error) {
	next := datastore.Stored{Config: have.Config, Revision: now.Revision}
	if have.Revision > 0 {
		err := s.readLog(ctx, have.Revision, now, func(data []byte) (err error) {
			next.Config, err = record.Apply(s.model, next.Config, data)
			return err
		})
		if !errors.Is(err, errGap) { // else a snapshot has replaced those records
			return next, err
		}
	}
	document, err := s.readDocument(ctx, now)
	if err != nil {
		return have, err
	}
	if next.Config, s.respelled, err = document.Tree(s.model); err != nil {
		return have, fmt.Errorf("the loaded modules do not allow the configuration in etcd; \"gateway export\" writes it as JSON:\n%w", err)
	}
	return next, nil
}

// readDocument returns what it could read even with an error, for export.
func (c cluster) readDocument(ctx context.Context, now moment) (*record.Document, error) {
	reply, err := c.get(ctx, snapshotKey, clientv3.WithRev(now.at))
	if err != nil {
		return nil, err
	}
	var document record.Document
	var snapshot envelope
	if len(reply.Kvs) > 0 {
		if snapshot, err = c.unwrap(ctx, reply.Kvs[0].Value, now.at); err != nil {
			return nil, err
		}
		err = document.Replay(snapshot.Record)
	}
	if err = errors.Join(err, c.readLog(ctx, snapshot.Revision, now, document.Replay)); errors.Is(err, record.ErrDamaged) {
		err = fmt.Errorf("the configuration below %s is %w", c.prefix, err)
	}
	return &document, err
}

// readLog gives use each record that follows the revision after.
func (c cluster) readLog(ctx context.Context, after uint64, now moment, use func([]byte) error) error {
	const batch = 64
	for after < now.Revision {
		end := c.prefix + numbered(logKeys, min(after+batch, now.Revision)+1)
		reply, err := c.get(ctx, numbered(logKeys, after+1), clientv3.WithRange(end), clientv3.WithRev(now.at))
		if err != nil {
			return err
		}
		if len(reply.Kvs) == 0 {
			return errGap
		}
		for _, kv := range reply.Kvs {
			e, err := c.unwrap(ctx, kv.Value, now.at)
			if err != nil {
				return err
			}
			if after++; e.Revision != after {
				return errGap
			}
			if err := use(e.Record); err != nil {
				return err
			}
		}
	}
	return nil
}
