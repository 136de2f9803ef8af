package etcd

import (
	"context"
	"errors"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
)

// turn is the right to write next, which a replica takes after losing a swap.
// Without it, a stream of small commits would keep a large one from ever landing.
// Only progress depends on it: the swap alone keeps the log correct.
type turn struct {
	lease   clientv3.LeaseID
	takenAt int64       // etcd's revision of turnKey; zero if the turn is not ours
	expiry  *time.Timer // gives it up if the retry is refused, so that no Save comes
}

// A replica that dies with the turn delays writes on the others this long.
const turnSeconds = 5

func (t *turn) keep() {
	if t.expiry != nil {
		t.expiry.Stop()
	}
}

func (s *Storage) leaveTurn() {
	s.turn.keep()
	s.revoke(s.turn.lease)
	s.turn = turn{}
}

func (s *Storage) awaitTurn(ctx context.Context) error {
	needed := 3*time.Since(s.readAt) + 100*time.Millisecond
	ctx, cancel := context.WithTimeout(ctx, max(s.timeout, 2*turnSeconds*time.Second))
	defer cancel()
	key := s.prefix + turnKey
	for ctx.Err() == nil {
		holder, err := s.get(ctx, turnKey)
		if err != nil {
			return err
		}
		if len(holder.Kvs) > 0 {
			pause(ctx, 5*time.Millisecond)
			continue
		}
		lease, err := s.grant(ctx, max(turnSeconds, int64(needed/time.Second)))
		if err != nil {
			return err
		}
		reply, err := s.txn(ctx,
			[]clientv3.Cmp{clientv3.Compare(clientv3.ModRevision(key), "=", 0)},
			[]clientv3.Op{clientv3.OpPut(key, "", clientv3.WithLease(lease))})
		if err == nil && reply.Succeeded {
			s.turn = turn{lease: lease, takenAt: reply.Header.Revision, expiry: time.AfterFunc(needed, func() { s.revoke(lease) })}
			return nil
		}
		if s.revoke(lease); err != nil {
			return err
		}
	}
	return errors.New("another replica keeps the turn to write")
}

func (c cluster) grant(ctx context.Context, seconds int64) (clientv3.LeaseID, error) {
	ctx, cancel := context.WithTimeout(ctx, c.timeout)
	defer cancel()
	lease, err := c.client.Grant(ctx, seconds)
	if err != nil {
		return clientv3.NoLease, err
	}
	return lease.ID, nil
}
