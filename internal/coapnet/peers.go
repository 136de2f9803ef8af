package coapnet

import (
	"container/list"
	"context"
	"maps"
	"net"
	"net/netip"
	"slices"
	"time"

	"go.uber.org/zap"
)

// peer is a UDP address, a DTLS session or a TCP connection.
type peer struct {
	transport Transport
	route     route    // for other transports than UDP, only the address at the start
	conn      net.Conn // nil for UDP
	identity
	ctx    context.Context
	cancel context.CancelFunc // nil for UDP

	heard      time.Time
	gone       bool
	queue      *list.List // where it waits for eviction; nil while it observes
	place      *list.Element
	unverified bool // subject to the amplification limit
	credit     int  // bytes that may be sent while unverified
	maxMessage int  // the peer's Max-Message-Size; TCP and TLS only
	running    int  // requests being answered

	ids           messageIDs
	unacked       map[uint16]chan<- outcome
	exchanges     map[exchangeKey]*exchange
	reads, writes exchangeQueue

	uploads       map[transferKey]*upload
	downloads     map[transferKey][]*download // oldest first
	transfers     int                         // those that count against Limits.PeerTransfers
	transferBytes int
	lingering     *download

	observers      map[token]*observer
	observerWeight int
	woken          []*observer
	notifying      bool // a goroutine is working through woken
	probing        bool
	sequence       uint32 // the last Observe value
}

// peerTable holds the peers, and the order in which they are evicted.
type peerTable struct {
	all     map[*peer]struct{}
	byRoute map[route]*peer // UDP only

	// Longest silent first. Forged addresses cannot be verified, so a flood of
	// them pushes out only each other. A session costs its peer a handshake, so it goes last.
	unverified, verified, secure list.List

	sessions int // peers that use DTLS or TLS
}

// file moves p to the end of the queue that it now belongs in, if any.
func (t *peerTable) file(p *peer) {
	var queue *list.List
	switch {
	case p.gone || len(p.observers) > 0:
	case p.unverified:
		queue = &t.unverified
	case p.transport.secure():
		queue = &t.secure
	default:
		queue = &t.verified
	}
	if queue != nil && queue == p.queue {
		queue.MoveToBack(p.place)
		return
	}
	if p.queue != nil {
		p.queue.Remove(p.place)
	}
	if p.queue, p.place = queue, nil; queue != nil {
		p.place = queue.PushBack(p)
	}
}

// victim returns the peer in queues that is best to lose, or nil if all are in use.
func victim(queues []*list.List) *peer {
	for _, queue := range queues {
		for e := queue.Front(); e != nil; e = e.Next() {
			if p := e.Value.(*peer); p.running == 0 {
				return p
			}
		}
	}
	return nil
}

// fullQueuesLocked returns the queues of which one must lose a peer before p fits.
func (s *Server) fullQueuesLocked(p *peer) []*list.List {
	switch t := &s.peers; {
	case p.transport.secure() && t.sessions >= s.limits.Sessions:
		return []*list.List{&t.secure}
	case len(t.all) >= s.limits.Peers:
		return []*list.List{&t.unverified, &t.verified, &t.secure}
	}
	return nil
}

// admitLocked adds p to the table if there is room, or room can be made.
func (s *Server) admitLocked(p *peer) bool {
	if s.closing {
		return false
	}
	if full := s.fullQueuesLocked(p); full != nil {
		old := victim(full)
		if old == nil {
			s.stats.Refused++
			return false
		}
		s.stats.Evicted++
		s.dropLocked(old)
	}
	if p.transport.secure() {
		s.peers.sessions++
	}
	p.ids = newMessageIDs()
	s.peers.all[p] = struct{}{}
	s.touchLocked(p)
	return true
}

// admitConn returns the peer for a connection, or nil if there is no room.
func (s *Server) admitConn(conn net.Conn, transport Transport, id identity) *peer {
	address, _ := netip.ParseAddrPort(conn.RemoteAddr().String()) // zero unless the listener is on IP
	p := &peer{transport: transport, conn: conn, identity: id, route: route{remote: address}, maxMessage: baseMessageSize}
	p.ctx, p.cancel = context.WithCancel(s.ctx)
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.admitLocked(p) {
		p.cancel()
		return nil
	}
	return p
}

func (s *Server) touchLocked(p *peer) {
	p.heard = time.Now()
	s.peers.file(p)
}

func (s *Server) allPeers() []*peer {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Collect(maps.Keys(s.peers.all))
}

func (s *Server) drop(p *peer) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.dropLocked(p)
}

// dropLocked forgets p and releases all that it holds.
func (s *Server) dropLocked(p *peer) {
	if p.gone {
		return
	}
	p.gone = true
	delete(s.peers.all, p)
	if p.transport.secure() {
		s.peers.sessions--
	}
	s.peers.file(p)
	s.endAllLocked(p)
	s.expireLocked(p, func(time.Time) bool { return true })
	if p.conn == nil {
		delete(s.peers.byRoute, p.route)
		return
	}
	p.cancel()
	go p.conn.Close() // DTLS and TLS write an alert
}

// expireLocked forgets the exchanges and transfers whose time is due.
func (s *Server) expireLocked(p *peer, due func(time.Time) bool) {
	for _, queue := range []*exchangeQueue{&p.reads, &p.writes} {
		for queue.first != nil && due(queue.first.expires) {
			s.forgetLocked(p, queue.pop())
		}
	}
	for key, u := range p.uploads {
		if due(u.expires) {
			s.dropUploadLocked(p, key)
		}
	}
	for _, downloads := range p.downloads {
		for _, d := range slices.Clone(downloads) {
			if due(d.expires) {
				s.dropDownloadLocked(p, d)
			}
		}
	}
}

func (s *Server) sweepUntilClosed() {
	t := s.timing
	ticker := time.NewTicker(max(min(t.ExchangeLifetime, t.Transfer, t.Idle, t.Probe)/16, time.Millisecond))
	defer ticker.Stop()
	for {
		select {
		case <-s.ctx.Done():
			return
		case now := <-ticker.C:
			s.sweep(now)
		}
	}
}

// sweep expires state, in batches so that requests are served meanwhile.
func (s *Server) sweep(now time.Time) {
	for batch := range slices.Chunk(s.allPeers(), 256) {
		s.mu.Lock()
		for _, p := range batch {
			s.sweepLocked(p, now)
		}
		s.mu.Unlock()
	}
}

func (s *Server) sweepLocked(p *peer, now time.Time) {
	s.expireLocked(p, now.After)
	silence, patience := now.Sub(p.heard), s.timing.Idle
	if p.transport == UDP {
		patience = s.timing.ExchangeLifetime
	}
	switch {
	case !p.expires.IsZero() && now.After(p.expires):
		s.dropLocked(p)
	case len(p.observers) > 0:
		// TCP's own keep-alive finds the dead connections.
		if silence > s.timing.Probe && !p.probing && !p.transport.reliable() {
			p.probing = true
			go s.probe(p)
		}
	case silence > patience && p.running == 0 && p.transfers == 0:
		s.dropLocked(p)
	}
}

// send writes one message to p, unless the amplification limit forbids it.
func (s *Server) send(p *peer, data []byte) {
	var err error
	switch {
	case p.transport.reliable():
		if err = writeFrame(p.conn, data, s.timing.Stream); err != nil {
			s.drop(p)
		}
	case p.transport == DTLS:
		_, err = p.conn.Write(data)
	case s.spend(p, len(data)):
		err = p.route.write(data)
	}
	if err != nil {
		s.log.Debug("CoAP write failed", zap.Stringer("peer", p.route.remote), zap.Error(err))
	}
}
