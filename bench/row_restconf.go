package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"
)

func (s *suite) get(m *model) error {
	return s.eachSize(func(size int) error { return s.besideChi(m, size, "GET", getEntry, target{atLeast: 0.7}) })
}

func (s *suite) edit(m *model) error {
	return s.eachSize(func(size int) error { return s.besideChi(m, size, "PUT", putLeaf, target{atLeast: 0.4}) })
}

func (s *suite) eachSize(measure func(size int) error) error {
	for _, size := range s.sizes {
		if err := measure(size); err != nil {
			return err
		}
	}
	return nil
}

func (s *suite) besideChi(m *model, size int, method string, callFor func(entry) call, t target) error {
	calls := script(m, size, callFor)
	gateway, err := s.startGateway(m, size)
	if err != nil {
		return err
	}
	defer gateway.stop()
	chi, err := s.startReference("chi", calls[0].want)
	if err != nil {
		return err
	}
	defer chi.stop()
	ours, theirs := newLoad(gateway, calls, clients, newHTTPClient), newLoad(chi, withFixedReply(calls), clients, newHTTPClient)
	got, err := s.warmedUp(ours.side(s.turnAt(size)), theirs.side(s.turnAt(size)))
	if err == nil && calls[0].want == nil {
		err = ours.checkCommits(0)
	}
	if err != nil {
		return err
	}
	work := method + ", beside net/http and chi"
	if s.compare(work, size, rate(), got[0], got[1], t); size < s.largest() {
		return nil
	}
	s.compare(work, size, cpuTime(), got[0], got[1], target{})
	return s.saveProfile(m.name+"-"+method, gateway, ours.side(s.turn))
}

// checkCommits fails unless each of the load's edits changed the configuration.
func (l *load) checkCommits(earlier float64) error {
	commits, err := l.server.metric("gateway_commits_total")
	if err == nil && commits-earlier != float64(l.total()) {
		err = fmt.Errorf("%d edits made %.0f commits", l.total(), commits-earlier)
	}
	return err
}

func (s *suite) durable(m *model) error {
	size := s.largest()
	gateway, err := s.startGateway(m, size, "--data-dir", filepath.Join(m.dir, "store"))
	if err != nil {
		return err
	}
	defer gateway.stop()
	seeded, err := gateway.metric("gateway_commits_total")
	if err != nil {
		return err
	}
	ours := newLoad(gateway, script(m, size, putLeaf), clients, newHTTPClient)
	got, err := s.warmedUp(ours.side(s.turn), func() (sample, error) { return appendAndSync(filepath.Join(m.dir, "journal"), s.turn) })
	if err := errors.Join(err, ours.checkCommits(seeded)); err != nil {
		return err
	}
	work := fmt.Sprintf("PUT to disk, beside append and fsync (%s each)", seconds(1/rate().median(got[1])))
	s.compare(work, size, rate(), got[0], got[1], target{atLeast: 1})
	return s.saveProfile(m.name+"-durable", gateway, ours.side(s.turn))
}

func appendAndSync(path string, turn time.Duration) (sample, error) {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return sample{}, err
	}
	defer file.Close()
	record, start, count := make([]byte, 128), time.Now(), 0.0
	for ; count == 0 || time.Since(start) < turn; count++ {
		_, err := file.Write(record)
		if err := errors.Join(err, file.Sync()); err != nil {
			return sample{}, err
		}
	}
	return sample{rate: count / time.Since(start).Seconds()}, nil
}

// busy reads one half of the entries while a writer edits the other, so that
// each reply is still known. One reader shows a delay that queueing would hide.
func (s *suite) busy(m *model) error {
	size := s.largest()
	gateway, err := s.startGateway(m, size)
	if err != nil {
		return err
	}
	defer gateway.stop()
	gets, puts := script(m, size, getEntry), script(m, size, putLeaf)
	writer := newLoad(gateway, puts[len(puts)/2:], 1, newHTTPClient)
	for _, count := range []int{1, clients} {
		readers := newLoad(gateway, gets[:len(gets)/2], count, newHTTPClient)
		got, err := s.warmedUp(func() (sample, error) {
			written := make(chan error)
			go func() {
				_, err := writer.run(s.turn)
				written <- err
			}()
			got, err := readers.run(s.turn)
			return got, errors.Join(err, <-written)
		}, readers.side(s.turn))
		if err := errors.Join(err, writer.checkCommits(0)); err != nil {
			return err
		}
		s.compare(fmt.Sprintf("GET by %d with a writer, beside none", count), size, p99(), got[0], got[1], target{atMost: 3})
	}
	return nil
}
