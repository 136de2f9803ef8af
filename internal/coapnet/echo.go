package coapnet

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/binary"
	"net/netip"
	"time"

	"github.com/plgd-dev/go-coap/v3/message/codes"
)

const (
	amplification = 3 // RFC 9175, Section 2.4

	// echoSize lets the challenge to the shortest request stay within the limit.
	echoSize = 6
	// An Echo value is good for the rest of its period and all of the next.
	echoPeriod = 2 * time.Minute
)

func (s *Server) needsEcho(address netip.AddrPort) bool {
	return !s.noEcho && (s.echoLoopback || !address.Addr().Unmap().IsLoopback())
}

// echoFor computes a value rather than storing one, so that it stays good when
// a flood evicts the peer between the challenge and the answer.
func (s *Server) echoFor(address netip.AddrPort, at time.Time) []byte {
	mac := hmac.New(sha256.New, s.echoKey[:])
	period := binary.BigEndian.AppendUint64(nil, uint64(at.UnixNano()/int64(echoPeriod)))
	mac.Write(address.AppendTo(period))
	return mac.Sum(nil)[:echoSize]
}

func (s *Server) validEcho(address netip.AddrPort, echo []byte) bool {
	if len(echo) != echoSize {
		return false
	}
	now := time.Now()
	return hmac.Equal(echo, s.echoFor(address, now)) || hmac.Equal(echo, s.echoFor(address, now.Add(-echoPeriod)))
}

func (s *Server) challengeLocked(p *peer) packet {
	s.stats.Challenges++
	return packet{code: codes.Unauthorized, echo: s.echoFor(p.route.remote, time.Now())}
}

// affordableLocked encodes res, first turning it into a challenge if it is more
// than p may be sent. The client will repeat the request, so only reads may get
// this far unverified.
func (s *Server) affordableLocked(p *peer, res *packet) []byte {
	data := res.encode(p.transport)
	if !p.unverified || len(data) <= p.credit {
		return data
	}
	challenge := s.challengeLocked(p)
	challenge.kind, challenge.id, challenge.token = res.kind, res.id, res.token
	*res = challenge
	return res.encode(p.transport)
}

// spend reports whether size more bytes may go to p, and counts them if so.
func (s *Server) spend(p *peer, size int) bool {
	if !s.needsEcho(p.route.remote) {
		return true
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if !p.unverified {
		return true
	}
	if size > p.credit {
		return false
	}
	p.credit -= size
	return true
}
