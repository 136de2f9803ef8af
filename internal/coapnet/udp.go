package coapnet

import (
	"net"

	"github.com/plgd-dev/go-coap/v3/message"
	"github.com/plgd-dev/go-coap/v3/message/codes"
)

// ServeUDP serves coap:// on socket until [Server.Shutdown], and closes it.
func (s *Server) ServeUDP(socket *net.UDPConn) error {
	scratch := make(message.Options, 0, maxOptions)
	return s.serve(socket, func() error {
		return s.readDatagrams(socket, func(from route, data []byte) { s.receiveUDP(from, data, scratch) })
	})
}

// receiveUDP handles one datagram. What it sends without a peer is never more
// than three times as long, and is lost like any datagram if it cannot be written.
func (s *Server) receiveUDP(from route, data []byte, scratch message.Options) {
	m, reply, ok := s.screen(data, scratch)
	if !ok {
		if reply != nil {
			_ = from.write(reply)
		}
		return
	}
	if p := s.peerAt(from, isRequest(m.code)); p != nil {
		s.receiveDatagram(p, &m, len(data))
	} else if isRequest(m.code) {
		res := packet{kind: m.kind, id: m.id, token: m.token, code: codes.ServiceUnavailable, maxAge: numberOf(retrySeconds)}
		if m.kind == message.Confirmable {
			res.kind = message.Acknowledgement
		}
		_ = from.write(res.encode(UDP))
	}
}

// peerAt returns the peer at the end of a route, or nil if there is none and it
// is not to be, or cannot be, admitted.
func (s *Server) peerAt(from route, admit bool) *peer {
	s.mu.Lock()
	defer s.mu.Unlock()
	p := s.peers.byRoute[from]
	if p != nil || !admit {
		return p
	}
	p = &peer{transport: UDP, route: from, ctx: s.ctx, unverified: s.needsEcho(from.remote)}
	if !s.admitLocked(p) {
		return nil
	}
	s.peers.byRoute[from] = p
	return p
}
