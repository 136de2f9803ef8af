// Package etcd keeps one configuration for several gateways in an etcd cluster.
//
// Below a prefix, "head" names the newest revision, and a write is a
// compare-and-swap on it. "log/<revision>" holds each write since "snapshot". A
// record too large for one request is first put in parts, which mean nothing until
// the swap makes the log refer to them.
package etcd

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"

	"github.com/yanggate/yanggate/internal/storage/record"
	"github.com/yanggate/yanggate/schema"
)

// Options says where the cluster is.
type Options struct {
	Endpoints      []string
	Prefix         string // of all keys; default "/yanggate"
	TLS            *tls.Config
	User, Password string
	Timeout        time.Duration // of one request; default 5 s
	// KeepHistory leaves compaction of etcd's history, which affects every user of
	// the cluster, to its operator.
	KeepHistory bool
	Logger      *zap.Logger
}

// cluster is a connection, and the names of the keys.
type cluster struct {
	client  *clientv3.Client
	login   *clientv3.Client // nil without a password
	prefix  string
	timeout time.Duration
}

// Storage is a [datastore.Storage] in etcd.
type Storage struct {
	cluster
	model       *schema.Model
	modules     []string
	log         *zap.Logger
	keepHistory bool
	slack       int64 // outdated bytes that are not worth a snapshot

	// Only Latest and Save, which never overlap, use these.
	head      head
	headAt    int64 // etcd's revision of the head; zero if there is none
	createdAt int64 // and of its first version
	diverged  bool
	respelled bool
	readAt    time.Time
	turn      turn

	changed      chan struct{}
	snapshotting atomic.Bool
	stuck        atomic.Bool // what etcd holds cannot be followed
	life         context.Context
	stop         context.CancelFunc
	background   sync.WaitGroup
	membership   clientv3.LeaseID
}

func connect(options Options) (cluster, error) {
	c := cluster{
		prefix:  strings.TrimSuffix(cmp.Or(options.Prefix, "/yanggate"), "/") + "/",
		timeout: cmp.Or(options.Timeout, 5*time.Second),
	}
	config := clientv3.Config{
		Endpoints: options.Endpoints, TLS: options.TLS, Username: options.User, Password: options.Password,
		DialTimeout: c.timeout,
		// Drops a member that has gone silent, so that requests go to the others.
		DialKeepAliveTime: 10 * time.Second, DialKeepAliveTimeout: c.timeout,
		Logger: zap.NewNop(),
	}
	var err error
	if c.client, err = clientv3.New(config); err == nil && options.User != "" {
		// The client sends its expired token along when it asks for a new one, and etcd
		// 3.4 refuses that for ever. So it asks over a connection that has no token.
		config.Username, config.Password = "", ""
		if c.login, err = clientv3.New(config); err != nil {
			err = errors.Join(err, c.client.Close())
		} else {
			c.client.Auth = c.login.Auth
		}
	}
	if err != nil {
		return c, fmt.Errorf("cannot connect to etcd at %s: %w", strings.Join(options.Endpoints, ", "), err)
	}
	return c, nil
}

func (c cluster) disconnect() error {
	if c.login == nil {
		return c.client.Close()
	}
	return errors.Join(c.client.Close(), c.login.Close())
}

// Open connects to the cluster. It fails if the stored configuration, or another
// replica, has other modules than model.
func Open(ctx context.Context, model *schema.Model, options Options) (*Storage, error) {
	c, err := connect(options)
	if err != nil {
		return nil, err
	}
	s := &Storage{
		cluster: c, model: model, modules: moduleList(model), log: cmp.Or(options.Logger, zap.NewNop()),
		keepHistory: options.KeepHistory, slack: 1 << 20, changed: make(chan struct{}, 1),
	}
	s.life, s.stop = context.WithCancel(context.WithoutCancel(ctx))
	if err := s.join(ctx); err != nil {
		return nil, errors.Join(fmt.Errorf("etcd at %s: %w", strings.Join(options.Endpoints, ", "), err), s.Close())
	}
	s.background.Go(s.watch)
	return s, nil
}

// Read returns the stored configuration without a model.
func Read(ctx context.Context, options Options) (*record.Document, error) {
	c, err := connect(options)
	if err != nil {
		return nil, err
	}
	defer c.disconnect() //nolint:errcheck // it was only read
	now, err := c.readHead(ctx)
	if err != nil {
		return nil, err
	}
	if now.headAt == 0 {
		return nil, fmt.Errorf("etcd holds no configuration below %s", c.prefix)
	}
	return c.readDocument(ctx, now)
}

// Changed implements [datastore.Storage].
func (s *Storage) Changed() <-chan struct{} { return s.changed }

// Ready implements [datastore.Storage]. A linearizable read needs a quorum.
func (s *Storage) Ready(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, min(s.timeout, 2*time.Second))
	defer cancel()
	if s.stuck.Load() {
		return errors.New("the configuration in etcd cannot be followed; the log says why")
	}
	now, err := s.readHead(ctx)
	if err != nil {
		return errors.New("etcd has no quorum or cannot be reached")
	}
	return s.checkModules(now)
}

// watch reports each write. It also reports every few seconds, since a watch on
// a member that is cut off stays silent.
func (s *Storage) watch() {
	tick := time.NewTicker(2 * time.Second)
	defer tick.Stop()
	var events clientv3.WatchChan
	for {
		if events == nil {
			events = s.client.Watch(clientv3.WithRequireLeader(s.life), s.prefix+headKey, clientv3.WithCreatedNotify())
		}
		select {
		case <-s.life.Done():
			return
		case <-tick.C:
		case _, open := <-events:
			if !open {
				events = nil
				pause(s.life, 200*time.Millisecond)
			}
		}
		select {
		case s.changed <- struct{}{}:
		default:
		}
	}
}

func pause(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}

// Close ends the connection.
func (s *Storage) Close() error {
	s.stop()
	s.background.Wait()
	s.leaveTurn()
	s.revoke(s.membership)
	return s.disconnect()
}

// revoke does not insist: a lease also ends by itself.
func (c cluster) revoke(lease clientv3.LeaseID) {
	if lease != clientv3.NoLease {
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		defer cancel()
		_, _ = c.client.Revoke(ctx, lease)
	}
}

// get asks again if a member does not answer, as the next request goes to another.
func (c cluster) get(ctx context.Context, key string, options ...clientv3.OpOption) (reply *clientv3.GetResponse, err error) {
	ctx, cancel := context.WithTimeout(clientv3.WithRequireLeader(ctx), c.timeout)
	defer cancel()
	for patience := c.timeout / 10; ; patience *= 2 {
		attempt, cancel := context.WithTimeout(ctx, patience)
		reply, err = c.client.Get(attempt, c.prefix+key, options...)
		silent := attempt.Err() != nil
		cancel()
		if err == nil || !silent || ctx.Err() != nil {
			return reply, err
		}
	}
}

func (c cluster) txn(ctx context.Context, conditions []clientv3.Cmp, then []clientv3.Op, otherwise ...clientv3.Op) (*clientv3.TxnResponse, error) {
	ctx, cancel := context.WithTimeout(clientv3.WithRequireLeader(ctx), c.timeout)
	defer cancel()
	return c.client.Txn(ctx).If(conditions...).Then(then...).Else(otherwise...).Commit()
}
