package datastore

import (
	"context"
	"sync/atomic"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// Stats counts what a store has done since it was opened.
type Stats struct {
	Commits       uint64 // that changed the configuration, here or on another replica
	Reports       uint64
	Notifications uint64
	Refusals      uint64 // of commits, reports and notifications
	Subscribers   int    // watches and subscriptions now
}

type counters struct {
	commits, reports, notifications, refusals           atomic.Uint64
	deniedWrites, deniedOperations, deniedNotifications atomic.Uint32
	subscribers                                         atomic.Int64
}

// Stats returns the current counts.
func (s *Store) Stats() Stats {
	c := &s.counters
	return Stats{
		Commits: c.commits.Load(), Reports: c.reports.Load(), Notifications: c.notifications.Load(),
		Refusals: c.refusals.Load(), Subscribers: int(c.subscribers.Load()),
	}
}

func (s *Store) countRefusal(err error) {
	s.counters.refusals.Add(1)
	if isDenial(err) {
		s.counters.deniedWrites.Add(1)
	}
}

// provideDenialCounters serves the state leaves of ietf-netconf-acm.
func (s *Store) provideDenialCounters() {
	top := s.model.Root.Child("ietf-netconf-acm:nacm")
	for name, counter := range map[string]*atomic.Uint32{
		"denied-operations":    &s.counters.deniedOperations,
		"denied-data-writes":   &s.counters.deniedWrites,
		"denied-notifications": &s.counters.deniedNotifications,
	} {
		leaf := top.Child(name)
		if leaf == nil {
			continue // a deviation removed it
		}
		s.hooks.providers = append(s.hooks.providers, provider{
			path: schema.Path{{Node: top}, {Node: leaf}},
			provide: func(context.Context, schema.Path) (tree.Node, error) {
				value, err := leaf.Type.FromUint(uint64(counter.Load()))
				return tree.NewLeaf(leaf, value), err
			},
		})
	}
}
