package coapnet

import (
	"context"
	"crypto/x509"
	"errors"
	"net"
	"slices"
	"sync/atomic"
	"time"

	"go.uber.org/zap"
)

var errNoCertificate = errors.New("the server has no certificate")

// handshake is one place under Limits.Handshakes.
type handshake struct {
	ctx      context.Context
	cancel   context.CancelFunc
	started  time.Time
	answered atomic.Bool // the client returned its DTLS cookie, or sent its TLS hello
}

// beginHandshake returns a place, or nil if there is none. A client that has
// had its time to answer and has not gives up its place, so that forged and
// silent ones cannot hold them all for the whole timeout.
func (s *Server) beginHandshake() *handshake {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.handshakes) >= s.limits.Handshakes {
		i := slices.IndexFunc(s.handshakes, func(h *handshake) bool { return !h.answered.Load() })
		if i < 0 || time.Since(s.handshakes[i].started) < s.timing.AckTimeout {
			s.stats.Refused++
			return nil
		}
		s.handshakes[i].cancel()
		s.handshakes = slices.Delete(s.handshakes, i, i+1)
	}
	h := &handshake{started: time.Now()}
	h.ctx, h.cancel = context.WithTimeout(s.ctx, s.timing.Handshake)
	s.handshakes = append(s.handshakes, h)
	return h
}

func (s *Server) endHandshake(h *handshake, client net.Addr, err error) {
	h.cancel()
	s.mu.Lock()
	s.handshakes = slices.DeleteFunc(s.handshakes, func(other *handshake) bool { return other == h })
	if err != nil {
		s.stats.FailedHandshakes++
	}
	s.mu.Unlock()
	if err != nil && h.answered.Load() {
		s.log.Info("CoAP handshake failed", zap.Stringer("peer", client), zap.Error(err))
	}
}

// authorities never returns nil, which would stand for the system's authorities.
func (c Credentials) authorities() *x509.CertPool {
	if pool := c.ClientCAs(); pool != nil {
		return pool
	}
	return x509.NewCertPool()
}

// identity is who a handshake has proved a peer to be.
type identity struct {
	user    string
	expires time.Time // zero without a certificate
}

// identify returns the identity of a verified chain.
func (c Credentials) identify(chain []*x509.Certificate) (id identity, err error) {
	if len(chain) == 0 {
		return id, errors.New("the client sent no certificate")
	}
	id = identity{user: chain[0].Subject.CommonName, expires: chain[0].NotAfter}
	if c.User != nil {
		id.user, err = c.User(chain)
	}
	if err == nil && id.user == "" {
		err = errors.New("the client's certificate names no user")
	}
	return id, err
}
