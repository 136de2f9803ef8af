package coapnet

import (
	"bytes"
	"encoding/binary"
	"time"

	"github.com/plgd-dev/go-coap/v3/message/codes"
)

// chunkSize bounds the copying that one block can cause under the server's lock.
const chunkSize = 32 << 10

// transferKey tells a peer's block-wise transfers apart. It leaves out the
// token, which may change with every block (RFC 7959, Section 2.4).
type transferKey struct {
	method codes.Code
	accept Format
	uri    string
	tag    string
}

func (p *packet) transferKey() transferKey {
	var uri []byte
	for _, parts := range [][]string{p.path, p.query} {
		uri = binary.AppendUvarint(uri, uint64(len(parts)))
		for _, part := range parts {
			uri = append(binary.AppendUvarint(uri, uint64(len(part))), part...)
		}
	}
	return transferKey{method: p.code, accept: p.accept, uri: string(uri), tag: p.tag}
}

func (k transferKey) size() int { return len(k.uri) + len(k.tag) }

// upload is a request body that is arriving in blocks.
type upload struct {
	first    packet // only what [packet.inherit] takes
	chunks   [][]byte
	size     int
	reserved int // size, and that of the key
	expires  time.Time
}

func (u *upload) append(payload []byte) {
	if n := len(u.chunks); n == 0 || len(u.chunks[n-1]) >= chunkSize {
		u.chunks = append(u.chunks, nil)
	}
	last := &u.chunks[len(u.chunks)-1]
	*last = append(*last, payload...)
	u.size += len(payload)
}

// endsWith reports whether m repeats the last block under a new message ID, as
// a non-confirmable client does when the reply is lost.
func (u *upload) endsWith(m *packet) bool {
	return m.block1.more && m.block1.offset()+len(m.payload) == u.size &&
		bytes.HasSuffix(u.chunks[len(u.chunks)-1], m.payload)
}

// receiveBlockLocked adds one block to a body. After the last, it leaves j
// unanswered and holding the upload.
func (s *Server) receiveBlockLocked(j *job) (res packet, answered bool) {
	p, key, b := j.peer, j.transferKey(), j.block1
	proceed := packet{code: codes.Continue, block1: b}
	cost := len(j.payload)
	if b.num == 0 {
		s.dropUploadLocked(p, key)
		cost += key.size()
	}
	u := p.uploads[key]
	switch {
	case !b.holds(len(j.payload)):
		return diagnostic(codes.BadRequest, "block %d has %d bytes, but its size is %d", b.num, len(j.payload), blockSize(b.szx)), true
	case u == nil && b.num > 0:
		return diagnostic(codes.RequestEntityIncomplete, "block %d belongs to no transfer; start again at block 0", b.num), true
	case u != nil && u.endsWith(&j.packet):
		return proceed, true
	case u != nil && b.offset() != u.size:
		return diagnostic(codes.RequestEntityIncomplete, "block %d starts at byte %d, but byte %d is next", b.num, b.offset(), u.size), true
	case u != nil && j.format.Present && j.format != u.first.format:
		return diagnostic(codes.RequestEntityIncomplete, "block %d changes the Content-Format", b.num), true
	case uint64(j.size1.value) > uint64(s.limits.Body) || b.offset()+len(j.payload) > s.limits.Body:
		s.dropUploadLocked(p, key)
		return s.tooLargeLocked(), true
	case u == nil && p.transfers >= s.limits.PeerTransfers:
		return s.busyLocked("too many block-wise transfers are open"), true
	case !s.reserveLocked(p, cost):
		s.dropUploadLocked(p, key)
		return s.busyLocked(noRoom), true
	case u == nil:
		u = s.openUploadLocked(p, key, &j.packet)
	}
	u.append(j.payload)
	u.reserved += cost
	u.expires = time.Now().Add(s.timing.Transfer)
	if b.more {
		return proceed, true
	}
	s.closeUploadLocked(p, key) // its bytes stay reserved while the handler runs
	j.upload = u
	j.inherit(&u.first)
	return packet{}, false
}

// inherit takes the options that a client sent with the first block only, so
// that a precondition is never lost.
func (p *packet) inherit(first *packet) {
	p.format = first.format
	p.ifNoneMatch = p.ifNoneMatch || first.ifNoneMatch
	if p.ifMatch == nil {
		p.ifMatch = first.ifMatch
	}
	if p.etags == nil {
		p.etags = first.etags
	}
	if !p.observe.present {
		p.observe = first.observe
	}
	if !p.block2.present {
		p.block2 = first.block2
	}
}

func (s *Server) openUploadLocked(p *peer, key transferKey, first *packet) *upload {
	if p.uploads == nil {
		p.uploads = map[transferKey]*upload{}
	}
	u := &upload{first: packet{
		format: first.format, ifNoneMatch: first.ifNoneMatch, ifMatch: cloneAll(first.ifMatch), etags: cloneAll(first.etags),
		observe: first.observe, block2: first.block2,
	}}
	p.uploads[key] = u
	p.transfers++
	s.stats.Transfers++
	return u
}

// cloneAll copies option values, which would otherwise keep their whole message alive.
func cloneAll(values [][]byte) (clones [][]byte) {
	for _, v := range values {
		clones = append(clones, bytes.Clone(v))
	}
	return clones
}

func (s *Server) closeUploadLocked(p *peer, key transferKey) {
	delete(p.uploads, key)
	p.transfers--
	s.stats.Transfers--
}

func (s *Server) dropUploadLocked(p *peer, key transferKey) {
	if u := p.uploads[key]; u != nil {
		s.closeUploadLocked(p, key)
		s.releaseLocked(p, u.reserved)
	}
}

const noRoom = "block-wise transfers hold too much memory"

// reserveLocked counts size more bytes against the transfer limits, if they fit.
func (s *Server) reserveLocked(p *peer, size int) bool {
	if p.gone || p.transferBytes+size > s.limits.PeerTransferBytes || s.stats.TransferBytes+size > s.limits.TransferBytes {
		return false
	}
	p.transferBytes += size
	s.stats.TransferBytes += size
	return true
}

func (s *Server) releaseLocked(p *peer, size int) {
	p.transferBytes -= size
	s.stats.TransferBytes -= size
}

func (s *Server) tooLargeLocked() packet {
	s.stats.Refused++
	res := diagnostic(codes.RequestEntityTooLarge, "the body may have at most %d bytes", s.limits.Body)
	res.size1 = numberOf(s.limits.Body)
	return res
}
