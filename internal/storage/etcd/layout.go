package etcd

import (
	"context"
	"crypto/rand"
	"fmt"
	"slices"

	"github.com/fxamacker/cbor/v2"
	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/yanggate/yanggate/internal/storage/record"
)

const (
	headKey       = "head"
	snapshotKey   = "snapshot"
	logKeys       = "log/"
	logParts      = "log-parts/"
	snapshotParts = "snapshot-parts/"
	memberKeys    = "replicas/"
	turnKey       = "turn"

	partSize = 256 << 10 // well below etcd's default request limit of 1.5 MiB
)

// head is the value of headKey, in CBOR.
type head struct {
	Format   int      `cbor:"1,keyasint"`
	Revision uint64   `cbor:"2,keyasint"`
	Modules  []string `cbor:"3,keyasint"`
	// The record.Usage that decides when a snapshot is due.
	Live    int64 `cbor:"4,keyasint"`
	Written int64 `cbor:"5,keyasint"`
}

// envelope is the value of snapshotKey and of each log key, in CBOR.
type envelope struct {
	Revision uint64 `cbor:"1,keyasint"`
	Record   []byte `cbor:"2,keyasint,omitempty"`
	Parts    string `cbor:"3,keyasint,omitempty"` // else the start of the keys that hold it
	Count    int    `cbor:"4,keyasint,omitempty"`
}

// numbered makes keys sort by revision.
func numbered(keys string, revision uint64) string { return fmt.Sprintf("%s%020d", keys, revision) }

// wrap returns an envelope for data, after putting its parts if it needs any.
func (c cluster) wrap(ctx context.Context, partKeys string, revision uint64, data []byte) (string, error) {
	e := envelope{Revision: revision, Record: data}
	if len(data) > partSize {
		e = envelope{Revision: revision, Parts: numbered(partKeys, revision) + "/" + rand.Text() + "/"}
		for part := range slices.Chunk(data, partSize) {
			put := clientv3.OpPut(c.prefix+numbered(e.Parts, uint64(e.Count)), string(part))
			if _, err := c.txn(ctx, nil, []clientv3.Op{put}); err != nil {
				return "", err
			}
			e.Count++
		}
	}
	value, err := cbor.Marshal(e)
	return string(value), err
}

// unwrap returns the envelope with its Record, as of etcd's revision at.
func (c cluster) unwrap(ctx context.Context, value []byte, at int64) (envelope, error) {
	var e envelope
	if err := cbor.Unmarshal(value, &e); err != nil {
		return e, fmt.Errorf("a key below %s is %w: %w", c.prefix, record.ErrDamaged, err)
	}
	for n := range e.Count {
		reply, err := c.get(ctx, numbered(e.Parts, uint64(n)), clientv3.WithRev(at))
		if err != nil {
			return e, err
		}
		if len(reply.Kvs) == 0 {
			return e, fmt.Errorf("record %d below %s is %w: part %d is missing", e.Revision, c.prefix, record.ErrDamaged, n)
		}
		e.Record = append(e.Record, reply.Kvs[0].Value...)
	}
	return e, nil
}

// dropParts removes the parts of an envelope that certainly was not committed.
func (c cluster) dropParts(ctx context.Context, value string) {
	var e envelope
	if cbor.Unmarshal([]byte(value), &e) == nil && e.Parts != "" {
		// If this fails, the next snapshot removes them.
		_, _ = c.txn(ctx, nil, []clientv3.Op{clientv3.OpDelete(c.prefix+e.Parts, clientv3.WithPrefix())})
	}
}

// moment is the head as of one of etcd's revisions, at which later reads are made.
type moment struct {
	head
	headAt, createdAt int64
	at                int64
}

func (c cluster) readHead(ctx context.Context) (moment, error) {
	reply, err := c.get(ctx, headKey)
	if err != nil {
		return moment{}, err
	}
	now := moment{at: reply.Header.Revision}
	if len(reply.Kvs) == 0 {
		return now, nil
	}
	now.headAt, now.createdAt = reply.Kvs[0].ModRevision, reply.Kvs[0].CreateRevision
	if err := cbor.Unmarshal(reply.Kvs[0].Value, &now.head); err != nil {
		return now, fmt.Errorf("the key %s is %w: %w", c.prefix+headKey, record.ErrDamaged, err)
	}
	if now.Format != record.Version {
		return now, fmt.Errorf("the keys below %s have storage format %d, and this release reads format %d", c.prefix, now.Format, record.Version)
	}
	return now, nil
}
