package main

import (
	"errors"
	"math/rand/v2"
	"slices"
	"sync"
	"time"
)

const (
	clients  = 16
	patience = 30 * time.Second // beyond the end of a turn
)

// call is a request, ready to send, and the body that its reply must have.
type call struct{ request, want []byte }

// script returns calls for the entries, in an order that no cache can foresee.
func script(m *model, size int, callFor func(entry) call) []call {
	const most = 100_000
	calls := make([]call, min(size, most))
	for i, index := range rand.New(rand.NewPCG(1, 2)).Perm(size)[:len(calls)] {
		calls[i] = callFor(m.entry(index))
	}
	return calls
}

// withFixedReply returns the same requests for a reference, which always gives
// the reply to the first.
func withFixedReply(calls []call) []call {
	fixed := slices.Clone(calls)
	for i := range fixed {
		fixed[i].want = slices.Clone(calls[0].want)
	}
	return fixed
}

// client makes one call at a time, and fails unless the reply is right.
type client interface {
	open(deadline time.Time) error
	do(call) error
	close()
}

// load is a closed loop: each client sends its next request once it has a reply.
type load struct {
	server  *server
	workers []*worker
}

// worker goes round its own share of the calls.
type worker struct {
	client
	calls []call
	done  int
	times []time.Duration // of this turn
}

func newLoad(p *server, calls []call, count int, newClient func(*server) client) *load {
	l := &load{server: p}
	for i := range count {
		l.workers = append(l.workers, &worker{client: newClient(p), calls: calls[i*len(calls)/count : (i+1)*len(calls)/count]})
	}
	return l
}

func (l *load) side(turn time.Duration) side { return func() (sample, error) { return l.run(turn) } }

func (l *load) run(turn time.Duration) (sample, error) {
	var group sync.WaitGroup
	failures := make([]error, len(l.workers))
	cpu, start := l.server.cpu(), time.Now()
	for i, w := range l.workers {
		group.Go(func() { failures[i] = w.run(start, turn) })
	}
	group.Wait()
	took, cpu := time.Since(start), l.server.cpu()-cpu
	if err := errors.Join(failures...); err != nil {
		return sample{}, err
	}
	var times []time.Duration
	for _, w := range l.workers {
		times = append(times, w.times...)
	}
	slices.Sort(times)
	count := float64(len(times))
	return sample{rate: count / took.Seconds(), cpu: cpu / count, p99: times[len(times)*99/100].Seconds()}, nil
}

func (l *load) total() (calls int) {
	for _, w := range l.workers {
		calls += w.done
	}
	return calls
}

func (w *worker) run(start time.Time, turn time.Duration) error {
	if err := w.open(start.Add(turn + patience)); err != nil {
		return err
	}
	defer w.close()
	w.times = w.times[:0]
	for sent := time.Since(start); sent < turn || len(w.times) == 0; w.done++ {
		if err := w.do(w.calls[w.done%len(w.calls)]); err != nil {
			return err
		}
		answered := time.Since(start)
		w.times, sent = append(w.times, answered-sent), answered
	}
	return nil
}

// warmedUp gives each side one turn that does not count, and then its rounds.
func (s *suite) warmedUp(sides ...side) ([][]sample, error) {
	if _, err := s.byTurns(1, sides...); err != nil {
		return nil, err
	}
	return s.byTurns(s.rounds, sides...)
}
