package etcd

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/fxamacker/cbor/v2"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/storage/record"
	"github.com/yanggate/yanggate/tree"
)

// Save implements [datastore.Storage].
func (s *Storage) Save(ctx context.Context, base datastore.Stored, config tree.Node, changes []tree.Change) (uint64, error) {
	if base.Revision != s.head.Revision {
		return 0, datastore.ErrConflict
	}
	s.turn.keep()
	next := head{Format: record.Version, Revision: base.Revision + 1, Modules: s.modules}
	usage := record.Usage{Live: s.head.Live, Written: s.head.Written}.With(changes)
	snapshotDue := usage.WantsSnapshot(s.slack) && !s.snapshotting.Load()
	if next.Live, next.Written = usage.Live, usage.Written; snapshotDue {
		next.Written = next.Live // so that no other replica makes one too
	}
	data, err := record.Changes(changes)
	if s.respelled {
		data, err = record.Snapshot(config)
	}
	if err == nil {
		err = s.swap(ctx, next, data)
	}
	if err != nil {
		return 0, err
	}
	if s.respelled = false; snapshotDue {
		s.snapshotting.Store(true)
		s.background.Go(func() {
			defer s.snapshotting.Store(false)
			if err := s.snapshot(s.life, next.Revision, config); err != nil && s.life.Err() == nil {
				s.log.Warn("cannot compact the configuration in etcd", zap.Error(err))
			}
		})
	}
	return next.Revision, nil
}

// swap commits a record if the head is still the one last read and no other
// replica has the turn.
func (s *Storage) swap(ctx context.Context, next head, data []byte) error {
	headValue, err := cbor.Marshal(next)
	if err != nil {
		return err
	}
	wrapped, err := s.wrap(ctx, logParts, next.Revision, data)
	if err != nil {
		s.leaveTurn()
		return err
	}
	reply, err := s.txn(ctx,
		[]clientv3.Cmp{
			clientv3.Compare(clientv3.ModRevision(s.prefix+headKey), "=", s.headAt),
			clientv3.Compare(clientv3.ModRevision(s.prefix+turnKey), "=", s.turn.takenAt),
		},
		[]clientv3.Op{
			clientv3.OpPut(s.prefix+headKey, string(headValue)),
			clientv3.OpPut(s.prefix+numbered(logKeys, next.Revision), wrapped),
		})
	if s.leaveTurn(); err != nil {
		return err
	}
	if !reply.Succeeded {
		s.dropParts(ctx, wrapped)
		if err := s.awaitTurn(ctx); err != nil {
			return err
		}
		return datastore.ErrConflict
	}
	s.head, s.headAt, s.createdAt = next, reply.Header.Revision, cmp.Or(s.createdAt, reply.Header.Revision)
	return nil
}

// snapshot replaces the log up to revision, and lets etcd forget its history from
// before the previous snapshot.
func (s *Storage) snapshot(ctx context.Context, revision uint64, config tree.Node) error {
	previous, err := s.get(ctx, snapshotKey)
	if err != nil {
		return err
	}
	var previousAt int64
	if len(previous.Kvs) > 0 {
		var e envelope
		if err := cbor.Unmarshal(previous.Kvs[0].Value, &e); err != nil || e.Revision >= revision {
			return err
		}
		previousAt = previous.Kvs[0].ModRevision
	}
	data, err := record.Snapshot(config)
	if err != nil {
		return err
	}
	wrapped, err := s.wrap(ctx, snapshotParts, revision, data)
	if err != nil {
		return err
	}
	deleteBelow := func(keys string, end uint64) clientv3.Op {
		return clientv3.OpDelete(s.prefix+keys, clientv3.WithRange(s.prefix+numbered(keys, end)))
	}
	reply, err := s.txn(ctx,
		[]clientv3.Cmp{clientv3.Compare(clientv3.ModRevision(s.prefix+snapshotKey), "=", previousAt)},
		[]clientv3.Op{
			clientv3.OpPut(s.prefix+snapshotKey, wrapped),
			deleteBelow(logKeys, revision+1), deleteBelow(logParts, revision+1), deleteBelow(snapshotParts, revision),
		})
	switch {
	case err != nil:
		return err
	case !reply.Succeeded:
		s.dropParts(ctx, wrapped)
	case previousAt > 0 && !s.keepHistory:
		ctx, cancel := context.WithTimeout(ctx, s.timeout)
		defer cancel()
		if _, err := s.client.Compact(ctx, previousAt); err != nil && !errors.Is(err, rpctypes.ErrCompacted) {
			return fmt.Errorf("etcd keeps its history: %w", err)
		}
	}
	return nil
}
