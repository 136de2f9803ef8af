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
	switch {
	case err != nil:
		return have, err
	case now.Revision < have.Revision:
		return have, fmt.Errorf("the configuration below %s went back from revision %d to %d; restart the gateway to take it", s.prefix, have.Revision, now.Revision)
	case now.Revision > have.Revision:
		if have, err = s.advance(ctx, have, now); err != nil {
			return have, err
		}
	}
	s.head, s.headAt = now.head, now.headAt
	return have, nil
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
