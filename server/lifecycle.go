package server

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"go.uber.org/zap"
)

// Addresses are the URLs at which a server listens, with the ports that it got.
// That of a listener that is off is empty.
type Addresses struct {
	HTTP    string // http://host:port or https://
	CoAP    string // coap:// or coaps://
	CoAPTCP string // coap+tcp:// or coaps+tcp://
}

// lifecycle is what a server has to stop and release.
type lifecycle struct {
	mu        sync.Mutex
	started   bool
	closed    bool
	addresses Addresses
	drains    []func(context.Context) error // each stops a listener and waits for its requests
	releases  []func()                      // run in reverse, after the drains

	serving sync.WaitGroup
	closing sync.Once
	end     sync.Once
	ended   chan struct{} // closed when a listener fails or Close begins
	failure error
}

func (l *lifecycle) onClose(release func()) { l.releases = append(l.releases, release) }

func (l *lifecycle) release() {
	for _, release := range slices.Backward(l.releases) {
		release()
	}
}

func (l *lifecycle) finish(failure error) {
	l.end.Do(func() {
		l.failure = failure
		close(l.ended)
	})
}

// serve runs a listener. Whatever it returns before Close is a failure.
func (l *lifecycle) serve(url string, loop func() error) {
	l.serving.Go(func() { l.finish(fmt.Errorf("serving %s: %w", url, loop())) })
}

// Start opens the listeners, all or none, and serves in the background.
// Calling it again does nothing.
func (s *Server) Start() error {
	s.life.mu.Lock()
	defer s.life.mu.Unlock()
	switch {
	case s.life.closed:
		return errors.New("the server is closed")
	case s.life.started:
		return nil
	}
	sockets, err := s.endpoints.bind()
	if err != nil {
		return err
	}
	s.life.started = true
	s.life.addresses = Addresses{
		HTTP: s.serveHTTP(sockets.http), CoAP: s.serveCoAP(sockets.coap), CoAPTCP: s.serveCoAPTCP(sockets.coapTCP),
	}
	for _, url := range []string{s.life.addresses.HTTP, s.life.addresses.CoAP, s.life.addresses.CoAPTCP} {
		if url != "" {
			s.log.Info("listening", zap.String("url", url))
		}
	}
	return nil
}

// Addresses returns where the server listens, once it has started.
func (s *Server) Addresses() Addresses {
	s.life.mu.Lock()
	defer s.life.mu.Unlock()
	return s.life.addresses
}

// Run starts the server if need be, and closes it when ctx ends or a listener fails.
func (s *Server) Run(ctx context.Context) error {
	if err := s.Start(); err != nil {
		s.Close()
		return err
	}
	select {
	case <-ctx.Done():
	case <-s.life.ended:
	}
	s.Close()
	return s.life.failure
}

// Close stops listening, ends streams, gives requests under way [Limits.Shutdown]
// to finish, and closes the datastore. It may be called more than once.
func (s *Server) Close() {
	s.life.finish(nil)
	s.life.closing.Do(func() {
		s.life.mu.Lock()
		s.life.closed = true
		s.life.mu.Unlock()
		s.drain()
		s.life.release()
	})
}

func (s *Server) drain() {
	ctx, cancel := context.WithTimeout(context.Background(), s.limits.Shutdown)
	defer cancel()
	var draining sync.WaitGroup
	for _, drain := range s.life.drains {
		draining.Go(func() {
			if err := drain(ctx); err != nil {
				s.log.Warn("requests were cut off at shutdown", zap.Error(err))
			}
		})
	}
	draining.Wait()
	s.life.serving.Wait()
}
