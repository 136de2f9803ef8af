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

	// unverifiedShare is the part of Limits.Requests that forged addresses can take.
	unverifiedShare = 16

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

// runsUnverifiedLocked reports whether j may start before its address is verified.
// Its response must be one that can be withheld, which the output of a POST is
// not, and it must leave nothing open.
func (s *Server) runsUnverifiedLocked(j *job) bool {
	return j.code != codes.POST && j.code != codes.PATCH && !j.block1.more && !j.registers() &&
		s.runningUnverified <= s.limits.Requests/unverifiedShare
}

// withholdLocked returns what an unverified peer gets in place of too long a
// response. A challenge has the client repeat the request, so a write that may
// have taken effect gets its code alone.
func (s *Server) withholdLocked(p *peer, method codes.Code, res *packet) packet {
	if isSafe(method) || isClientError(res.code) {
		return s.challengeLocked(p)
	}
	return packet{code: res.code, maxAge: res.maxAge}
}

// affordableLocked encodes res, or what replaces it if it is more than j's peer may be sent.
func (s *Server) affordableLocked(j *job, res *packet) []byte {
	p := j.peer
	data := res.encode(p.transport)
	if !p.unverified || len(data) <= p.credit {
		return data
	}
	short := s.withholdLocked(p, j.code, res)
	short.kind, short.id, short.token = res.kind, res.id, res.token
	*res = short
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
