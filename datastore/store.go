// Package datastore keeps YANG instance data as a series of immutable trees.
//
// A [Snapshot] never changes, and taking one never waits. Transactions take effect
// one after another; each is validated, stored and published whole, or leaves no
// trace. Beside configuration the [Store] holds reported state, runs operations
// and hands out notifications, and it enforces access control on all of them.
// Nothing here knows about HTTP or CoAP.
package datastore

import (
	"cmp"
	"context"
	"fmt"
	"sync"
	"sync/atomic"

	"go.uber.org/zap"

	"github.com/yanggate/yanggate/internal/eventlog"
	"github.com/yanggate/yanggate/internal/nacm"
	"github.com/yanggate/yanggate/internal/validate"
	"github.com/yanggate/yanggate/internal/view"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// Options configures a [Store]. The zero value gives an empty one in memory.
type Options struct {
	// Initial is a root with configuration and state. With Storage, its
	// configuration is used only if nothing is stored yet.
	Initial tree.Node
	// Storage keeps the configuration. The caller closes it after the store.
	Storage Storage
	// Logger gets one audit line for each commit, and failures of storage.
	Logger *zap.Logger

	// AccessControl enforces the ietf-netconf-acm configuration (RFC 8341) and
	// refuses callers without a name.
	AccessControl bool
	// RecoveryUser is exempt from the rules (RFC 8341, Section 3.3.3).
	RecoveryUser string

	ReplayLog      int // notifications kept for replay and slow subscribers; default 1,000
	MaxSubscribers int // watches and subscriptions together; default 100,000
	MaxXPathWork   int // steps in one evaluation of an expression; zero for the default
}

// Caller says on whose behalf a request is made.
type Caller struct {
	User     string   // empty without authentication
	Groups   []string // from authentication, beside those in the access rules
	Protocol string   // for the audit line, such as "restconf"
	Trusted  bool     // the embedding program itself, which access control exempts
}

// Store is a datastore. Its methods are safe for concurrent use.
type Store struct {
	model     *schema.Model
	options   Options
	validator *validate.Validator
	access    *nacm.Engine // nil without access control
	log       *zap.Logger

	current    atomic.Pointer[revision]
	publishing sync.Mutex // held to derive the next revision from the current one

	writer   writer
	hooks    hooks
	watches  watchIndex
	events   *eventlog.Log[Event]
	notifier sync.Mutex // keeps the log in the order of its times
	counters counters
	stuck    atomic.Bool // the newest stored configuration is invalid here

	life       context.Context // ends with Close
	stop       context.CancelFunc
	background sync.WaitGroup
}

// revision is everything that a reader sees at one moment.
type revision struct {
	view.Trees
	times  *changeTimes
	policy *nacm.Policy // nil without access control
}

// Open returns a store for model. It fails if the initial or stored configuration
// is invalid. Having none is allowed even where the model demands some, so that
// the first transaction can bring it.
func Open(ctx context.Context, model *schema.Model, options Options) (*Store, error) {
	validator, err := validate.New(model, validate.Options{MaxXPathWork: options.MaxXPathWork})
	if err != nil {
		return nil, err
	}
	options.ReplayLog = cmp.Or(max(options.ReplayLog, 0), 1000)
	options.MaxSubscribers = cmp.Or(max(options.MaxSubscribers, 0), 100_000)
	initial := options.Initial
	if options.Initial = (tree.Node{}); !initial.Exists() {
		initial = tree.NewRoot(model)
	}
	if initial.Schema() != model.Root {
		return nil, fmt.Errorf("the initial data is %s, not a datastore of this model", initial.Schema())
	}
	s := &Store{
		model: model, options: options, validator: validator,
		log:    cmp.Or(options.Logger, zap.NewNop()),
		events: eventlog.New[Event](options.ReplayLog),
		writer: writer{turn: make(chan struct{}, 1)},
	}
	if options.AccessControl {
		s.access = nacm.New(model)
	}
	if err := s.loadHead(ctx, view.Config(initial)); err != nil {
		return nil, err
	}
	head := s.writer.head
	s.current.Store(&revision{
		Trees:  view.NewTrees(head.config, view.State(initial)),
		times:  head.times,
		policy: head.policy,
	})
	s.life, s.stop = context.WithCancel(context.WithoutCancel(ctx))
	if options.AccessControl {
		s.provideDenialCounters()
	}
	if options.Storage != nil {
		s.background.Go(s.followStorage)
	}
	return s, nil
}

// Close refuses further transactions, and waits for the one under way and for
// followers, so neither a follower nor a guard may call it.
func (s *Store) Close() {
	s.stop()
	s.writer.turn <- struct{}{}
	<-s.writer.turn
	s.background.Wait()
}

// Model returns the model of the store's data.
func (s *Store) Model() *schema.Model { return s.model }

// Ready returns why the store cannot take writes now, or nil.
func (s *Store) Ready(ctx context.Context) error {
	if s.life.Err() != nil {
		return errClosed
	}
	if s.options.Storage == nil {
		return nil
	}
	if s.stuck.Load() {
		return errInvalidHere
	}
	return s.options.Storage.Ready(ctx)
}
